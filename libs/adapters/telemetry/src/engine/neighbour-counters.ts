import type { Attempt, Outcome } from '@xnplane/engine';
import { type Increment, MAX_CAUSES, MAX_SERIES, OTHER, OTHER_FAILURE } from '../history/store.ts';
import type { HistoryWriter } from '../history/writer.ts';
import type { Metrics } from '../metrics.ts';
import { endingOf } from './facets.ts';

/** So that one neighbour which tries every cause leaves room for the others. */
const MAX_CAUSES_IN_SERIES = 24;

interface Series extends Pick<Attempt, 'stage' | 'kind'> {
  readonly neighbour: string;
  readonly requested: Increment;
  readonly successful: Increment;
  readonly failures: Map<string, Increment>;
}

/**
 * Counts attempts by neighbour, in this process's metrics and in the node's totals. A series that has a neighbour's name
 * keeps it, and one that is full still counts each failure, so the sums hold at every bound.
 */
export class NeighbourCounters {
  private readonly metrics: Metrics;
  private readonly writer: HistoryWriter;
  private readonly byNeighbour = new Map<string, Series[]>();
  private seriesCount = 0;
  private causeCount = 0;

  constructor(metrics: Metrics, writer: HistoryWriter) {
    this.metrics = metrics;
    this.writer = writer;
  }

  requested(attempt: Attempt, name: string): void {
    const { stage, kind, neighbour, requested } = this.seriesOf(attempt, name);
    if (kind === 'addition') this.metrics.count('additionRequests', [stage, neighbour]);
    else this.metrics.count('handoverRequests', [stage, kind, neighbour]);
    this.writer.count(requested);
  }

  succeeded(attempt: Attempt, name: string): void {
    const { stage, kind, neighbour, successful } = this.seriesOf(attempt, name);
    if (kind === 'addition') this.metrics.count('additionSuccesses', [stage, neighbour]);
    else this.metrics.count('handoverSuccesses', [stage, kind, neighbour]);
    this.writer.count(successful);
  }

  failed(attempt: Attempt, name: string, outcome: Outcome): void {
    const { stage, kind, neighbour, requested, failures } = this.seriesOf(attempt, name);
    let { result, cause } = endingOf(outcome);
    let column = `${result} ${cause}`;
    if (!failures.has(column)) {
      if (failures.size < MAX_CAUSES_IN_SERIES && this.causeCount < MAX_CAUSES) this.causeCount++;
      else [result, cause, column] = [OTHER, OTHER, OTHER_FAILURE];
    }
    const increment = failures.get(column) ?? { ...requested, column, amount: 0 };
    failures.set(column, increment);
    if (kind === 'addition') this.metrics.count('additionFailures', [stage, neighbour, result, cause]);
    else this.metrics.count('handoverFailures', [stage, kind, neighbour, result, cause]);
    this.writer.count(increment);
  }

  private seriesOf(attempt: Attempt, neighbour: string): Series {
    const { stage, kind } = attempt;
    const known = this.byNeighbour.get(neighbour) ?? [];
    for (const series of known) if (series.stage === stage && series.kind === kind) return series;
    if (neighbour !== OTHER && this.seriesCount >= MAX_SERIES) return this.seriesOf(attempt, OTHER);
    const increment = (column: string): Increment => ({ measure: `${kind} ${stage}`, neighbour, column, amount: 0 });
    const [requested, successful] = [increment('requested'), increment('successful')];
    const series = { stage, kind, neighbour, requested, successful, failures: new Map() };
    this.byNeighbour.set(neighbour, [...known, series]);
    this.seriesCount++;
    // A ratio would be absent, and not 0, for a neighbour with which nothing has succeeded.
    if (kind === 'addition') this.metrics.count('additionSuccesses', [stage, neighbour], 0);
    else this.metrics.count('handoverSuccesses', [stage, kind, neighbour], 0);
    return series;
  }
}
