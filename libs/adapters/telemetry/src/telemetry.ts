import type { Server } from 'node:http';
import type { Address } from '@xnplane/settings';
import type { Logger } from './logger.ts';
import { Metrics, within } from './metrics.ts';
import { isExported, usableVariables } from './otel-variables.ts';
import { serveProbes } from './probes.ts';
import type { Sdk, SdkOptions } from './sdk.ts';
import type { Tracing } from './span.ts';

/** A collector that is gone must not hold up a shutdown. */
const FLUSH_MS = 3000;

export interface TelemetryOptions extends SdkOptions {
  readonly health: Address | undefined;
  ready(): boolean;
  /** False in a process that is ready, but stands by for another. */
  active?(): boolean;
  /** False once the process is stuck for good. */
  readonly alive?: () => boolean;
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
    if (options.health)
      telemetry.server = await serveProbes(options.health, options.ready, metrics, options.active, options.alive);
    const variables = usableVariables(process.env, (variable, expected) =>
      options.logger.warn({ variable, expected }, 'ignoring an unsupported value'),
    );
    const withTraces = options.spansFor !== undefined && isExported('TRACES', variables);
    const withMetrics = isExported('METRICS', variables);
    if (!withTraces && !withMetrics) return telemetry;
    const sdk = new (await import('./sdk.ts')).Sdk(options, variables);
    telemetry.sdk = sdk;
    if (withMetrics) sdk.exportMetrics(metrics);
    if (withTraces) telemetry.tracing = sdk.exportTraces();
    return telemetry;
  }

  constructor(logger: Logger) {
    this.logger = logger;
  }

  /** Exports the spans and metrics that are still held. */
  async close(): Promise<void> {
    this.server?.close().closeAllConnections();
    await within(FLUSH_MS, async () => this.sdk?.shutdown());
  }
}
