import type { Partition } from '@xnplane/engine';
import type { Logger } from '@xnplane/telemetry';

const LOOK_MS = 1000;
/** Every request to a server gives up well within this many looks. */
const STUCK_LOOKS = 30;

interface Watched {
  /** Changes whenever the loop that renews the leases comes round. */
  readonly turnedAt: number;
  readonly slots: ReadonlyMap<
    number,
    { readonly partition: Partition; readonly owner: { readonly busy: boolean; readonly position: string | undefined } }
  >;
}

/**
 * Finds a loop that has stopped although nothing outside holds it up. It counts its own looks and not the time, so a
 * process that was frozen is not taken for stuck.
 */
export class Watchdog {
  stuck = false;
  private readonly watched: Watched;
  private readonly storeAvailable: () => boolean;
  private readonly logger: Logger;
  /** For each partition, the commits with effects so far, and those whose effects still wait for Kafka or a gateway. */
  private readonly effects = new Map<Partition, { commits: number; leaving: number }>();
  private stills = new Map<string, { readonly progress: string; readonly looks: number }>();
  private timer: NodeJS.Timeout | undefined;

  constructor(watched: Watched, storeAvailable: () => boolean, logger: Logger) {
    this.watched = watched;
    this.storeAvailable = storeAvailable;
    this.logger = logger;
  }

  start(): void {
    this.timer = setInterval(() => this.look(), LOOK_MS);
  }

  stop(): void {
    clearInterval(this.timer);
  }

  /** Notes a commit's effects on their way out. Gives `leaving` back. */
  during(partition: Partition, leaving: Promise<void> | undefined): Promise<void> | undefined {
    const tally = this.effects.get(partition) ?? { commits: 0, leaving: 0 };
    this.effects.set(partition, tally);
    tally.commits++;
    if (leaving === undefined) return undefined;
    tally.leaving++;
    const left = (): void => void tally.leaving--;
    leaving.then(left, left);
    return leaving;
  }

  private look(): void {
    const progresses = new Map([['the leases', `${this.watched.turnedAt}`]]);
    for (const { partition, owner } of this.watched.slots.values()) {
      const { commits = 0, leaving = 0 } = this.effects.get(partition) ?? {};
      if (owner.busy && leaving === 0 && this.storeAvailable())
        progresses.set(partition, `${owner.position} ${commits}`);
    }
    this.stills = new Map(
      [...progresses].map(([loop, progress]) => {
        const before = this.stills.get(loop);
        return [loop, { progress, looks: before?.progress === progress ? before.looks + 1 : 0 }];
      }),
    );
    const [loop] = [...this.stills].find(([, { looks }]) => looks >= STUCK_LOOKS) ?? [];
    if (loop && !this.stuck) this.logger.error({ loop }, 'a loop is stuck, so the liveness probe fails');
    this.stuck = loop !== undefined;
  }
}
