/** Where a history is kept. A store holds texts and numbers, and need not know what they mean. */

/** Failures have a shelf of their own, so that successes do not push them out. */
export type Shelf = 'successes' | 'failures';
export const SHELVES: readonly Shelf[] = ['successes', 'failures'];

/** A shelf that has more than this drops its oldest chunks. */
export const MAX_SHELF_BYTES: Readonly<Record<Shelf, number>> = { successes: 8 << 20, failures: 2 << 20 };
/** What a chunk takes beyond its text, which is ASCII. */
export const CHUNK_OVERHEAD = 32;

/** A series is one stage of one kind of procedure with one neighbour. Later ones are counted under the neighbour `other`. */
export const MAX_SERIES = 800;
/** Of all series together. Later failures are counted in their series, under the result and the cause `other`. */
export const MAX_CAUSES = 1000;
export const OTHER = 'other';
export const OTHER_FAILURE = `${OTHER} ${OTHER}`;

/** An amount for the count named `KIND STAGE NEIGHBOUR COLUMN`. */
export interface Increment {
  /** `KIND STAGE` */
  readonly measure: string;
  readonly neighbour: string;
  /** `requested`, `successful`, or for a failure `RESULT CAUSE`. */
  readonly column: string;
  amount: number;
}

export interface HistoryBatch {
  readonly at: number;
  /** Each is the text of several entries. */
  readonly chunks: Readonly<Record<Shelf, readonly string[]>>;
  /** How many entries were made. Each shelf has a count of its own name. */
  readonly entries: Readonly<Record<Shelf, number>>;
  readonly increments: readonly Increment[];
}

export interface HistoryStore {
  /** Gives false if nothing was stored, so that the batch can be offered again. After a rejection its fate is unknown. */
  append(batch: HistoryBatch): Promise<boolean>;
  /** The oldest first. */
  chunks(shelf: Shelf): Promise<readonly string[]>;
  /** With `since`, the time of the first batch. */
  counts(): Promise<ReadonlyMap<string, number>>;
}

/** Chunks in memory, within a shelf's bound. */
export class ChunkQueue {
  private readonly maxBytes: number;
  private chunks: string[] = [];
  private dropped = 0;
  private bytes = 0;

  constructor(shelf: Shelf) {
    this.maxBytes = MAX_SHELF_BYTES[shelf];
  }

  push(chunk: string): void {
    this.chunks.push(chunk);
    this.bytes += chunk.length + CHUNK_OVERHEAD;
    while (this.bytes > this.maxBytes) {
      this.bytes -= (this.chunks[this.dropped]?.length ?? 0) + CHUNK_OVERHEAD;
      this.chunks[this.dropped++] = '';
    }
    if (2 * this.dropped > this.chunks.length) [this.chunks, this.dropped] = [this.all(), 0];
  }

  clear(): void {
    [this.chunks, this.dropped, this.bytes] = [[], 0, 0];
  }

  all(): string[] {
    return this.chunks.slice(this.dropped);
  }
}
