import type { Input, Partition } from '@xnplane/engine';
import Denque from 'denque';

interface Waiting {
  readonly input: Input;
  readonly number: number;
  readonly bytes: number;
  readonly onCommitted: (() => void) | undefined;
}

/** What an input counts for beyond its PDU. */
const OVERHEAD = 512;

/**
 * Stands in for Kafka within one process: it keeps each input until its partition has committed it, so that a new
 * owner can go on from the position in the store.
 */
export class Inboxes {
  bytes = 0;
  /** Begins each position, so that one of an earlier run of the process means nothing here. */
  private readonly run: string;
  private readonly queues = new Map<Partition, Denque<Waiting>>();
  private last = 0;

  constructor(run: string) {
    this.run = `${run}/`;
  }

  /** Gives the input's position. */
  add(partition: Partition, input: Input, onCommitted?: () => void): string {
    const bytes = OVERHEAD + (input.task.kind === 'pdu' ? input.task.bytes.length : 0);
    this.queueOf(partition).push({ input, number: ++this.last, bytes, onCommitted });
    this.bytes += bytes;
    return this.run + this.last;
  }

  waiting(partition: Partition): { readonly input: Input; readonly position: string }[] {
    return this.queueOf(partition)
      .toArray()
      .map(({ input, number }) => ({ input, position: this.run + number }));
  }

  lengthOf(partition: Partition): number {
    return this.queueOf(partition).length;
  }

  /** Forgets the inputs up to a position. */
  committed(partition: Partition, position: string | undefined): void {
    if (!position?.startsWith(this.run)) return;
    const number = Number(position.slice(this.run.length));
    const queue = this.queueOf(partition);
    for (let first = queue.peekFront(); first && first.number <= number; first = queue.peekFront()) {
      queue.shift();
      this.bytes -= first.bytes;
      first.onCommitted?.();
    }
  }

  clear(): void {
    this.queues.clear();
    this.bytes = 0;
  }

  private queueOf(partition: Partition): Denque<Waiting> {
    const queue = this.queues.get(partition) ?? new Denque<Waiting>();
    this.queues.set(partition, queue);
    return queue;
  }
}
