import { decodeEnvelope, type Enveloped, type Mark } from '@xnplane/contracts';
import { familyOf, NO_LINK, type Partition, type PartitionOwner, partitionNumber, type Ref } from '@xnplane/engine';
import { reasonOf } from '@xnplane/telemetry';
import { type Gap, PartitionLog } from './continuity.ts';
import type { Reader } from './fetcher.ts';
import type { KafkaBus } from './kafka-bus.ts';
import type { Fetched } from './requests.ts';
import { topicOf } from './topics.ts';

/** With this many inputs or bytes waiting in a partition, fetching waits for it. */
const MAX_BACKLOG = 2048;
const MAX_BACKLOG_BYTES = 8 * 1024 * 1024;
/** After a pause this long, the topic could have been made anew without any fetch failing. */
const MAX_PAUSE_MS = 1500;
const RETRY_MS = 50;

export type Owner = Pick<PartitionOwner, 'position' | 'backlog' | 'busy' | 'push' | 'setCaughtUp' | 'idle' | 'stop'>;

export interface SlotOptions {
  readonly bus: KafkaBus;
  readonly partition: Partition;
  readonly owner: Owner;
  readonly generation: number;
  /** The offset of the first record to take. Undefined is the earliest. */
  readonly start: number | undefined;
  readonly mark: Mark | undefined;
  /** It wants records again. */
  wake(): void;
  /** It has met a record of a later generation of the store, and goes no further. */
  onLaterGeneration(): Promise<void>;
  onFailure(error: unknown): void;
  /** Settles once the loss is on record. Only then does reading go on. */
  onLoss(gap: Gap, from: number): Promise<void>;
}

/** Feeds the records of one Kafka partition to its owner, and notices when some are missing. */
export class Slot implements Reader {
  readonly partition: Partition;
  readonly index: number;
  readonly owner: Owner;
  readonly generation: number;
  /** Whether Kafka's last word on the partition was good. */
  readable = false;
  private readonly options: SlotOptions;
  /** The offset of the next record to take. */
  private next: number | undefined;
  /** The offset after the last record that Kafka is known to have. */
  private end = 0;
  /** The last record of each fetch that is not yet known to be committed, and the last one that is. */
  private readonly pending: Mark[] = [];
  private committed: Mark | undefined;
  /** Whether the log in Kafka is known to carry on from what was taken. */
  private trusted = false;
  private waiting = false;
  private askedAt = 0;
  private backlogBytes = 0;
  private stopped = false;

  constructor(options: SlotOptions) {
    this.options = options;
    this.partition = options.partition;
    this.index = partitionNumber(options.partition);
    this.owner = options.owner;
    this.generation = options.generation;
    this.next = options.start;
    this.committed = options.mark;
  }

  get lag(): number {
    return Math.max(0, this.end - (this.next ?? 0)) + this.owner.backlog;
  }

  /** The offset from which a successor would have to read. */
  get settled(): number | undefined {
    if (this.owner.position !== undefined) return Number(this.owner.position) + 1;
    return this.owner.busy || this.pending.length > 0 ? undefined : this.next;
  }

  /** The latest record that is known to be committed. */
  get mark(): Mark | undefined {
    const position = Number(this.owner.position ?? -1);
    while (this.pending[0] && this.pending[0].offset <= position) this.committed = this.pending.shift();
    return this.committed;
  }

  wanted(): number | undefined {
    if (this.waiting || this.stopped) return undefined;
    const { owner, options } = this;
    if (owner.backlog === 0) this.backlogBytes = 0;
    if (owner.backlog > MAX_BACKLOG || this.backlogBytes > MAX_BACKLOG_BYTES) this.waitFor(owner.idle());
    else if (options.bus.full) this.holdTimersFor(pause());
    else if (!this.trusted || performance.now() - this.askedAt > MAX_PAUSE_MS) this.waitFor(this.resume());
    else {
      this.askedAt = performance.now();
      return this.next;
    }
    return undefined;
  }

  take(from: number, { messages, highWatermark }: Fetched): void {
    if (!this.trusted || this.next === undefined || from > this.next) return;
    const fetchedAt = Date.now();
    let last: (typeof messages)[number] | undefined;
    let skipped = false;
    for (const record of messages) {
      if (Number(record.offset) < this.next) continue;
      const enveloped = record.isControlRecord ? undefined : this.open(record.value ?? new Uint8Array(), fetchedAt);
      if (enveloped && enveloped.generation > this.generation) {
        this.holdTimersFor(Promise.all([this.options.onLaterGeneration(), pause()]));
        break;
      }
      skipped = enveloped?.generation !== this.generation;
      if (enveloped && !skipped) this.owner.push(enveloped.input, record.offset);
      this.backlogBytes += record.value?.length ?? 0;
      this.next = Number(record.offset) + 1;
      last = record;
    }
    if (last) this.pending.push({ offset: Number(last.offset), timestamp: Number(last.timestamp) });
    if (last && skipped) this.moveTo(this.next);
    this.end = Number(highWatermark);
    this.owner.setCaughtUp(this.next >= this.end);
  }

  /** Inputs may now be waiting unseen, so no timer may fire by the clock. */
  fail(error: unknown): void {
    if (this.stopped) return;
    this.trusted = false;
    this.readable = false;
    this.options.bus.brokers.doubt();
    this.options.onFailure(error);
    if (this.waiting) this.owner.setCaughtUp(false);
    else this.holdTimersFor(pause());
  }

  /** Finishes the batch in hand, and delivers its effects. */
  stop(): Promise<void> {
    this.stopped = true;
    return this.owner.stop();
  }

  private holdTimersFor(event: Promise<unknown>): void {
    this.owner.setCaughtUp(false);
    this.waitFor(event);
  }

  private waitFor(event: Promise<unknown>): void {
    this.waiting = true;
    event.then(
      () => {
        this.waiting = false;
        this.options.wake();
      },
      (error) => {
        this.waiting = false;
        this.fail(error);
      },
    );
  }

  private open(record: Uint8Array, fetchedAt: number): Enveloped | undefined {
    try {
      return decodeEnvelope(record, fetchedAt);
    } catch (error) {
      const known = error instanceof Error && error.name === 'FormatError';
      void this.options.bus.refuse(this.partition, known ? reasonOf(error) : 'a record is not an envelope', record);
      return undefined;
    }
  }

  private async resume(): Promise<void> {
    const { brokers, options } = this.options.bus;
    const topic = topicOf(options.namespace, familyOf(this.partition));
    const leader = brokers.leaderOf(topic, this.index);
    this.trusted = false;
    if (leader === undefined) throw new Error('the partition has no leader');
    // The partitions of an empty Kafka so find their gaps together, and the node resets once.
    if (!this.options.bus.hasAllTopics) throw new Error('a topic is missing');
    const log = new PartitionLog(brokers.line(leader, 'look'), topic, this.index);
    this.next ??= await log.earliest();
    const askedAt = performance.now();
    const found = await log.resume(this.next, this.pending.at(-1) ?? this.committed);
    if (this.stopped) return;
    if ('cause' in found) return this.skip(found, this.next);
    this.trusted = true;
    this.readable = true;
    this.askedAt = askedAt;
    this.take(this.next, found);
  }

  /** The store learns the new position last. A crash before that makes the next owner find the same gap. */
  private async skip(gap: Gap, from: number): Promise<void> {
    await this.owner.idle();
    await this.options.onLoss(gap, from);
    this.moveTo(gap.resumeAt);
    await this.owner.idle();
    if (this.stopped) return;
    this.pending.length = 0;
    this.committed = undefined;
    this.next = gap.resumeAt;
  }

  /** Commits a position without a record, by an input that does nothing: it aborts a machine that does not exist. */
  private moveTo(next: number): void {
    const ref = `${this.partition}/${NO_LINK}/none` as Ref;
    this.owner.push({ task: { kind: 'abort', ref, reason: 'fault' }, at: Date.now() }, `${next - 1}`);
  }
}

function pause(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, RETRY_MS));
}
