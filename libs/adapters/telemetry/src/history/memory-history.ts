import { ChunkQueue, type HistoryBatch, type HistoryStore, SHELVES, type Shelf } from './store.ts';

/** The history of a single process. It has one writer, which keeps the series within their bounds. */
export class MemoryHistory implements HistoryStore {
  private readonly shelves = { successes: new ChunkQueue('successes'), failures: new ChunkQueue('failures') };
  private readonly counted = new Map<string, number>();

  async append({ at, chunks, entries, increments }: HistoryBatch): Promise<boolean> {
    if (!this.counted.has('since')) this.counted.set('since', at);
    for (const shelf of SHELVES) {
      for (const chunk of chunks[shelf]) this.shelves[shelf].push(chunk);
      this.add(shelf, entries[shelf]);
    }
    for (const { measure, neighbour, column, amount } of increments)
      this.add(`${measure} ${neighbour} ${column}`, amount);
    return true;
  }

  async chunks(shelf: Shelf): Promise<readonly string[]> {
    return this.shelves[shelf].all();
  }

  async counts(): Promise<ReadonlyMap<string, number>> {
    return this.counted;
  }

  private add(name: string, amount: number): void {
    this.counted.set(name, (this.counted.get(name) ?? 0) + amount);
  }
}
