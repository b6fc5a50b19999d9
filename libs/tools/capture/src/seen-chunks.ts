const SLOTS = 2 ** 19;

/** Remembers at least the last 262,144 chunks in 8 MB: two hash tables, of which the older is cleared in turn. */
export class SeenChunks {
  private newer = new Float64Array(SLOTS);
  private older = new Float64Array(SLOTS);
  private count = 0;

  /** Whether this is the first time. The checksum covers the association and the chunk's data. */
  add(tsn: number, checksum: number): boolean {
    const print = 1 + (tsn & 0xfffff) * 2 ** 32 + (checksum >>> 0);
    const home = Math.imul(checksum ^ tsn, 0x9e3779b1) >>> 13;
    const slot = slotOf(this.newer, home, print);
    if (this.newer[slot] === print || this.older[slotOf(this.older, home, print)] === print) return false;
    this.newer[slot] = print;
    if (++this.count === SLOTS / 2) {
      [this.newer, this.older] = [this.older.fill(0), this.newer];
      this.count = 0;
    }
    return true;
  }
}

function slotOf(table: Float64Array, home: number, print: number): number {
  let slot = home;
  while (table[slot] !== 0 && table[slot] !== print) slot = (slot + 1) % SLOTS;
  return slot;
}
