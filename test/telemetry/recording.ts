import { FAMILIES } from '@xnplane/engine';
import type { Variables } from '@xnplane/settings';
import { type Logger, Telemetry } from '@xnplane/telemetry';
import { EngineObserver } from '@xnplane/telemetry/engine';
import { MemoryHistory } from '@xnplane/telemetry/history';
import { createSampler } from '../../libs/adapters/telemetry/src/sampler.ts';
import type { FinishedSpan } from '../../libs/adapters/telemetry/src/span.ts';

/** An observer whose debug log, spans and metrics stay in memory. */
export class Recording {
  readonly lines: Record<string, unknown>[] = [];
  readonly spans: FinishedSpan[] = [];
  readonly telemetry: Telemetry;
  readonly kept: MemoryHistory;
  readonly observer: EngineObserver;

  constructor(variables: Variables = { OTEL_TRACES_SAMPLER: 'always_on' }, kept = new MemoryHistory()) {
    this.kept = kept;
    const at = (level: string) => (fields: object, message: string) => this.lines.push({ level, message, ...fields });
    const levels = Object.fromEntries(['debug', 'info', 'warn', 'error'].map((level) => [level, at(level)]));
    this.telemetry = new Telemetry({ ...levels, isLevelEnabled: () => true } as unknown as Logger);
    this.telemetry.tracing = { sampler: createSampler(variables), record: (span) => this.spans.push(span) };
    this.observer = new EngineObserver(this.telemetry, FAMILIES, 'memory', kept);
  }

  logged(message: string): Record<string, unknown>[] {
    return this.lines.filter((line) => line.message === message);
  }

  /** All that would have left the process. */
  async output(): Promise<string> {
    const history = [await this.observer.history.list({ limit: 1000 }), await this.observer.history.totals()];
    return JSON.stringify([this.lines, this.spans, history]) + (await this.telemetry.metrics.text());
  }
}
