import type { MetricKey } from './catalogue.ts';

export type Labels = Readonly<Record<string, string>>;

/** The present value of one series. */
export interface Point {
  readonly labels: Labels;
  /** For a histogram, the sum of its observations. */
  readonly value: number;
  /** For a histogram, the count in each bucket alone. The last bucket has no upper bound. */
  readonly buckets?: readonly number[];
}

export interface MetricSource {
  points(key: MetricKey): Promise<readonly Point[]>;
}
