import type { Server } from 'node:http';
import type { Sampler } from '@xnplane/engine';
import type { Address, Config, Variables } from '@xnplane/settings';
import type { Logger } from './logger.ts';
import { Metrics, within } from './metrics.ts';
import { serveProbes } from './probes.ts';
import type { Sdk } from './sdk.ts';
import type { FinishedSpan } from './span.ts';
import { createSampler } from './trace-context.ts';

/** A collector that is gone must not hold up a shutdown. */
const FLUSH_MS = 3000;

export interface TelemetryOptions {
  readonly service: string;
  readonly node: Config['node'];
  readonly logger: Logger;
  readonly health: Address | undefined;
  ready(): boolean;
  /** The other services that it makes spans for. Absent in a process that makes none at all. */
  readonly spansFor: readonly string[] | undefined;
}

export interface Tracing {
  readonly sampler: Sampler;
  record(span: FinishedSpan): void;
}

/** The SDK would export to localhost by default. Here a signal needs an exporter or an endpoint to be named. */
export function isExported(signal: 'TRACES' | 'METRICS', variables: Variables): boolean {
  const read = (name: string): string | undefined => variables[`OTEL_${name}`]?.trim().toLowerCase() || undefined;
  if (read('SDK_DISABLED') === 'true') return false;
  const exporters = read(`${signal}_EXPORTER`)?.split(/\s*,\s*/);
  if (exporters) return !exporters.includes('none') && exporters.some((name) => name !== 'prometheus');
  return (read(`EXPORTER_OTLP_${signal}_ENDPOINT`) ?? read('EXPORTER_OTLP_ENDPOINT')) !== undefined;
}

/** The logs, metrics and traces of one process. */
export class Telemetry {
  readonly logger: Logger;
  readonly metrics: Metrics = new Metrics();
  tracing: Tracing | undefined;
  private sdk: Sdk | undefined;
  private server: Server | undefined;

  /** Serves the probes, and exports what the `OTEL_*` variables ask for. */
  static async start(options: TelemetryOptions): Promise<Telemetry> {
    const telemetry = new Telemetry(options.logger);
    const { metrics } = telemetry;
    metrics.watch('ready', () => Number(options.ready()));
    metrics.watch('memory', () => process.memoryUsage.rss());
    metrics.watch('cpu', () => {
      const { user, system } = process.cpuUsage();
      return (user + system) / 1e6;
    });
    if (options.health) telemetry.server = await serveProbes(options.health, options.ready, metrics);
    const sampler = options.spansFor && isExported('TRACES', process.env) ? createSampler(process.env) : undefined;
    const withMetrics = isExported('METRICS', process.env);
    if (sampler === undefined && !withMetrics) return telemetry;
    const sdk = new (await import('./sdk.ts')).Sdk(options);
    telemetry.sdk = sdk;
    if (withMetrics) sdk.exportMetrics(metrics);
    if (sampler) telemetry.tracing = { sampler, record: sdk.exportSpans() };
    return telemetry;
  }

  constructor(logger: Logger) {
    this.logger = logger;
  }

  /** Sends what is left. */
  async close(): Promise<void> {
    this.server?.close().closeAllConnections();
    await within(FLUSH_MS, async () => this.sdk?.shutdown());
  }
}
