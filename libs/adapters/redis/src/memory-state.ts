import type { Logger } from '@xnplane/telemetry';

/** At the limit, each release makes room and each commit takes it again. So room counts only once it has lasted. */
const ROOM_MS = 1000;

/** Whether Redis is at its `maxmemory`. The scripts find out, because INFO may be forbidden. */
export class MemoryState {
  full = false;
  private readonly logger: Logger;
  private fullAt = 0;

  constructor(logger: Logger) {
    this.logger = logger;
  }

  note(full: boolean): void {
    if (full) this.fullAt = performance.now();
    if (full === this.full || (!full && performance.now() - this.fullAt < ROOM_MS)) return;
    this.full = full;
    if (full) this.logger.warn('Redis is at its maxmemory, so new UEs are refused');
    else this.logger.info('Redis has room again');
  }

  /** Takes the text of INFO. */
  checkPolicy(info: string): void {
    const policy = /^maxmemory_policy:([\w-]+)/m.exec(info)?.[1];
    if (policy && policy !== 'noeviction' && /^maxmemory:[1-9]/m.test(info))
      this.logger.warn({ policy }, 'Redis may evict keys, which loses UEs unnoticed: set maxmemory-policy noeviction');
  }
}
