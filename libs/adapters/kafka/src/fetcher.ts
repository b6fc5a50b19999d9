import type { BrokerName, Brokers } from './brokers.ts';
import { REQUEST_MS } from './line.ts';
import { errorOf, type Fetched } from './requests.ts';

const FETCH_WAIT_MS = 500;
/** Kafka gives the first batch of a fetch whatever its size. */
const MAX_PARTITION_BYTES = 256 * 1024;
const MAX_FETCH_BYTES = 8 * 1024 * 1024;
/** A fetch that waits cannot be called back, so one for a new set of partitions goes on another line. */
const LINES = ['read', 'read again', 'read once more'];

/** One partition's side of the fetching. */
export interface Reader {
  readonly index: number;
  /** The offset to fetch from, or undefined while it wants nothing. It wakes the fetcher when that changes. */
  wanted(): number | undefined;
  take(from: number, fetched: Fetched): void;
  fail(error: unknown): void;
}

interface Round {
  readonly readers: ReadonlySet<Reader>;
}

/** Reads partitions of one topic without a consumer group. Each broker has its own loop, so a silent one holds up only what it leads. */
export class Fetcher {
  readonly readers = new Set<Reader>();
  private readonly brokers: Brokers;
  private readonly topic: string;
  private readonly latest = new Map<BrokerName, Round>();
  private readonly busyLines = new Set<string>();
  private scheduled = false;

  constructor(brokers: Brokers, topic: string) {
    this.brokers = brokers;
    this.topic = topic;
    brokers.on('news', () => this.wake());
  }

  /** Opens the connections ahead of need, so that a takeover does not wait for TLS and SASL. */
  async warm(): Promise<void> {
    const lines = this.brokers.available.flatMap((broker) =>
      ['look', 'write', ...LINES.slice(0, 2)].map((purpose) => this.brokers.line(broker, purpose)),
    );
    await Promise.allSettled(lines.map((line) => line.ask(async () => {})));
  }

  wake(): void {
    if (this.scheduled) return;
    this.scheduled = true;
    queueMicrotask(() => this.pump());
  }

  private pump(): void {
    this.scheduled = false;
    const due = new Map<BrokerName, Map<Reader, number>>();
    for (const reader of this.readers) {
      const from = reader.wanted();
      if (from === undefined) continue;
      const leader = this.brokers.leaderOf(this.topic, reader.index);
      if (leader === undefined) reader.fail(new Error('the partition has no leader'));
      else due.set(leader, (due.get(leader) ?? new Map<Reader, number>()).set(reader, from));
    }
    for (const [leader, offsets] of due) {
      const round = this.latest.get(leader);
      if (round && [...offsets.keys()].every((reader) => round.readers.has(reader))) continue;
      const purpose = LINES.find((one) => !this.busyLines.has(`${leader} ${one}`));
      if (purpose) void this.fetch(leader, purpose, offsets);
    }
  }

  private async fetch(leader: BrokerName, purpose: string, offsets: ReadonlyMap<Reader, number>): Promise<void> {
    const round = { readers: new Set(offsets.keys()) };
    const partitions = [...offsets].map(([{ index }, fetchOffset]) => ({
      partition: index,
      fetchOffset,
      maxBytes: MAX_PARTITION_BYTES,
    }));
    const topics = [{ topic: this.topic, partitions }];
    // A partition that has moved meanwhile is read from its new leader, and the old one's word no longer counts.
    const concerns = (reader: Reader): boolean =>
      this.readers.has(reader) && (this.brokers.leaderOf(this.topic, reader.index) ?? leader) === leader;
    this.latest.set(leader, round);
    this.busyLines.add(`${leader} ${purpose}`);
    try {
      const { responses } = await this.brokers
        .line(leader, purpose)
        .ask(
          (it) => it.fetch({ isolationLevel: 0, maxWaitTime: FETCH_WAIT_MS, maxBytes: MAX_FETCH_BYTES, topics }),
          FETCH_WAIT_MS + REQUEST_MS,
        );
      const answers = new Map(responses.flatMap((response) => response.partitions).map((one) => [one.partition, one]));
      for (const [reader, from] of offsets) {
        const fetched = answers.get(reader.index);
        if (!concerns(reader)) continue;
        if (fetched?.errorCode === 0) reader.take(from, fetched);
        else reader.fail(errorOf(fetched?.errorCode ?? -1));
      }
    } catch (error) {
      for (const reader of offsets.keys()) if (concerns(reader)) reader.fail(error);
    }
    this.busyLines.delete(`${leader} ${purpose}`);
    if (this.latest.get(leader) === round) this.latest.delete(leader);
    this.wake();
  }
}
