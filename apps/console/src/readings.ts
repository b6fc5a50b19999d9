/** However many browsers ask, reading one thing again takes at most this share of the time. */
const SHARE = 1 / 50;
const LONGEST_MS = 30_000;

/** Shares each reading of the store among its askers, and forgets it once it is stale. A slow one stays fresh longer. */
export class Readings<Value> {
  private readonly freshMs: number;
  private readonly held = new Map<string, Promise<Value>>();

  constructor(freshMs: number) {
    this.freshMs = freshMs;
  }

  get(key: string, read: () => Promise<Value>): Promise<Value> {
    const known = this.held.get(key);
    if (known) return known;
    const start = performance.now();
    const reading = read();
    const forget = (): boolean => this.held.delete(key);
    const keep = (): unknown =>
      setTimeout(forget, Math.max(this.freshMs, Math.min((performance.now() - start) / SHARE, LONGEST_MS))).unref();
    this.held.set(key, reading);
    reading.then(keep, forget);
    return reading;
  }
}
