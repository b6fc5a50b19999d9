import { bus, encodeEnvelope } from '@xnplane/contracts';
import { familyOf, type Partition, partitionNumber } from '@xnplane/engine';
import type { KafkaSettings } from '@xnplane/settings';
import type { Routed } from '@xnplane/signalling';
import type { Logger } from '@xnplane/telemetry';
import type { Admin, Kafka } from 'kafkajs';
import { createKafka } from './client.ts';
import { persistently } from './persistence.ts';
import { fits, type Outbound, Sender } from './sender.ts';
import { ensureTopics, topicOf } from './topics.ts';

export interface BusOptions {
  readonly settings: KafkaSettings;
  readonly namespace: string;
  readonly partitions: number;
  readonly service: string;
  readonly logger: Logger;
  /** An input could not be read, or is too large. */
  readonly onRefused?: ((partition: Partition) => void) | undefined;
}

/** A service's side of Kafka. No other library touches kafkajs. */
export class KafkaBus {
  readonly options: BusOptions;
  readonly kafka: Kafka;
  readonly admin: Admin;
  /** Settles once the topics exist. It waits for Kafka as long as it takes. */
  readonly opened: Promise<void>;
  private readonly closing = new AbortController();
  private readonly sender: Sender;
  private open = false;

  constructor(options: BusOptions) {
    const { settings, namespace, service, logger } = options;
    this.options = options;
    this.kafka = createKafka(settings, `${namespace}.${service}`, logger);
    this.admin = this.kafka.admin();
    this.sender = new Sender(this.kafka, logger, this.closing.signal);
    const opening = persistently('reach Kafka', logger, this.closing.signal, async () => {
      await Promise.all([this.admin.connect(), this.sender.connect()]);
      await this.ensureTopics();
      this.open = true;
    });
    // It fails only when the bus is closed first, and then nothing is to follow.
    this.opened = opening.catch(() => new Promise(() => {}));
  }

  get ready(): boolean {
    return this.open && !this.sender.failing;
  }

  /** The records that wait for Kafka. */
  get backlog(): number {
    return this.sender.backlog;
  }

  ensureTopics(): Promise<void> {
    const { namespace, partitions, settings } = this.options;
    return ensureTopics(this.admin, namespace, partitions, settings.replication);
  }

  /** Settles once Kafka has the inputs. Calls keep their order. `routedAt` is when the codec took them up. */
  publish(generation: number, inputs: readonly Routed[], routedAt?: number): Promise<void> {
    const stamps = { routedAt, publishedAt: Date.now() };
    return this.send(
      inputs.map(({ partition, input }) => {
        const value = encodeEnvelope({ generation, input }, stamps);
        if (fits(value))
          return {
            topic: topicOf(this.options.namespace, familyOf(partition)),
            partition: partitionNumber(partition),
            value,
          };
        const reason = `a ${input.task.kind} of ${value.length} bytes is too large for the bus`;
        this.noteRefusal(partition, reason);
        return this.deadLetterRecord(partition, reason, new Uint8Array());
      }),
    );
  }

  /** Logs a record that cannot be read, and sets it aside. */
  refuse(partition: Partition, reason: string, record: Uint8Array): Promise<void> {
    this.noteRefusal(partition, reason);
    return this.deadLetter(partition, reason, record);
  }

  /** Keeps an input in a topic of its own. `error` is not logged, because a handler's may quote a key. */
  deadLetter(partition: Partition, error: string, record: Uint8Array): Promise<void> {
    return this.send([this.deadLetterRecord(partition, error, fits(record) ? record : new Uint8Array())]);
  }

  async close(): Promise<void> {
    this.closing.abort();
    await Promise.allSettled([this.sender.close(), this.admin.disconnect()]);
  }

  private async send(records: readonly Outbound[]): Promise<void> {
    await this.opened;
    await this.sender.send(records);
  }

  private noteRefusal(partition: Partition, error: string): void {
    this.options.logger.error({ place: partition, error }, 'set an input aside');
    this.options.onRefused?.(partition);
  }

  private deadLetterRecord(partition: Partition, error: string, record: Uint8Array): Outbound {
    return {
      topic: topicOf(this.options.namespace, 'set-aside'),
      partition: 0,
      value: bus.SetAside.encode({ place: partition, error, record }).finish(),
    };
  }
}
