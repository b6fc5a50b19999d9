import { type Committed, type Family, familyOf, type Observer, type Partition, type Sampler } from '@xnplane/engine';
import { withoutMessage } from '../logger.ts';
import type { Metrics } from '../metrics.ts';
import type { Telemetry } from '../telemetry.ts';
import { ThrottledLog } from '../throttled-log.ts';
import { Counting } from './counting.ts';
import { Logging } from './logging.ts';
import { Spans, type StoreKind } from './spans.ts';

/** Gives what the engine commits to the metrics, the log and the traces. */
export class EngineObserver implements Observer {
  readonly sampler: Sampler | undefined;
  private readonly metrics: Metrics;
  private readonly log: ThrottledLog;
  private readonly sinks: { take(committed: Committed): void }[];

  constructor({ metrics, logger, tracing }: Telemetry, families: readonly Family[], store: StoreKind) {
    this.sampler = tracing?.sampler;
    this.metrics = metrics;
    this.log = new ThrottledLog(logger);
    this.sinks = [new Counting(metrics), new Logging(logger), ...(tracing ? [new Spans(tracing, store)] : [])];
    // An alert on an increase would miss the first count of a series that did not exist before.
    for (const family of families) {
      metrics.count('setAside', [family], 0);
      metrics.count('conflicts', [family], 0);
    }
  }

  committed(committed: Committed): void {
    for (const sink of this.sinks) {
      try {
        sink.take(committed);
      } catch (error) {
        this.log.write('error', 'cannot observe a commit', () => ({
          error: withoutMessage(String((error as Error).stack)),
        }));
      }
    }
  }

  conflicted(partition: Partition): void {
    this.metrics.count('conflicts', [familyOf(partition)]);
  }
}
