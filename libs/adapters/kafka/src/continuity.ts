/** Whether a partition in Kafka still carries on from where its reader stopped. */
import type { Mark } from '@xnplane/contracts';
import type { Line } from './line.ts';
import { CODES, expectSuccess, type Fetched } from './requests.ts';

const [EARLIEST, LATEST] = [-2, -1];
/** The writers' clocks differ a little. What is read twice because of this margin is dropped as a repeat. */
const CLOCK_MARGIN_MS = 1000;

export interface Gap {
  readonly cause: 'expired' | 'replaced' | 'unreadable';
  readonly resumeAt: number;
}

/** One partition at its leader. */
export class PartitionLog {
  private readonly line: Line;
  private readonly topic: string;
  private readonly partition: number;

  constructor(line: Line, topic: string, partition: number) {
    this.line = line;
    this.topic = topic;
    this.partition = partition;
  }

  earliest(): Promise<number> {
    return this.offsetAt(EARLIEST);
  }

  /**
   * Gives the first batch from `next` on, or else the gap that has opened. `mark` is a record that was read
   * before. Offsets alone cannot tell a topic that was made anew, or cut short, once it has grown again. The time of
   * the record at the mark's offset can.
   */
  async resume(next: number, mark: Mark | undefined): Promise<Gap | Fetched> {
    const ahead = await this.peek(next);
    if (ahead === 'outside') {
      const earliest = await this.earliest();
      return earliest > next ? { cause: 'expired', resumeAt: earliest } : this.replaced(mark);
    }
    const marked = mark && (await this.peek(mark.offset));
    // Retention may have removed the marked record, which was read and so is no loss.
    if (mark && typeof marked === 'object') {
      if (marked.messages.length === 0) throw new Error('the leader has not caught up yet');
      const record = marked.messages.find(({ offset }) => Number(offset) === mark.offset);
      if (Number(record?.timestamp) !== mark.timestamp) return this.replaced(mark);
    }
    return ahead === 'unreadable' ? { cause: 'unreadable', resumeAt: await this.nextReadable(next) } : ahead;
  }

  /** What is left of a log that was cut short has been read, and is older than the mark. */
  private async replaced(mark: Mark | undefined): Promise<Gap> {
    if (mark === undefined) return { cause: 'replaced', resumeAt: await this.earliest() };
    const end = await this.offsetAt(LATEST);
    const first = await this.offsetAt(mark.timestamp - CLOCK_MARGIN_MS);
    return { cause: 'replaced', resumeAt: first < 0 ? end : first };
  }

  private async nextReadable(from: number): Promise<number> {
    let offset = from + 1;
    while ((await this.peek(offset)) === 'unreadable') offset++;
    return offset;
  }

  /** The one batch that holds an offset. */
  private async peek(fetchOffset: number): Promise<Fetched | 'outside' | 'unreadable'> {
    const topics = [{ topic: this.topic, partitions: [{ partition: this.partition, fetchOffset, maxBytes: 1 }] }];
    const answer = await this.line.ask((it) =>
      it.fetch({ isolationLevel: 0, maxWaitTime: 0, maxBytes: 1, topics }).catch((error) => {
        if (isUnreadable(error)) return undefined;
        throw error;
      }),
    );
    if (answer === undefined) return 'unreadable';
    const fetched = answer.responses[0]?.partitions[0];
    if (fetched?.errorCode === CODES.offsetOutOfRange) return 'outside';
    expectSuccess(fetched?.errorCode);
    return fetched as Fetched;
  }

  private async offsetAt(timestamp: number): Promise<number> {
    const topics = [{ topic: this.topic, partitions: [{ partition: this.partition, timestamp }] }];
    const { responses } = await this.line.ask((it) => it.listOffsets({ isolationLevel: 0, topics }));
    const found = responses[0]?.partitions[0];
    expectSuccess(found?.errorCode);
    return Number(found?.offset);
  }
}

/** kafkajs has met a batch that is compressed with something other than gzip. */
function isUnreadable(error: unknown): boolean {
  return error instanceof Error && /compression not implemented/i.test(error.message);
}
