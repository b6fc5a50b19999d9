import type { Versioned } from '@xnplane/engine';

const HALF = 5000;

/** The shared records that this process used last: two halves, of which the older is dropped when the newer is full. */
export class RecordCache {
  private newer = new Map<string, Versioned>();
  private older = new Map<string, Versioned>();

  get(key: string): Versioned | undefined {
    const recent = this.newer.get(key);
    if (recent) return recent;
    const record = this.older.get(key);
    if (record) this.set(key, record);
    return record;
  }

  set(key: string, record: Versioned): void {
    if (this.newer.set(key, record).size < HALF) return;
    this.older = this.newer;
    this.newer = new Map();
  }

  clear(): void {
    this.newer.clear();
    this.older.clear();
  }

  delete(key: string): void {
    this.newer.delete(key);
    this.older.delete(key);
  }
}
