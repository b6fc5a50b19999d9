import { reasonOf } from '../logger.ts';
import type { ThrottledLog } from '../throttled-log.ts';
import type { Row } from './rows.ts';
import { CHUNK_OVERHEAD, type HistoryStore, type Increment, SHELVES, type Shelf } from './store.ts';

/** A process that is killed loses what it has gathered in this time. */
const GATHER_MS = 200;
/** Rows that become text soon die young, which spares the garbage collector. A reader parses a whole chunk to find one. */
const ROWS_IN_CHUNK = 64;
/** For each shelf, while the store takes nothing. Beyond it the oldest chunks go. */
const MAX_WAITING_BYTES = 1 << 20;

const bytesOf = (chunks: readonly string[]): number =>
  chunks.reduce((sum, { length }) => sum + length + CHUNK_OVERHEAD, 0);

/** Gathers entries and counts, and gives them to the store in batches, one at a time and outside any commit. */
export class HistoryWriter {
  private readonly store: HistoryStore;
  private readonly log: ThrottledLog;
  private readonly rows: Record<Shelf, Row[]> = { successes: [], failures: [] };
  private chunks: Record<Shelf, string[]> = { successes: [], failures: [] };
  private entries: Record<Shelf, number> = { successes: 0, failures: 0 };
  /** Those whose amount is not 0. */
  private increments: Increment[] = [];
  private since: number | undefined;
  private timer: NodeJS.Timeout | undefined;
  private writing: Promise<void> = Promise.resolve();

  constructor(store: HistoryStore, log: ThrottledLog) {
    this.store = store;
    this.log = log;
  }

  add(shelf: Shelf, row: Row): void {
    this.since ??= row[0];
    this.entries[shelf]++;
    if (this.rows[shelf].push(row) >= ROWS_IN_CHUNK) this.seal(shelf);
    this.schedule();
  }

  /** The caller keeps one `Increment` for each count, and leaves its amount to this. */
  count(increment: Increment, amount = 1): void {
    if (increment.amount === 0) this.increments.push(increment);
    increment.amount += amount;
    this.schedule();
  }

  /** It never rejects. */
  flush(): Promise<void> {
    this.writing = this.writing.then(() => this.write());
    return this.writing;
  }

  private schedule(): void {
    this.timer ??= setTimeout(() => this.flush(), GATHER_MS).unref();
  }

  private seal(shelf: Shelf): void {
    const chunks = this.chunks[shelf];
    if (this.rows[shelf].length > 0) chunks.push(JSON.stringify(this.rows[shelf]));
    this.rows[shelf] = [];
    for (let bytes = bytesOf(chunks); bytes > MAX_WAITING_BYTES; ) bytes -= bytesOf(chunks.splice(0, 1));
  }

  private async write(): Promise<void> {
    if (this.timer === undefined) return;
    clearTimeout(this.timer);
    this.timer = undefined;
    for (const shelf of SHELVES) this.seal(shelf);
    const { chunks, entries, increments: counted } = this;
    const increments = counted.map((increment) => ({ ...increment }));
    for (const increment of counted) increment.amount = 0;
    this.chunks = { successes: [], failures: [] };
    this.entries = { successes: 0, failures: 0 };
    this.increments = [];
    try {
      if (await this.store.append({ at: this.since ?? Date.now(), chunks, entries, increments })) {
        this.since = undefined;
        return;
      }
    } catch (error) {
      this.log.write('warn', 'a part of the history may be lost', () => ({ reason: reasonOf(error) }));
      return;
    }
    for (const shelf of SHELVES) {
      this.chunks[shelf].unshift(...chunks[shelf]);
      this.entries[shelf] += entries[shelf];
    }
    for (const [index, increment] of counted.entries()) this.count(increment, increments[index]?.amount);
    this.schedule();
  }
}
