import { type Logger, reasonOf } from '@xnplane/telemetry';
import type { Group, StoreNote } from './group.ts';

const REPORT_MS = 250;
/** Kafka forgets offsets with their topic, and a replica that wakes from a freeze can write old ones. */
const REPEAT_MS = 5000;

/** Keeps the group's offsets close behind the store's positions. They serve lag metrics and a new store. */
export class OffsetReporter {
  private readonly group: Group;
  private readonly logger: Logger;
  private last = '';
  private lastAt = Number.NEGATIVE_INFINITY;
  private reporting: Promise<void> | undefined;

  constructor(group: Group, logger: Logger) {
    this.group = group;
    this.logger = logger;
  }

  /** Reports if that is due. It may be called as often as suits. */
  offer(offsets: ReadonlyMap<number, number>, note: StoreNote): void {
    const since = performance.now() - this.lastAt;
    if (this.reporting || since < REPORT_MS) return;
    if (since >= REPEAT_MS || JSON.stringify([[...offsets], note]) !== this.last) void this.report(offsets, note);
  }

  report(offsets: ReadonlyMap<number, number>, note: StoreNote): Promise<void> {
    if (offsets.size === 0) return Promise.resolve();
    this.lastAt = performance.now();
    this.reporting = this.group
      .commit(offsets, note)
      .then(
        () => {
          this.last = JSON.stringify([[...offsets], note]);
        },
        (error) => this.logger.debug({ reason: reasonOf(error) }, 'cannot report offsets'),
      )
      .finally(() => {
        this.reporting = undefined;
      });
    return this.reporting;
  }
}
