/** OpenTelemetry's Node SDK. This module is loaded only when something is exported, to keep the start short. */
import { hostname } from 'node:os';
import {
  context,
  DiagLogLevel,
  diag,
  SpanKind,
  SpanStatusCode,
  TraceFlags,
  type Tracer,
  trace,
} from '@opentelemetry/api';
import { diagLogLevelFromString, millisToHrTime, setGlobalErrorHandler } from '@opentelemetry/core';
import { defaultResource, detectResources, envDetector, resourceFromAttributes } from '@opentelemetry/resources';
import { NodeSDK, type NodeSDKConfiguration } from '@opentelemetry/sdk-node';
import { AlwaysOnSampler } from '@opentelemetry/sdk-trace';
import type { Config, Variables } from '@xnplane/settings';
import { type Logger, reasonOf } from './logger.ts';
import { readersOf } from './otlp-metrics.ts';
import type { MetricSource } from './points.ts';
import { createSampler } from './sampler.ts';
import type { FinishedSpan, Tracing } from './span.ts';
import { ThrottledLog } from './throttled-log.ts';
import { contextOf, idsOf } from './trace-context.ts';

const OF_THIS_POD = /^k8s\.(pod|node)\./;

export interface SdkOptions {
  readonly service: string;
  readonly node: Config['node'];
  readonly logger: Logger;
  /** The other services that this process makes spans for. It is absent if the process makes no spans at all. */
  readonly spansFor: readonly string[] | undefined;
}

export class Sdk {
  private readonly options: SdkOptions;
  private readonly variables: Variables;
  private readonly log: ThrottledLog;
  private readonly started: NodeSDK[] = [];

  /** The variables must have passed `usableVariables`. */
  constructor(options: SdkOptions, variables: Variables) {
    this.options = options;
    this.variables = variables;
    this.log = new ThrottledLog(options.logger);
    // The SDK reads only the process's environment. If it saw a log level there, it would print lines that are not JSON.
    const { OTEL_LOG_LEVEL: level, ...others } = variables;
    for (const name of Object.keys(process.env)) if (name.startsWith('OTEL_')) delete process.env[name];
    Object.assign(process.env, others);
    setGlobalErrorHandler((error) => this.cannotExport(error));
    // Only the text is taken: the further arguments can hold an exporter's headers, and so a token.
    const at = (level: 'debug' | 'info' | 'warn') => (text: string) =>
      this.log.write(level, 'OpenTelemetry', () => ({ text: String(text) }));
    diag.setLogger(
      { error: at('warn'), warn: at('warn'), info: at('info'), debug: at('debug'), verbose: at('debug') },
      diagLogLevelFromString(level) ?? DiagLogLevel.WARN,
    );
  }

  exportMetrics(metrics: MetricSource): void {
    this.attempt(() => this.start(undefined, { spanProcessors: [], metricReaders: readersOf(metrics) }));
  }

  exportTraces(): Tracing | undefined {
    return this.attempt(() => ({ sampler: createSampler(this.variables), record: this.spanRecorder() }));
  }

  async shutdown(): Promise<void> {
    await Promise.all(this.started.map((sdk) => sdk.shutdown().catch((error) => this.cannotExport(error))));
  }

  /** An exporter that cannot be set up, such as one with a bad certificate, must not stop the node. */
  private attempt<Result>(setUp: () => Result): Result | undefined {
    try {
      return setUp();
    } catch (error) {
      this.cannotExport(error);
      return undefined;
    }
  }

  private cannotExport(error: unknown): void {
    this.log.write('warn', 'cannot export', () => ({ reason: reasonOf(error) }));
  }

  /** A span reaches the SDK when it is over. It was sampled and given its id before, so the SDK decides neither. */
  private spanRecorder(): (span: FinishedSpan) => void {
    let ids = { traceId: '', spanId: '' };
    const tracers = new Map<string | undefined, Tracer>();
    // A provider has one resource, so each service needs its own. NodeSDK gives it only by way of the global one.
    for (const service of [undefined, ...(this.options.spansFor ?? [])]) {
      this.start(service, {
        metricReaders: [],
        sampler: new AlwaysOnSampler(),
        idGenerator: { generateTraceId: () => ids.traceId, generateSpanId: () => ids.spanId },
      });
      tracers.set(service, trace.getTracer('xnplane'));
      trace.disable();
    }
    return ({ name, kind, service, id, parent, link, start, end, attributes, failure }) => {
      ids = idsOf(id);
      const span = (tracers.get(service) ?? tracers.get(undefined))?.startSpan(
        name,
        {
          kind: SpanKind[kind],
          startTime: millisToHrTime(start),
          attributes: Object.fromEntries(Object.entries(attributes).filter(([, value]) => value !== undefined)),
          links: link ? [{ context: { ...idsOf(link), traceFlags: TraceFlags.SAMPLED } }] : [],
        },
        contextOf(parent),
      );
      if (failure) span?.setStatus({ code: SpanStatusCode.ERROR, message: failure });
      span?.end(millisToHrTime(Math.max(start, end)));
    };
  }

  /** The resource comes from the variables alone. No detector asks the machine or a cloud. */
  private start(other: string | undefined, signal: Partial<NodeSDKConfiguration>): void {
    const { service, node } = this.options;
    const instance = `${hostname()}-${process.pid}`;
    const ours = {
      'service.namespace': 'xnplane',
      'service.name': service,
      'xnplane.node.plmn': node.plmn,
      'xnplane.node.id': node.id,
      // A span that this process makes for another service does not know which replica of that service did the work.
      [other === undefined ? 'service.instance.id' : 'xnplane.recorded_by']: instance,
    };
    const given = Object.entries(detectResources({ detectors: [envDetector] }).attributes).filter(
      ([name]) => other === undefined || !OF_THIS_POD.test(name),
    );
    const resource = defaultResource()
      .merge(resourceFromAttributes(ours))
      .merge(resourceFromAttributes(Object.fromEntries(given)))
      .merge(resourceFromAttributes(other === undefined ? {} : { 'service.name': other }));
    const sdk = new NodeSDK({
      resource,
      autoDetectResources: false,
      logRecordProcessors: [],
      textMapPropagator: null,
      ...signal,
    });
    sdk.start();
    // No span is ever the active one, and following a context through every promise would slow them all.
    context.disable();
    this.started.push(sdk);
  }
}
