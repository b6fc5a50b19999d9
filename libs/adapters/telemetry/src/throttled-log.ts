import type { Logger } from './logger.ts';

const LINES_PER_SECOND = 20;

/** Keeps a flood of one kind of line from filling the log. The next line that passes says how many did not. */
export class ThrottledLog {
  private readonly logger: Logger;
  private readonly kinds = new Map<string, { second: number; lines: number; suppressed: number }>();

  constructor(logger: Logger) {
    this.logger = logger;
  }

  /** `message` is one of a fixed few. Debug lines all pass. */
  write(level: 'debug' | 'info' | 'warn' | 'error', message: string, fields: () => object): void {
    if (!this.logger.isLevelEnabled(level)) return;
    const kind = this.kinds.get(level + message) ?? { second: 0, lines: 0, suppressed: 0 };
    this.kinds.set(level + message, kind);
    const second = Math.floor(Date.now() / 1000);
    if (kind.second !== second) Object.assign(kind, { second, lines: 0 });
    if (level !== 'debug' && ++kind.lines > LINES_PER_SECOND) {
      kind.suppressed++;
      return;
    }
    this.logger[level]({ ...fields(), suppressed: kind.suppressed || undefined }, message);
    kind.suppressed = 0;
  }
}
