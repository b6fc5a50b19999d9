import {
  type Committed,
  type Family,
  familyOf,
  type History,
  type Observer,
  type Partition,
  type Sampler,
} from '@xnplane/engine';
import { MemoryHistory } from '../history/memory-history.ts';
import { HistoryReader } from '../history/reader.ts';
import type { HistoryStore } from '../history/store.ts';
import { HistoryWriter } from '../history/writer.ts';
import { withoutMessage } from '../logger.ts';
import type { Metrics } from '../metrics.ts';
import type { Telemetry } from '../telemetry.ts';
import { ThrottledLog } from '../throttled-log.ts';
import { Chronicle } from './chronicle.ts';
import { Counting } from './counting.ts';
import { Logging } from './logging.ts';
import { NeighbourCounters } from './neighbour-counters.ts';
import { Spans, type StoreKind } from './spans.ts';

/** Gives what the engine commits to the metrics, the history, the log and the traces. */
export class EngineObserver implements Observer {
  readonly sampler: Sampler | undefined;
  readonly history: History;
  private readonly writer: HistoryWriter;
  private readonly metrics: Metrics;
  private readonly log: ThrottledLog;
  private readonly sinks: { take(committed: Committed): void }[];

  constructor(
    { metrics, logger, tracing }: Telemetry,
    families: readonly Family[],
    store: StoreKind,
    kept: HistoryStore = new MemoryHistory(),
  ) {
    this.sampler = tracing?.sampler;
    this.metrics = metrics;
    this.log = new ThrottledLog(logger);
    this.writer = new HistoryWriter(kept, this.log);
    this.history = new HistoryReader(kept, () => this.flush());
    const chronicle = new Chronicle(this.writer, new NeighbourCounters(metrics, this.writer));
    this.sinks = [
      new Counting(metrics),
      chronicle,
      new Logging(logger),
      ...(tracing ? [new Spans(tracing, store)] : []),
    ];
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

  /** Writes what the history does not have yet. */
  flush(): Promise<void> {
    return this.writer.flush();
  }

  conflicted(partition: Partition): void {
    this.metrics.count('conflicts', [familyOf(partition)]);
  }
}
