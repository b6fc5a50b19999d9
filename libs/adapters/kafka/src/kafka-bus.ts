import { bus, encodeEnvelope } from '@xnplane/contracts';
import { familyOf, type Partition, partitionNumber } from '@xnplane/engine';
import type { KafkaSettings } from '@xnplane/settings';
import type { Routed } from '@xnplane/signalling';
import type { Logger } from '@xnplane/telemetry';
import { Brokers } from './brokers.ts';
import { BrokerLine, type Line } from './line.ts';
import type { BrokerAddress } from './requests.ts';
import { fits, MAX_WAITING_BYTES, type Outbound, Sender } from './sender.ts';
import { TopicKeeper } from './topic-keeper.ts';
import { planTopics, topicOf } from './topics.ts';

export interface BusOptions {
  readonly settings: KafkaSettings;
  readonly namespace: string;
  readonly partitions: number;
  readonly service: string;
  readonly logger: Logger;
  /** An input could not be read, or is too large. */
  readonly onRefused?: ((partition: Partition) => void) | undefined;
  /** Stands in for the network in tests. */
  readonly connect?: (address: BrokerAddress) => Line;
}

/** A service's side of Kafka. No other library touches kafkajs. */
export class KafkaBus {
  readonly options: BusOptions;
  readonly brokers: Brokers;
  /** Settles once the topics can be used. It waits for Kafka as long as it takes. */
  readonly opened: Promise<void>;
  private readonly topics: TopicKeeper;
  private readonly sender: Sender;

  constructor(options: BusOptions) {
    const { settings, namespace, partitions, service, logger } = options;
    const plans = planTopics(namespace, partitions);
    this.options = options;
    this.brokers = new Brokers({
      seeds: settings.brokers,
      topics: plans.map(({ name }) => name),
      logger,
      connect: options.connect ?? ((address) => new BrokerLine(address, settings, `${namespace}.${service}`)),
    });
    this.topics = new TopicKeeper(this.brokers, plans, settings.replication, logger);
    this.sender = new Sender(this.brokers, () => this.usable, logger);
    this.opened = new Promise((resolve) => {
      this.brokers.on('news', async () => {
        this.sender.wake();
        await this.topics.review();
        if (!this.usable) return;
        this.sender.wake();
        resolve();
      });
    });
  }

  /** Whether the topics exist, and their settings allow work. */
  get usable(): boolean {
    return this.topics.usable;
  }

  get hasAllTopics(): boolean {
    return this.topics.absent.length === 0;
  }

  /** Whether every partition can be written now. */
  get ready(): boolean {
    return this.topics.writable && !this.sender.failing;
  }

  /** The records that wait for Kafka. */
  get backlog(): number {
    return this.sender.backlog;
  }

  /** So many bytes wait for Kafka that no more work may be taken on. */
  get full(): boolean {
    return this.sender.bytes >= MAX_WAITING_BYTES;
  }

  /**
   * Settles once Kafka has the inputs. Calls keep their order within each partition. `routedAt` is when the codec took
   * them up.
   */
  publish(generation: number, inputs: readonly Routed[], routedAt?: number): Promise<void> {
    const stamps = { routedAt, publishedAt: Date.now() };
    return this.sender.send(
      inputs.map(({ partition, input }) => {
        const value = encodeEnvelope({ generation, input }, stamps);
        const { kind } = input.task;
        const onTooLarge = (): Outbound => {
          const reason = `a ${kind} of ${value.length} bytes is too large for the bus`;
          this.noteRefusal(partition, reason);
          return this.deadLetterRecord(partition, reason, new Uint8Array());
        };
        const topic = topicOf(this.options.namespace, familyOf(partition));
        return fits(value) ? { topic, partition: partitionNumber(partition), value, onTooLarge } : onTooLarge();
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
    return this.sender.send([this.deadLetterRecord(partition, error, fits(record) ? record : new Uint8Array())]);
  }

  async close(): Promise<void> {
    this.sender.close();
    this.brokers.close();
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
      onTooLarge: () => (record.length > 0 ? this.deadLetterRecord(partition, error, new Uint8Array()) : undefined),
    };
  }
}
