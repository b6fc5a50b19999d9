/** A map that holds at most twice `size` entries. It forgets the older half at once, which costs nothing for each entry. */
export class RecentMap<Key, Value> {
  private readonly size: number;
  private newer = new Map<Key, Value>();
  private older = new Map<Key, Value>();

  constructor(size: number) {
    this.size = size;
  }

  get(key: Key): Value | undefined {
    return this.newer.get(key) ?? this.older.get(key);
  }

  set(key: Key, value: Value): void {
    if (this.newer.size >= this.size) [this.older, this.newer] = [this.newer, new Map()];
    this.newer.set(key, value);
  }

  delete(key: Key): void {
    this.newer.delete(key);
    if (this.older.size > 0) this.older.delete(key);
  }
}
