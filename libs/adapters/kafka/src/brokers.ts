import { EventEmitter } from 'node:events';
import type { Logger } from '@xnplane/telemetry';
import type { Line } from './line.ts';
import type { BrokerAddress, Metadata, TopicMetadata } from './requests.ts';
import { Trouble } from './trouble.ts';

const TICK_MS = 200;
/** While all is well, the brokers are asked at every fifth tick. */
const CALM_TICKS = 5;

/** A broker's `host:port`. */
export type BrokerName = string;

export function nameOf({ host, port }: BrokerAddress): BrokerName {
  return `${host}:${port}`;
}

function addressOf(name: BrokerName): BrokerAddress {
  const colon = name.lastIndexOf(':');
  return { host: name.slice(0, colon).replace(/^\[(.*)\]$/, '$1'), port: Number(name.slice(colon + 1)) };
}

export interface BrokersOptions {
  readonly seeds: readonly BrokerName[];
  /** No other topic is ever asked about, so the state of someone else's does not matter. */
  readonly topics: readonly string[];
  readonly logger: Logger;
  connect(address: BrokerAddress): Line;
}

/**
 * Knows which broker leads each partition, and which brokers answer. Each is asked on its own, also while the node is
 * idle, so a silent one delays no news from the others.
 */
export class Brokers extends EventEmitter<{ news: [] }> {
  private readonly options: BrokersOptions;
  private readonly lines = new Map<BrokerName, Map<string, Line>>();
  private readonly asking = new Set<BrokerName>();
  private readonly answering = new Set<BrokerName>();
  private readonly trouble: Trouble;
  private readonly timer: NodeJS.Timeout;
  private names = new Map<number, BrokerName>();
  private topics = new Map<string, TopicMetadata>();
  private leaders = new Map<string, (BrokerName | undefined)[]>();
  private controllerId = -1;
  private ticksToWait = 0;
  private closed = false;

  constructor(options: BrokersOptions) {
    super();
    this.options = options;
    this.trouble = new Trouble('reach Kafka', options.logger);
    this.timer = setInterval(() => this.tick(), TICK_MS);
    this.tick();
  }

  /** Whether any broker answers. */
  get reachable(): boolean {
    return this.answering.size > 0;
  }

  /** The brokers of the cluster that answer, the one that takes changes of topics first. */
  get available(): BrokerName[] {
    const all = new Set([this.names.get(this.controllerId), ...this.names.values()]);
    return [...all].filter((name): name is BrokerName => name !== undefined && this.answering.has(name));
  }

  topic(name: string): TopicMetadata | undefined {
    return this.topics.get(name);
  }

  leaderOf(topic: string, partition: number): BrokerName | undefined {
    return this.leaders.get(topic)?.[partition];
  }

  answers(broker: BrokerName | undefined): boolean {
    return broker !== undefined && this.answering.has(broker);
  }

  line(broker: BrokerName, purpose: string): Line {
    if (this.closed) throw new Error('the bus is closed');
    const lines = this.lines.get(broker) ?? new Map<string, Line>();
    const line = lines.get(purpose) ?? this.options.connect(addressOf(broker));
    this.lines.set(broker, lines.set(purpose, line));
    return line;
  }

  /** A request has failed, or needs a leader that there is not. The brokers are asked again at the next tick. */
  doubt(): void {
    this.ticksToWait = 0;
  }

  close(): void {
    this.closed = true;
    clearInterval(this.timer);
    this.removeAllListeners();
    for (const broker of this.lines.keys()) this.forget(broker, 'is no longer needed');
  }

  private tick(): void {
    if (this.ticksToWait-- > 0) return;
    this.ticksToWait = CALM_TICKS - 1;
    const seeds = this.available.length === 0 ? this.options.seeds : [];
    for (const broker of new Set([...this.names.values(), ...seeds])) void this.ask(broker);
  }

  private async ask(broker: BrokerName): Promise<void> {
    if (this.asking.has(broker) || this.closed) return;
    this.asking.add(broker);
    try {
      const metadata = await this.line(broker, 'metadata').ask((it) => it.metadata(this.options.topics));
      // A broker that the others have dropped may still believe that it leads.
      if (this.available.length === 0 || this.isListed(broker)) this.learn(metadata);
      if (this.isListed(broker)) this.answering.add(broker);
      else this.forget(broker, 'is known by another name');
      if (this.reachable) this.trouble.clear();
      else this.doubt();
    } catch (error) {
      this.answering.delete(broker);
      if (!this.reachable && !this.closed && (this.asking.size === 1 || this.names.size > 0)) this.trouble.note(error);
      this.doubt();
    }
    this.asking.delete(broker);
    this.emit('news');
  }

  private isListed(broker: BrokerName): boolean {
    return [...this.names.values()].includes(broker);
  }

  private learn({ brokers, controllerId, topicMetadata }: Metadata): void {
    const before = new Set(this.names.values());
    this.names = new Map(brokers.map((broker) => [broker.nodeId, nameOf(broker)]));
    this.controllerId = controllerId;
    this.topics = new Map(topicMetadata.map((topic) => [topic.topic, topic]));
    this.leaders = new Map();
    for (const { topic, partitionMetadata } of topicMetadata) {
      const leaders: (BrokerName | undefined)[] = [];
      for (const { partitionId, leader } of partitionMetadata) leaders[partitionId] = this.names.get(leader);
      this.leaders.set(topic, leaders);
    }
    for (const broker of before) if (!this.isListed(broker)) this.forget(broker, 'has left the cluster');
    for (const broker of this.names.values()) if (!before.has(broker)) void this.ask(broker);
  }

  private forget(broker: BrokerName, reason: string): void {
    for (const line of this.lines.get(broker)?.values() ?? []) line.drop(reason);
    this.lines.delete(broker);
    this.answering.delete(broker);
  }
}
