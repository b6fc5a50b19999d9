import { setTimeout as pause } from 'node:timers/promises';
import { type Family, Fenced, type Partition, type PartitionOwner } from '@xnplane/engine';
import { type Logger, reasonOf } from '@xnplane/telemetry';
import type { Consumer, EachBatchPayload } from 'kafkajs';
import type { KafkaBus } from './kafka-bus.ts';
import { persistently } from './persistence.ts';
import { Slot } from './slot.ts';
import { MAX_RECORD_BYTES, topicOf } from './topics.ts';

/** kafkajs sends heartbeats only between fetches, and a heartbeat is how a member learns of a rebalance. */
const FETCH_WAIT_MS = 200;
const HEARTBEAT_MS = 190;
/** The group's offsets serve lag metrics and a new store. The position that counts is committed in the store. */
const OFFSETS_MS = 1000;
/** With this many inputs waiting in a partition, fetching waits for it. */
const MAX_BACKLOG = 2048;
const DRAIN_MS = 2000;

/** Gives the engine's partitions, on the store as it is now. */
export interface Owners {
  acquire(
    partition: Partition,
    onLost: (error: unknown) => void,
  ): Promise<{ owner: PartitionOwner; generation: number }>;
  /** Another service has seen a later generation of the store. */
  refresh(): Promise<void>;
}

/**
 * One replica's share of a family. Kafka's consumer group says which partitions it should own; the store says where
 * each had got to, and refuses the commits of any earlier owner.
 */
export class FamilyConsumer {
  private readonly bus: KafkaBus;
  private readonly family: Family;
  private readonly owners: Owners;
  private readonly logger: Logger;
  private readonly topic: string;
  private readonly consumer: Consumer;
  private readonly stopping = new AbortController();
  private readonly slots = new Map<number, Slot>();
  private readonly reported = new Map<number, number>();
  /** Absent while the group rebalances. */
  private assigned: readonly number[] | undefined;
  private reconciling: Promise<void> | undefined;
  private stale = false;
  private crashed: ((error: unknown) => void) | undefined;
  private offsetsTimer: NodeJS.Timeout | undefined;

  constructor(bus: KafkaBus, family: Family, owners: Owners) {
    const { namespace, settings, logger } = bus.options;
    this.bus = bus;
    this.family = family;
    this.owners = owners;
    this.logger = logger;
    this.topic = topicOf(namespace, family);
    this.consumer = bus.kafka.consumer({
      groupId: this.topic,
      sessionTimeout: settings.sessionTimeoutMs,
      rebalanceTimeout: settings.sessionTimeoutMs,
      heartbeatInterval: HEARTBEAT_MS,
      maxWaitTimeInMs: FETCH_WAIT_MS,
      maxBytesPerPartition: 256 * 1024,
      maxBytes: MAX_RECORD_BYTES,
      allowAutoTopicCreation: false,
      retry: { retries: 3, initialRetryTime: 50, maxRetryTime: 250, restartOnFailure: async () => false },
    });
  }

  /** Whether it is in the group, and owns all that it was given. */
  get ready(): boolean {
    return this.assigned?.every((index) => this.slots.has(index)) ?? false;
  }

  /** The inputs that wait, for each partition that it owns. */
  get lags(): Map<Partition, number> {
    return new Map([...this.slots.values()].map((slot) => [slot.partition, slot.lag]));
  }

  start(): void {
    const { consumer } = this;
    consumer.on(consumer.events.GROUP_JOIN, ({ payload }) => this.assign(payload.memberAssignment[this.topic] ?? []));
    consumer.on(consumer.events.REBALANCING, () => this.suspend());
    // A heartbeat shows that the assignment still holds. A replica that was frozen must not take its partitions back without one.
    consumer.on(consumer.events.HEARTBEAT, () => (this.ready && !this.stale ? undefined : this.reconcile()));
    consumer.on(consumer.events.CRASH, ({ payload }) => {
      this.suspend();
      this.logger.debug({ reason: reasonOf(payload.error) }, 'left the consumer group');
      this.crashed?.(payload.error);
    });
    this.offsetsTimer = setInterval(() => void this.reportOffsets(), OFFSETS_MS);
    void this.run();
  }

  /** Gives up every partition, because the store has begun a new generation. They are acquired again. */
  restart(): void {
    for (const index of this.slots.keys()) void this.release(index);
  }

  /** Finishes what is in hand, and leaves the group, so that the others take over at once. */
  async stop(): Promise<void> {
    this.stopping.abort();
    clearInterval(this.offsetsTimer);
    this.assigned = undefined;
    const drained = Promise.all([...this.slots.keys()].map((index) => this.release(index)));
    await Promise.race([drained, pause(DRAIN_MS, undefined, { ref: false })]);
    await this.consumer.disconnect().catch(() => {});
  }

  private async run(): Promise<void> {
    await this.bus.opened;
    const { signal } = this.stopping;
    while (!signal.aborted) {
      let crash: Promise<unknown> = Promise.resolve();
      const joining = persistently(`join the group ${this.topic}`, this.logger, signal, async () => {
        let failure: unknown;
        crash = new Promise((resolve) => {
          this.crashed = (error) => {
            failure = error;
            resolve(error);
          };
        });
        // A broker may come back without its data.
        await Promise.all([this.consumer.connect(), this.bus.ensureTopics()]);
        await this.consumer.subscribe({ topics: [this.topic], fromBeginning: true });
        await this.consumer.run({
          autoCommit: false,
          eachBatchAutoResolve: false,
          eachBatch: (batch) => this.take(batch),
        });
        if (failure) throw failure;
      });
      await joining.then(
        () => crash,
        () => {},
      );
    }
  }

  private assign(assigned: readonly number[]): void {
    if (this.stopping.signal.aborted) return;
    this.assigned = assigned;
    this.stale = true;
    this.reported.clear();
    for (const [index, slot] of this.slots) {
      if (assigned.includes(index)) this.seek(index, slot.next);
      else void this.release(index);
    }
    this.logger.info({ partitions: assigned.toSorted((a, b) => a - b) }, 'joined the group');
    this.reconcile();
  }

  /** Inputs may now be waiting unseen, so no timer may fire by the clock. */
  private suspend(): void {
    this.assigned = undefined;
    for (const slot of this.slots.values()) slot.setHorizon(undefined);
  }

  private reconcile(): void {
    this.reconciling ??= this.acquireMissing()
      .catch((error) => {
        this.stale = true;
        this.logger.debug({ reason: reasonOf(error) }, 'cannot acquire the partitions yet');
      })
      .finally(() => {
        this.reconciling = undefined;
      });
  }

  private async acquireMissing(): Promise<void> {
    const { assigned, topic } = this;
    if (assigned === undefined) return;
    this.stale = false;
    const { admin } = this.bus;
    const taken = new Map([...this.slots].map(([index, slot]) => [index, slot.next]));
    const [bounds, [group]] = await Promise.all([
      admin.fetchTopicOffsets(topic),
      admin.fetchOffsets({ groupId: topic, topics: [topic] }),
    ]);
    const acquisitions = assigned.map(async (index) => {
      const { low = 0, high = 0 } = bounds.find(({ partition }) => partition === index) ?? {};
      const reported = Number(group?.partitions.find(({ partition }) => partition === index)?.offset ?? 0);
      if ((taken.get(index) ?? 0) > Number(high)) void this.release(index);
      if (this.assigned === assigned && !this.slots.has(index))
        await this.acquire(index, Number(low), Number(high), reported);
      if (this.assigned === assigned) this.slots.get(index)?.setHorizon(Number(high));
    });
    // All must settle before the next attempt, or two could acquire one partition.
    for (const result of await Promise.allSettled(acquisitions)) if (result.status === 'rejected') throw result.reason;
  }

  private async acquire(index: number, low: number, high: number, reported: number): Promise<void> {
    const partition: Partition = `${this.family}.${index}`;
    const { owner, generation } = await this.owners.acquire(partition, (error) => {
      if (this.slots.get(index)?.owner === owner) this.slots.delete(index);
      this.logger.warn(
        { place: partition, reason: reasonOf(error) },
        error instanceof Fenced ? 'fenced by a newer owner' : 'lost a partition',
      );
    });
    if (!this.assigned?.includes(index)) {
      void owner.stop();
      return;
    }
    let start = Math.max(low, reported, owner.position === undefined ? 0 : Number(owner.position) + 1);
    // The last owner may have gone on since the bounds were read. Beyond even the present end, the topic is a new one.
    if (
      start > high &&
      start > Number((await this.bus.admin.fetchTopicOffsets(this.topic)).find((one) => one.partition === index)?.high)
    )
      start = low;
    this.slots.set(index, new Slot(partition, owner, generation, start));
    this.seek(index, start);
  }

  private release(index: number): Promise<void> | undefined {
    const slot = this.slots.get(index);
    this.slots.delete(index);
    return slot?.owner.stop();
  }

  private seek(partition: number, offset: number): void {
    this.consumer.seek({ topic: this.topic, partition, offset: `${offset}` });
  }

  private async take({ batch, isStale, resolveOffset }: EachBatchPayload): Promise<void> {
    const slot = this.slots.get(batch.partition);
    if (slot === undefined || slot.owner.backlog > MAX_BACKLOG) {
      // The records are fetched again. The wait keeps that from spinning, and is short enough for the heartbeat.
      await Promise.race([pause(20), slot?.owner.idle() ?? this.reconciling ?? pause(20)]);
      return;
    }
    if (isStale()) return;
    if (slot.take(batch.messages, Number(batch.highWatermark), this.bus)) resolveOffset(batch.lastOffset());
    else await Promise.all([this.owners.refresh(), pause(20)]);
  }

  private async reportOffsets(): Promise<void> {
    const offsets = [...this.slots].flatMap(([partition, { settled }]) =>
      settled === undefined || settled === this.reported.get(partition)
        ? []
        : [{ topic: this.topic, partition, offset: `${settled}` }],
    );
    if (offsets.length === 0 || this.assigned === undefined) return;
    try {
      await this.consumer.commitOffsets(offsets);
      for (const { partition, offset } of offsets) this.reported.set(partition, Number(offset));
    } catch (error) {
      this.logger.debug({ reason: reasonOf(error) }, 'cannot report offsets');
    }
  }
}
