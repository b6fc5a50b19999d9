import { Latencies } from './latencies.ts';

/** How a request of class 1 can end. Each attempt is counted under exactly one. */
export const ENDINGS = ['successful', 'unsuccessful', 'errorIndications', 'cancelled', 'unanswered'] as const;
export type Ending = (typeof ENDINGS)[number];

const COUNTS = ['attempts', ...ENDINGS, 'answersWithoutRequest'] as const;
export type Counts = Record<(typeof COUNTS)[number], number>;

/** The figures of one procedure, begun by one node towards another. */
export class Tally {
  readonly counts = Object.fromEntries(COUNTS.map((name) => [name, 0])) as Counts;
  readonly causes = new Map<string, number>();
  readonly latencies = new Latencies();

  cause(name: string, count = 1): void {
    this.causes.set(name, (this.causes.get(name) ?? 0) + count);
  }

  merge(other: Tally): void {
    for (const name of COUNTS) this.counts[name] += other.counts[name];
    for (const [name, count] of other.causes) this.cause(name, count);
    this.latencies.merge(other.latencies);
  }
}
