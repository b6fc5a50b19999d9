import { type Versioned, weightOf } from '@xnplane/engine';

const HALF = 5000;
const HALF_BYTES = 32 * 1024 * 1024;

interface Cached {
  readonly record: Versioned;
  readonly bytes: number;
}

/** The shared records that this process used last: two halves, of which the older is dropped when the newer is full. */
export class RecordCache {
  private newer = new Map<string, Cached>();
  private older = new Map<string, Cached>();
  private newerBytes = 0;

  get(key: string): Versioned | undefined {
    const recent = this.newer.get(key);
    if (recent) return recent.record;
    const cached = this.older.get(key);
    if (cached) this.add(key, cached);
    return cached?.record;
  }

  set(key: string, record: Versioned): void {
    this.add(key, { record, bytes: key.length + weightOf(record.value) });
  }

  clear(): void {
    this.newer.clear();
    this.older.clear();
    this.newerBytes = 0;
  }

  delete(key: string): void {
    this.newerBytes -= this.newer.get(key)?.bytes ?? 0;
    this.newer.delete(key);
    this.older.delete(key);
  }

  private add(key: string, cached: Cached): void {
    this.delete(key);
    this.newerBytes += cached.bytes;
    if (this.newer.set(key, cached).size < HALF && this.newerBytes < HALF_BYTES) return;
    this.older = this.newer;
    this.newer = new Map();
    this.newerBytes = 0;
  }
}
