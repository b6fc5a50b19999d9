export interface LatencyMs {
  readonly min: number;
  readonly mean: number;
  readonly p50: number;
  readonly p90: number;
  readonly p99: number;
  readonly max: number;
}

/** To the microsecond, which is what a time since 1970 still holds in a double. */
const rounded = (ms: number): number => Math.round(ms * 1000) / 1000;

/**
 * Keeps a count and the largest sample for each value of three significant digits, so its size does not grow with the
 * capture. A percentile is thus a real sample, at most 1% above the exact one.
 */
export class Latencies {
  private readonly counts = new Map<number, { count: number; largest: number }>();
  private count = 0;
  private sum = 0;
  private min = Number.POSITIVE_INFINITY;
  private max = 0;

  add(ms: number): void {
    const exact = rounded(Math.max(0, ms));
    this.note(exact, 1);
    this.count++;
    this.sum += exact;
    this.min = Math.min(this.min, exact);
    this.max = Math.max(this.max, exact);
  }

  merge(other: Latencies): void {
    for (const { largest, count } of other.counts.values()) this.note(largest, count);
    this.count += other.count;
    this.sum += other.sum;
    this.min = Math.min(this.min, other.min);
    this.max = Math.max(this.max, other.max);
  }

  private note(ms: number, count: number): void {
    const bucket = Number(ms.toPrecision(3));
    const known = this.counts.get(bucket) ?? { count: 0, largest: 0 };
    this.counts.set(bucket, { count: known.count + count, largest: Math.max(known.largest, ms) });
  }

  summary(): LatencyMs | null {
    const { count, sum, min, max } = this;
    if (count === 0) return null;
    const sorted = [...this.counts].sort(([a], [b]) => a - b);
    const at = (percent: number): number => {
      let left = Math.ceil((count * percent) / 100);
      for (const [, bucket] of sorted) {
        left -= bucket.count;
        if (left <= 0) return bucket.largest;
      }
      return max;
    };
    return { min, mean: rounded(sum / count), p50: at(50), p90: at(90), p99: at(99), max };
  }
}
