import { createHistogram } from 'node:perf_hooks';

export interface Percentiles {
  readonly p50: number;
  readonly p90: number;
  readonly p99: number;
  readonly max: number;
}

export interface LoadReport {
  readonly seconds: number;
  readonly offered: number;
  readonly completed: number;
  /** Completed in a second, over the time in which procedures were offered. */
  readonly rate: number;
  /** By cause. */
  readonly failures: Readonly<Record<string, number>>;
  /** Milliseconds from the request to its first answer. Absent until one has come. */
  readonly latencyMs: Percentiles | undefined;
  /** How far the generator itself fell behind its schedule, at worst. */
  readonly behindMs: number;
}

export class Tally {
  offered = 0;
  behindMs = 0;
  private completed = 0;
  private readonly failures = new Map<string, number>();
  private readonly microseconds = createHistogram();

  answered(ms: number): void {
    this.microseconds.record(Math.max(1, Math.round(ms * 1000)));
  }

  ended(failure: string | null): void {
    if (failure === null) this.completed++;
    else this.failures.set(failure, (this.failures.get(failure) ?? 0) + 1);
  }

  report(seconds: number): LoadReport {
    const { offered, completed, behindMs, microseconds } = this;
    const at = (percent: number): number => microseconds.percentile(percent) / 1000;
    const latencyMs = microseconds.count > 0 ? { p50: at(50), p90: at(90), p99: at(99), max: at(100) } : undefined;
    return {
      seconds,
      offered,
      completed,
      rate: completed / seconds,
      failures: Object.fromEntries(this.failures),
      latencyMs,
      behindMs,
    };
  }
}
