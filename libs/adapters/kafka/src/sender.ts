import type { Logger } from '@xnplane/telemetry';
import kafkajs, { type Kafka, type Message, type Producer } from 'kafkajs';
import { persistently } from './persistence.ts';
import { MAX_RECORD_BYTES } from './topics.ts';

const MAX_REQUEST_BYTES = 1024 * 1024;

export interface Outbound {
  readonly topic: string;
  readonly partition: number;
  readonly value: Uint8Array;
}

interface Waiting {
  readonly record: Outbound;
  readonly written?: (() => void) | undefined;
}

export function fits(value: Uint8Array): boolean {
  return value.length + MAX_REQUEST_BYTES < MAX_RECORD_BYTES;
}

/**
 * Writes records at least once, in order within each partition: one request is in flight, and it is repeated until it
 * succeeds. What waits meanwhile goes together in the next.
 */
export class Sender {
  /** Whether a write has failed, and none has succeeded since. */
  failing = false;
  private readonly producer: Producer;
  private readonly logger: Logger;
  private readonly signal: AbortSignal;
  private readonly queue: Waiting[] = [];
  private pumping = false;

  constructor(kafka: Kafka, logger: Logger, signal: AbortSignal) {
    this.producer = kafka.producer({
      allowAutoTopicCreation: false,
      createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
    });
    this.logger = logger;
    this.signal = signal;
  }

  get backlog(): number {
    return this.queue.length;
  }

  connect(): Promise<void> {
    return this.producer.connect();
  }

  /** Settles once Kafka has them all. It never settles if the bus is closed first. */
  send(records: readonly Outbound[]): Promise<void> {
    if (records.length === 0) return Promise.resolve();
    return new Promise((resolve) => {
      for (const record of records)
        this.queue.push({ record, written: record === records.at(-1) ? resolve : undefined });
      if (this.pumping) return;
      this.pumping = true;
      queueMicrotask(() => this.pump().catch(() => {}));
    });
  }

  close(): Promise<void> {
    return this.producer.disconnect();
  }

  private async pump(): Promise<void> {
    while (this.queue.length > 0) {
      const topics = new Map<string, Message[]>();
      let count = 0;
      for (let bytes = 0; count < this.queue.length && bytes < MAX_REQUEST_BYTES; count++) {
        const { topic, partition, value } = (this.queue[count] as Waiting).record;
        const messages = topics.get(topic) ?? [];
        messages.push({ partition, value: Buffer.from(value.buffer, value.byteOffset, value.length) });
        topics.set(topic, messages);
        bytes += value.length + 32;
      }
      const topicMessages = [...topics].map(([topic, messages]) => ({ topic, messages }));
      await persistently('write to Kafka', this.logger, this.signal, () => this.write(topicMessages));
      for (const { written } of this.queue.splice(0, count)) written?.();
    }
    this.pumping = false;
  }

  private async write(topicMessages: { topic: string; messages: Message[] }[]): Promise<void> {
    try {
      if (this.failing) await this.producer.connect();
      await this.producer.sendBatch({ topicMessages, acks: -1 });
      this.failing = false;
    } catch (error) {
      this.failing = true;
      throw error;
    }
  }
}
