/** Converts between OpenTelemetry's contexts and the `traceparent` text that the engine stores and passes on. */
import { type Context, defaultTextMapGetter, ROOT_CONTEXT, trace } from '@opentelemetry/api';
import { W3CTraceContextPropagator } from '@opentelemetry/core';
import type { Traceparent } from '@xnplane/engine';

const propagator = new W3CTraceContextPropagator();

/** The context in which the header's span is the parent. A header that is not valid counts as absent. */
export function contextOf(traceparent: unknown): Context {
  return propagator.extract(ROOT_CONTEXT, { traceparent }, defaultTextMapGetter);
}

/** The header in the form of version 00, which is all that is understood of a later version. */
export function parseTraceparent(header: unknown): Traceparent | undefined {
  const span = trace.getSpanContext(contextOf(header));
  return span && traceparentOf(span.traceId, span.spanId, span.traceFlags);
}

export function traceparentOf(traceId: string, spanId: string, flags: number): Traceparent {
  return `00-${traceId}-${spanId}-${flags.toString(16).padStart(2, '0')}`;
}

export function idsOf(span: Traceparent): { traceId: string; spanId: string } {
  return { traceId: span.slice(3, 35), spanId: span.slice(36, 52) };
}
