import { BUCKETS, METRICS, type MetricKey } from './catalogue.ts';
import type { Labels, MetricSource, Point } from './points.ts';

type KeyOfKind<Kind> = { [Key in MetricKey]: (typeof METRICS)[Key]['kind'] extends Kind ? Key : never }[MetricKey];
type Strings<Names> = { readonly [Index in keyof Names]: string };
/** In the order of the catalogue's labels. */
type LabelValues<Key extends MetricKey> = Strings<(typeof METRICS)[Key]['labels']> & readonly string[];

interface Series extends Point {
  value: number;
  readonly buckets: number[];
}

/** Finds a series by its label values in turn, which spares building a key for each count. */
interface Branch {
  readonly next: Map<string, Branch>;
  series?: Series;
}

type Reading = number | readonly (readonly [labelValues: readonly string[], value: number])[];

/** Label values should come from closed sets. Past this many series, a metric's new series share the value `other`. */
const MAX_SERIES = 1900;
/** A store that does not answer must not cost a scrape its other metrics. */
const READING_MS = 1000;

function labelled(key: MetricKey, values: readonly string[]): Labels {
  return Object.fromEntries(METRICS[key].labels.map((label, index) => [label, values[index] ?? '']));
}

/**
 * A process's metrics, which the exporters read through a `MetricProducer`. They are plain numbers and not the SDK's
 * instruments, so that counting needs no SDK to be loaded.
 */
export class Metrics implements MetricSource {
  private readonly kept = new Map<MetricKey, { readonly root: Branch; readonly all: Series[] }>();
  private readonly watched = new Map<MetricKey, () => Reading | Promise<Reading>>();

  count<Key extends KeyOfKind<'counter'>>(key: Key, values: LabelValues<Key>, amount = 1): void {
    this.series(key, values).value += amount;
  }

  /** The clocks of two machines can make a time negative. */
  time<Key extends KeyOfKind<'histogram'>>(key: Key, values: LabelValues<Key>, ms: number): void {
    const seconds = Math.max(0, ms) / 1000;
    const series = this.series(key, values);
    let index = 0;
    while (seconds > (BUCKETS[index] ?? Number.POSITIVE_INFINITY)) index++;
    series.buckets[index] = (series.buckets[index] ?? 0) + 1;
    series.value += seconds;
  }

  /** `read` is called at each scrape or export. If it fails, the metric is absent from that one. */
  watch(key: KeyOfKind<'gauge' | 'counter'>, read: () => Reading | Promise<Reading>): void {
    this.watched.set(key, read);
  }

  async points(key: MetricKey): Promise<readonly Point[]> {
    const read = this.watched.get(key);
    if (read === undefined) return this.kept.get(key)?.all ?? [];
    const reading = await within(READING_MS, async () => read());
    if (typeof reading === 'number') return [{ labels: {}, value: reading }];
    return (reading ?? []).map(([values, value]) => ({ labels: labelled(key, values), value }));
  }

  /** Prometheus' text format 0.0.4. */
  async text(): Promise<string> {
    return (await import('./prometheus.ts')).prometheusText(this);
  }

  private series(key: MetricKey, values: readonly string[], always = false): Series {
    let kept = this.kept.get(key);
    if (kept === undefined) {
      kept = { root: { next: new Map() }, all: [] };
      this.kept.set(key, kept);
    }
    let branch = kept.root;
    for (const value of values) {
      let next = branch.next.get(value);
      if (next === undefined) {
        if (kept.all.length >= MAX_SERIES && !always) return this.series(key, Array(values.length).fill('other'), true);
        next = { next: new Map() };
        branch.next.set(value, next);
      }
      branch = next;
    }
    if (branch.series === undefined) {
      branch.series = { labels: labelled(key, values), value: 0, buckets: Array(BUCKETS.length + 1).fill(0) };
      kept.all.push(branch.series);
    }
    return branch.series;
  }
}

/** Gives nothing if the work fails or is late. */
export function within<Result>(ms: number, work: () => Promise<Result>): Promise<Result | undefined> {
  return new Promise((resolve) => {
    const timer = setTimeout(() => resolve(undefined), ms);
    work()
      .then(resolve, () => resolve(undefined))
      .finally(() => clearTimeout(timer));
  });
}
