/** The OpenTelemetry SDK is reached only through this module, which is loaded only when something is exported. */
import { hostname } from 'node:os';
import {
  context,
  DiagLogLevel,
  diag,
  ROOT_CONTEXT,
  type SpanContext,
  SpanKind,
  SpanStatusCode,
  TraceFlags,
  type Tracer,
  trace,
} from '@opentelemetry/api';
import { diagLogLevelFromString, millisToHrTime, setGlobalErrorHandler } from '@opentelemetry/core';
import { defaultResource, detectResources, envDetector, resourceFromAttributes } from '@opentelemetry/resources';
import { NodeSDK, type NodeSDKConfiguration, tracing } from '@opentelemetry/sdk-node';
import type { Traceparent } from '@xnplane/engine';
import { reasonOf } from './logger.ts';
import type { Metrics } from './metrics.ts';
import { readersOf } from './otlp-metrics.ts';
import type { FinishedSpan } from './span.ts';
import type { TelemetryOptions } from './telemetry.ts';
import { ThrottledLog } from './throttled-log.ts';
import { idsOf } from './trace-context.ts';

const contextOf = (span: Traceparent): SpanContext => ({ ...idsOf(span), traceFlags: TraceFlags.SAMPLED });

export class Sdk {
  private readonly options: TelemetryOptions;
  private readonly log: ThrottledLog;
  private readonly started: NodeSDK[] = [];
  private readonly level = diagLogLevelFromString(process.env.OTEL_LOG_LEVEL) ?? DiagLogLevel.WARN;

  constructor(options: TelemetryOptions) {
    this.options = options;
    this.log = new ThrottledLog(options.logger);
    setGlobalErrorHandler((error) => this.log.write('warn', 'cannot export', () => ({ reason: reasonOf(error) })));
    // With this variable, the SDK would put lines that are not JSON on the console.
    delete process.env.OTEL_LOG_LEVEL;
    // Only the text is taken: the further arguments can hold an exporter's headers, and so a token.
    const at = (level: 'debug' | 'info' | 'warn') => (text: string) =>
      this.log.write(level, 'OpenTelemetry', () => ({ text: String(text) }));
    diag.setLogger(
      { error: at('warn'), warn: at('warn'), info: at('info'), debug: at('debug'), verbose: at('debug') },
      this.level,
    );
  }

  exportMetrics(metrics: Metrics): void {
    this.start(undefined, { spanProcessors: [], metricReaders: readersOf(metrics) });
  }

  /** The engine has sampled these spans, and has given out their ids, so the SDK is told both. */
  exportSpans(): (span: FinishedSpan) => void {
    let ids = { traceId: '', spanId: '' };
    const tracers = new Map<string | undefined, Tracer>();
    // A provider has one resource, so each service needs its own. NodeSDK gives it only by way of the global one.
    for (const service of [undefined, ...(this.options.spansFor ?? [])]) {
      this.start(service, {
        metricReaders: [],
        sampler: new tracing.AlwaysOnSampler(),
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
          links: link ? [{ context: contextOf(link) }] : [],
        },
        parent ? trace.setSpanContext(ROOT_CONTEXT, contextOf(parent)) : ROOT_CONTEXT,
      );
      if (failure) span?.setStatus({ code: SpanStatusCode.ERROR, message: failure });
      span?.end(millisToHrTime(Math.max(start, end)));
    };
  }

  async shutdown(): Promise<void> {
    const results = await Promise.allSettled(this.started.map((sdk) => sdk.shutdown()));
    for (const result of results)
      if (result.status === 'rejected') this.options.logger.warn({ reason: reasonOf(result.reason) }, 'cannot export');
  }

  /** The resource comes from the variables alone. No detector asks the machine or a cloud. */
  private start(other: string | undefined, signal: Partial<NodeSDKConfiguration>): void {
    const { service, node } = this.options;
    const ours = {
      'service.namespace': 'xnplane',
      'service.name': service,
      'xnplane.node.plmn': node.plmn,
      'xnplane.node.id': node.id,
      ...(other === undefined && { 'service.instance.id': `${hostname()}-${process.pid}` }),
    };
    const resource = defaultResource()
      .merge(resourceFromAttributes(ours))
      .merge(detectResources({ detectors: [envDetector] }))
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
