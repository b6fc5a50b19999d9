import { FAMILIES, type Family } from '@xnplane/engine';
import { Group, type GroupOffset, type StoreNote } from './group.ts';
import type { KafkaBus } from './kafka-bus.ts';
import { topicOf } from './topics.ts';
import { Trouble } from './trouble.ts';

const LOOK_MS = 1000;

/** What a replica knows of the three families' consumer groups. */
export class Groups {
  readonly own: Group;
  /** Whether its own group has been read, and the store has been shown the witnesses there. */
  known = false;
  private readonly bus: KafkaBus;
  private readonly all: readonly Group[];
  private readonly hear: (note: StoreNote) => Promise<void>;
  private readonly trouble: Trouble;
  private reading: Promise<Map<number, GroupOffset>> | undefined;
  private lookedAt = Number.NEGATIVE_INFINITY;

  constructor(bus: KafkaBus, family: Family, hear: (note: StoreNote) => Promise<void>) {
    const { namespace, logger } = bus.options;
    this.bus = bus;
    this.all = FAMILIES.map((one) => new Group(bus.brokers, topicOf(namespace, one)));
    this.own = this.all[FAMILIES.indexOf(family)] as Group;
    this.hear = hear;
    this.trouble = new Trouble(`read the group ${topicOf(namespace, family)}`, logger);
  }

  /** Whether a replica of the last release runs in any family. */
  get olderReplicas(): boolean {
    return this.all.some(({ hasMembers }) => hasMembers);
  }

  /** Looks again where that is due. While older replicas hold the partitions, it is due at every call. */
  watch(): void {
    if (!this.bus.usable) return;
    const due = performance.now() - this.lookedAt >= LOOK_MS;
    if (due) this.lookedAt = performance.now();
    // A new cluster takes a moment to set up its groups, which is no news.
    if (!this.known)
      this.read().catch((error) => (/COORDINATOR|GROUP_LOAD/.test(`${error}`) ? undefined : this.trouble.note(error)));
    for (const group of this.all) if (due || (group === this.own && group.hasMembers)) group.look().catch(() => {});
  }

  /** Reads its own group now. */
  read(): Promise<Map<number, GroupOffset>> {
    this.reading ??= this.readNow().finally(() => {
      this.reading = undefined;
    });
    return this.reading;
  }

  private async readNow(): Promise<Map<number, GroupOffset>> {
    const others = this.known ? [] : this.all.map((group) => group.look().catch(() => {}));
    const [offsets] = await Promise.all([this.own.offsets(this.bus.options.partitions), this.own.look(), ...others]);
    await Promise.all([...offsets.values()].map(({ note }) => note && this.hear(note)));
    this.known = true;
    this.trouble.clear();
    return offsets;
  }
}
