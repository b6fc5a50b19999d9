import type { Logger } from '@xnplane/telemetry';
import type { BrokerName, Brokers } from './brokers.ts';
import { CODES, errorOf } from './requests.ts';
import { MAX_RECORD_BYTES } from './topics.ts';
import { Trouble } from './trouble.ts';

/** Below the 1 MB that a topic takes by default. A larger record goes alone. */
const MAX_BATCH_BYTES = 512 * 1024;
const MAX_REQUEST_BYTES = 2 * 1024 * 1024;
/** With this much waiting, whatever feeds the sender stops. */
export const MAX_WAITING_BYTES = 32 * 1024 * 1024;
const RECORD_OVERHEAD = 128;
/** How long the leader waits for its replicas. */
const REPLICATION_MS = 4000;
const RETRY_MS = 100;

export interface Outbound {
  readonly topic: string;
  readonly partition: number;
  readonly value: Uint8Array;
  /** Kafka will never take it. Gives what to write in its place. */
  readonly onTooLarge?: (() => Outbound | undefined) | undefined;
}

interface Waiting {
  readonly record: Outbound;
  readonly written: () => void;
}

interface Queue {
  readonly topic: string;
  readonly partition: number;
  readonly waiting: Waiting[];
  /** A request is in flight, or the pause after a failed one is not over. */
  held: boolean;
  /** How many of the next records go one by one, to find the one that is too large. */
  singly: number;
}

export function fits(value: Uint8Array): boolean {
  return value.length + 1024 < MAX_RECORD_BYTES;
}

const sizeOf = ({ record }: Waiting): number => record.value.length + RECORD_OVERHEAD;

/**
 * Writes records at least once, in order within each partition. Each broker has one request in flight, and what waits
 * meanwhile goes together in the next. A partition that fails is tried again alone, and holds up no other.
 */
export class Sender {
  /** The records that wait, and their size. */
  backlog = 0;
  bytes = 0;
  private readonly brokers: Brokers;
  private readonly usable: () => boolean;
  private readonly trouble: Trouble;
  private readonly queues = new Map<string, Queue>();
  private readonly failed = new Set<Queue>();
  private readonly busy = new Set<BrokerName>();
  private scheduled = false;
  private closed = false;

  /** Nothing is written unless `usable` holds. */
  constructor(brokers: Brokers, usable: () => boolean, logger: Logger) {
    this.brokers = brokers;
    this.usable = usable;
    this.trouble = new Trouble('write to Kafka', logger);
  }

  /** Whether a partition's write has failed, and has not succeeded since. */
  get failing(): boolean {
    return this.failed.size > 0;
  }

  /** Settles once Kafka has them all. It never settles if the bus is closed first. */
  send(records: readonly Outbound[]): Promise<void> {
    if (records.length === 0) return Promise.resolve();
    return new Promise((resolve) => {
      let left = records.length;
      const written = (): void => (--left === 0 ? resolve() : undefined);
      for (const record of records) this.enqueue({ record, written });
      this.wake();
    });
  }

  /** Writes what can be written now. */
  wake(): void {
    if (this.scheduled) return;
    this.scheduled = true;
    queueMicrotask(() => this.pump());
  }

  close(): void {
    this.closed = true;
  }

  private enqueue(waiting: Waiting): void {
    const { topic, partition } = waiting.record;
    const key = `${topic}/${partition}`;
    const queue = this.queues.get(key) ?? { topic, partition, waiting: [], held: false, singly: 0 };
    this.queues.set(key, queue);
    queue.waiting.push(waiting);
    this.backlog++;
    this.bytes += sizeOf(waiting);
  }

  private pump(): void {
    this.scheduled = false;
    if (this.closed || !this.usable()) return;
    const due = new Map<BrokerName, Queue[]>();
    for (const queue of this.queues.values()) {
      if (queue.held) continue;
      const leader = this.brokers.leaderOf(queue.topic, queue.partition);
      if (leader === undefined) this.brokers.doubt();
      else if (!this.busy.has(leader)) due.set(leader, [...(due.get(leader) ?? []), queue]);
    }
    for (const [leader, queues] of due) void this.write(leader, queues);
  }

  private async write(leader: BrokerName, queues: readonly Queue[]): Promise<void> {
    const batches = takeBatches(queues);
    const topicData = [...new Set(batches.map(({ queue }) => queue.topic))].map((topic) => ({
      topic,
      partitions: batches
        .filter(({ queue }) => queue.topic === topic)
        .map(({ queue, messages }) => ({ partition: queue.partition, messages })),
    }));
    this.busy.add(leader);
    try {
      const { topics } = await this.brokers
        .line(leader, 'write')
        .ask((it) => it.produce({ acks: -1, timeout: REPLICATION_MS, topicData }), REPLICATION_MS + 1000);
      for (const { queue, messages } of batches) {
        const answers = topics.find(({ topicName }) => topicName === queue.topic)?.partitions;
        this.settle(queue, messages.length, answers?.find((one) => one.partition === queue.partition)?.errorCode ?? -1);
      }
    } catch (error) {
      for (const { queue } of batches) this.retry(queue, error);
    }
    this.busy.delete(leader);
    this.wake();
  }

  private settle(queue: Queue, count: number, code: number): void {
    const tooLarge = code === CODES.messageTooLarge || code === CODES.recordListTooLarge;
    if (code !== 0 && !tooLarge) {
      this.retry(queue, errorOf(code));
      return;
    }
    queue.held = false;
    if (this.failed.delete(queue) && !this.failing) this.trouble.clear();
    if (tooLarge && count > 1) {
      queue.singly = count;
      return;
    }
    queue.singly = Math.max(0, queue.singly - count);
    const done = queue.waiting.splice(0, count);
    // Going to the back of the map gives every partition its turn when one request cannot hold them all.
    const key = `${queue.topic}/${queue.partition}`;
    this.queues.delete(key);
    if (queue.waiting.length > 0) this.queues.set(key, queue);
    for (const waiting of done) {
      this.backlog--;
      this.bytes -= sizeOf(waiting);
      const substitute = tooLarge ? waiting.record.onTooLarge?.() : undefined;
      if (substitute) this.enqueue({ record: substitute, written: waiting.written });
      else waiting.written();
    }
  }

  private retry(queue: Queue, error: unknown): void {
    if (this.closed) return;
    this.failed.add(queue);
    this.trouble.note(error);
    this.brokers.doubt();
    setTimeout(() => {
      queue.held = false;
      this.wake();
    }, RETRY_MS);
  }
}

/** The front of each queue, as far as one request has room. Those queues are then held. */
function takeBatches(queues: readonly Queue[]): { queue: Queue; messages: { value: Buffer }[] }[] {
  const batches = [];
  let total = 0;
  for (const queue of queues) {
    if (total >= MAX_REQUEST_BYTES) break;
    const messages: { value: Buffer }[] = [];
    let bytes = 0;
    for (const waiting of queue.waiting) {
      if (messages.length > 0 && (queue.singly > 0 || bytes + sizeOf(waiting) > MAX_BATCH_BYTES)) break;
      const { value } = waiting.record;
      messages.push({ value: Buffer.from(value.buffer, value.byteOffset, value.length) });
      bytes += sizeOf(waiting);
    }
    total += bytes;
    queue.held = true;
    batches.push({ queue, messages });
  }
  return batches;
}
