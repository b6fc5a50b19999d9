import { type Logger, reasonOf } from '@xnplane/telemetry';

const REMINDER_MS = 10_000;

/** Logs the first failure of something that is tried over and over, a reminder now and then, and the end of the trouble. */
export class Trouble {
  private readonly what: string;
  private readonly logger: Logger;
  private failures = 0;
  private toldAt = 0;

  constructor(what: string, logger: Logger) {
    this.what = what;
    this.logger = logger;
  }

  get present(): boolean {
    return this.failures > 0;
  }

  note(error: unknown): void {
    const now = performance.now();
    if (this.failures++ > 0 && now - this.toldAt < REMINDER_MS) return;
    this.toldAt = now;
    this.logger.warn({ reason: reasonOf(error) }, `cannot ${this.what}`);
  }

  clear(): void {
    if (this.failures > 0) this.logger.info({ failures: this.failures }, `can ${this.what} again`);
    this.failures = 0;
  }
}
