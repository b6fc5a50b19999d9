import { randomBytes } from 'node:crypto';
import type { Beat, LeaseTable, Mark, Roster } from '@xnplane/contracts';
import { type Family, Fenced, type Partition } from '@xnplane/engine';
import { type Logger, reasonOf } from '@xnplane/telemetry';
import type { Gap } from './continuity.ts';
import { Fetcher } from './fetcher.ts';
import type { StoreNote } from './group.ts';
import { Groups } from './groups.ts';
import type { KafkaBus } from './kafka-bus.ts';
import { BEAT_MS, type Decision, Membership } from './membership.ts';
import { OffsetReporter } from './offset-reporter.ts';
import { type Owner, Slot, type SlotOptions } from './slot.ts';
import { topicOf } from './topics.ts';
import { Trouble } from './trouble.ts';

/** How long a handover waits for the old owner's effects to leave. The new owner sends them again anyway. */
const HANDOVER_MS = 200;
const DRAIN_MS = 2000;
/** How long a takeover waits for a fresh word on the consumer group, whose broker may be the silent one. */
const GROUP_MS = 100;
/** The same, once there are signs of a replica of the last release: taking its partition would only start a fight. */
const WARY_GROUP_MS = 1500;
/** A replica that is cut off from Kafka or the store for this long offers its partitions to the others. */
const CUT_OFF_MS = 2000;
/** The answer to a beat that took this long may be out of date. */
const STALE_MS = 400;
const NOTHING: Decision = { expired: new Map(), claims: [], keeps: [], yields: [], complete: false };

const LOSSES: Record<Gap['cause'], string> = {
  expired: 'Kafka removed records before they were read',
  replaced: 'the topic was made anew, or cut short',
  unreadable: 'records are compressed in a way that xnplane cannot read',
};

/** The store, as the consumer needs it. */
export interface Owners {
  readonly leases: LeaseTable;
  /** Its generation is 0 until the store has answered. */
  state(): StoreNote & { readonly available: boolean };
  acquire(partition: Partition, onLost: (error: unknown) => void): Promise<{ owner: Owner; generation: number }>;
  /** Another service has seen a later generation of the store. */
  refresh(): Promise<void>;
  /** Begins a new generation if the store lacks the commit that the note names. */
  hear(note: StoreNote): Promise<void>;
  /** This replica has found input of a partition missing. */
  onLoss(): void;
  /** The node's count of losses in this generation has risen. */
  onLosses(count: number): void;
}

function within(ms: number, event: Promise<unknown>): Promise<unknown> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise((resolve) => {
    timer = setTimeout(resolve, ms);
  });
  return Promise.race([event.catch(() => {}), late]).finally(() => clearTimeout(timer));
}

/**
 * One replica's share of a family. Leases in the store say which partitions it should own. The store also says where
 * each had got to, and refuses the commits of any earlier owner, so a wrong lease costs time and never correctness.
 */
export class FamilyConsumer {
  readonly slots = new Map<number, Slot>();
  /** When its loop last came round, by `performance.now()`. */
  turnedAt = performance.now();
  private readonly bus: KafkaBus;
  private readonly family: Family;
  private readonly owners: Owners;
  private readonly logger: Logger;
  private readonly membership: Membership;
  private readonly groups: Groups;
  private readonly offsets: OffsetReporter;
  private readonly fetcher: Fetcher;
  private readonly reading: Trouble;
  /** Partitions that are being acquired or handed over. */
  private readonly moving = new Set<number>();
  private readonly releases = new Map<number, Mark | undefined>();
  private readonly storedMarks = new Map<number, Mark | undefined>();
  private decision = NOTHING;
  private generation = 0;
  private losses = 0;
  private ableAt = Number.NEGATIVE_INFINITY;
  private warm = false;
  private standingBy = false;
  /** When it last saw such a sign. */
  private warnedAt = Number.NEGATIVE_INFINITY;
  private beating = false;
  private wasStale = false;
  private told = '';
  private stopping = false;
  private running: Promise<void> = Promise.resolve();
  private hurry: () => void = () => {};

  constructor(bus: KafkaBus, family: Family, owners: Owners) {
    const { namespace, partitions, logger } = bus.options;
    this.bus = bus;
    this.family = family;
    this.owners = owners;
    this.logger = logger;
    this.membership = new Membership(randomBytes(6).toString('base64url'), partitions);
    this.groups = new Groups(bus, family, (note) => owners.hear(note));
    this.offsets = new OffsetReporter(this.groups.own, logger);
    this.fetcher = new Fetcher(bus.brokers, topicOf(namespace, family));
    this.reading = new Trouble('read from Kafka', logger);
  }

  /** Whether it reads every partition that it should. That may be none. */
  get ready(): boolean {
    const { keeps, complete } = this.decision;
    if (!this.beating || !this.warm || !this.groups.known) return false;
    return this.standingBy || (complete && keeps.every((index) => this.slots.get(index)?.readable));
  }

  get olderReplicas(): boolean {
    return this.groups.olderReplicas;
  }

  /** The inputs that wait, for each partition that it owns. */
  get lags(): Map<Partition, number> {
    return new Map([...this.slots.values()].map((slot) => [slot.partition, slot.lag]));
  }

  start(): void {
    void this.bus.opened.then(async () => {
      await this.fetcher.warm();
      this.warm = true;
    });
    this.running = this.run();
  }

  /** The store has come, gone, or begun a new generation. In a new one, every partition is acquired anew. */
  noteStore(): void {
    const { generation, available } = this.owners.state();
    // A replica that has died meanwhile may have left word of a later commit than any that this one knows.
    if (available && this.groups.known) this.groups.read().catch(() => {});
    if (generation === this.generation) return;
    this.generation = generation;
    this.losses = 0;
    this.decision = NOTHING;
    this.membership.reset();
    this.releases.clear();
    for (const index of this.slots.keys()) void this.remove(index)?.stop();
  }

  /** Finishes what is in hand, and gives up its leases, so that the others take over at once. */
  async stop(): Promise<void> {
    this.stopping = true;
    const slots = [...this.slots.keys()].flatMap((index) => this.remove(index) ?? []);
    const drained = Promise.all(slots.map((slot) => slot.stop()));
    this.hurry();
    await within(HANDOVER_MS, Promise.all([drained, this.running]));
    for (const slot of slots) this.releases.set(slot.index, slot.mark);
    const left = this.owners.leases.beat({ ...this.nextBeat(), status: 'gone', claims: [] });
    await within(DRAIN_MS, Promise.allSettled([left, drained, this.offsets.report(settledOf(slots), this.note())]));
  }

  private async run(): Promise<void> {
    while (!this.stopping) {
      const began = performance.now();
      this.turnedAt = began;
      if (this.owners.state().generation !== this.generation) this.noteStore();
      this.groups.watch();
      const urgent = this.generation !== 0 && (await this.beat());
      if (!this.standingBy) this.offsets.offer(settledOf(this.slots.values()), this.note());
      if (urgent || this.stopping) continue;
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, Math.max(0, began + BEAT_MS - performance.now()));
        this.hurry = () => {
          clearTimeout(timer);
          resolve();
        };
      });
    }
  }

  private note(): StoreNote {
    const { generation, witness } = this.owners.state();
    return { generation, witness };
  }

  private nextBeat(): Beat {
    const now = performance.now();
    if (this.warm && this.groups.known && this.bus.brokers.reachable && this.owners.state().available)
      this.ableAt = now;
    const able = now - this.ableAt < CUT_OFF_MS && !this.groups.own.atWork;
    const marks = new Map<number, Mark | null>();
    for (const [index, { mark }] of this.slots)
      if (mark !== this.storedMarks.get(index)) marks.set(index, mark ?? null);
    for (const [index, mark] of this.releases) if (mark) marks.set(index, mark);
    return {
      generation: this.generation,
      member: this.membership.id,
      status: able ? this.membership.status : this.groups.own.atWork ? 'standby' : 'unable',
      // Expiring a member helps only if its partitions can then be taken.
      expired: able ? this.decision.expired : NOTHING.expired,
      claims: able ? this.decision.claims : [],
      releases: [...this.releases.keys()],
      marks,
      losses: this.losses,
    };
  }

  /** Says whether the next beat should follow at once. */
  private async beat(): Promise<boolean> {
    const beat = this.nextBeat();
    const sentAt = performance.now();
    let roster: Roster;
    try {
      roster = await this.owners.leases.beat(beat);
    } catch (error) {
      if (this.beating) this.logger.warn({ reason: reasonOf(error) }, 'cannot renew the leases');
      this.beating = false;
      return false;
    }
    if (beat.generation !== this.generation || this.stopping) return false;
    this.beating = true;
    for (const index of beat.releases) this.releases.delete(index);
    for (const [index, mark] of beat.marks) this.storedMarks.set(index, mark ?? undefined);
    for (const member of beat.expired.keys())
      if (!roster.members.has(member))
        this.logger.warn({ member }, 'a replica has gone silent, and loses its partitions');
    if (roster.losses > this.losses) this.owners.onLosses(roster.losses);
    this.losses = roster.losses;
    if ([...roster.members.values()].some(({ status }) => status === 'standby')) this.warnedAt = performance.now();
    this.decision = this.membership.read(roster);
    this.wasStale = !this.wasStale && performance.now() - sentAt > STALE_MS;
    if (this.wasStale) return true;
    this.follow(this.decision);
    const { claims, expired } = this.decision;
    const taking = expired.size > 0 || claims.some((index) => !beat.claims.includes(index));
    return (taking && (beat.status === 'ready' || beat.status === 'probation')) || this.releases.size > 0;
  }

  private follow({ keeps, yields }: Decision): void {
    const { atWork } = this.groups.own;
    if (atWork !== this.standingBy)
      this.logger.info(
        atWork ? 'standing by while replicas of an earlier release run' : 'the earlier replicas have gone',
      );
    this.standingBy = atWork;
    for (const index of this.slots.keys()) {
      if (keeps.includes(index) || yields.includes(index)) continue;
      this.logger.warn(
        { place: `${this.family}.${index}`, reason: 'its lease has expired' },
        'fenced by a newer owner',
      );
      void this.remove(index)?.stop();
    }
    for (const index of atWork ? [...keeps, ...yields] : yields) this.move(index, () => this.handOver(index));
    if (!atWork && this.owners.state().available && this.bus.usable)
      for (const index of keeps) if (!this.slots.has(index)) this.move(index, () => this.acquire(index));
    if (this.moving.size > 0 || this.told === `${keeps}`) return;
    this.told = `${keeps}`;
    this.logger.info({ partitions: keeps }, 'has its share of the partitions');
  }

  private move(index: number, how: () => Promise<void>): void {
    if (this.moving.has(index) || this.releases.has(index)) return;
    this.moving.add(index);
    how()
      .catch((error) => this.logger.debug({ reason: reasonOf(error) }, 'cannot acquire a partition yet'))
      .finally(() => this.moving.delete(index));
  }

  private async handOver(index: number): Promise<void> {
    const { generation } = this;
    const slot = this.remove(index);
    if (slot) await within(HANDOVER_MS, slot.stop());
    if (generation !== this.generation) return;
    this.releases.set(index, slot?.mark);
    this.hurry();
  }

  private async acquire(index: number): Promise<void> {
    const partition: Partition = `${this.family}.${index}`;
    const stillDue = (): boolean => !this.stopping && !this.groups.own.atWork && this.decision.keeps.includes(index);
    const reported = this.groups.read();
    await within(performance.now() - this.warnedAt < WARY_GROUP_MS ? WARY_GROUP_MS : GROUP_MS, reported);
    if (!stillDue()) return;
    let lost = false;
    const { owner, generation } = await this.owners.acquire(partition, (error) => {
      if (this.slots.get(index)?.owner === owner) void this.remove(index)?.stop();
      this.logger.warn(
        { place: partition, reason: reasonOf(error) },
        error instanceof Fenced ? 'fenced by a newer owner' : 'lost a partition',
      );
      if (error instanceof Fenced) this.warnedAt = performance.now();
      lost = true;
    });
    try {
      const mark = await this.owners.leases.markOf(generation, index);
      let start = owner.position === undefined ? undefined : Number(owner.position) + 1;
      if (start === undefined) {
        // Within one generation the store alone knows what was done: a failover may have dropped a commit.
        const { offset, note } = (await reported).get(index) ?? {};
        if (note?.generation !== generation) start = offset;
      }
      if (lost || !stillDue() || generation !== this.generation) throw new Error('the lease has moved on');
      this.storedMarks.set(index, mark);
      this.add({ partition, owner, generation, start, mark });
    } catch (error) {
      void owner.stop();
      throw error;
    }
  }

  private add(acquired: Pick<SlotOptions, 'partition' | 'owner' | 'generation' | 'start' | 'mark'>): void {
    const slot = new Slot({
      ...acquired,
      bus: this.bus,
      wake: () => {
        if ([...this.slots.values()].every(({ readable }) => readable)) this.reading.clear();
        this.fetcher.wake();
      },
      onLaterGeneration: () => this.owners.refresh(),
      onFailure: (error) => this.reading.note(error),
      onLoss: async ({ cause, resumeAt }, offset) => {
        await this.owners.leases.reportLoss(acquired.generation);
        this.logger.error(
          { place: acquired.partition, reason: LOSSES[cause], offset, resumeAt },
          'input was lost, so every interface is reset',
        );
        this.owners.onLoss();
      },
    });
    this.slots.set(slot.index, slot);
    this.fetcher.readers.add(slot);
    this.fetcher.wake();
  }

  private remove(index: number): Slot | undefined {
    const slot = this.slots.get(index);
    this.slots.delete(index);
    if (slot) this.fetcher.readers.delete(slot);
    return slot;
  }
}

function settledOf(slots: Iterable<Slot>): Map<number, number> {
  return new Map(
    [...slots].flatMap(({ index, settled }) => (settled === undefined ? [] : [[index, settled] as const])),
  );
}
