/** Puts OpenTelemetry's samplers behind the engine's `Sampler`, since the engine decides before any span exists. */
import { type Context, SpanKind, TraceFlags } from '@opentelemetry/api';
import {
  AlwaysOffSampler,
  AlwaysOnSampler,
  type Sampler as OtelSampler,
  ParentBasedSampler,
  RandomIdGenerator,
  SamplingDecision,
  type SamplingResult,
  TraceIdRatioBasedSampler,
} from '@opentelemetry/sdk-trace';
import type { Sampler, Traceparent } from '@xnplane/engine';
import type { Variables } from '@xnplane/settings';
import { contextOf, idsOf, traceparentOf } from './trace-context.ts';

const DEFAULT_PER_SECOND = 10;
const DEFAULT_RATIO = 0.001;

/** Records the first traces of each second, so that a quiet node shows everything, and a small share of the rest. */
class DefaultSampler implements OtelSampler {
  private readonly now: () => number;
  private readonly rest = new TraceIdRatioBasedSampler(DEFAULT_RATIO);
  private second = 0;
  private taken = 0;

  constructor(now: () => number) {
    this.now = now;
  }

  shouldSample(context: Context, traceId: string): SamplingResult {
    const second = Math.floor(this.now() / 1000);
    if (second !== this.second) [this.second, this.taken] = [second, 0];
    if (++this.taken <= DEFAULT_PER_SECOND) return { decision: SamplingDecision.RECORD_AND_SAMPLED };
    return this.rest.shouldSample(context, traceId);
  }
}

function samplerNamed(name: string | undefined, ratio: number, now: () => number): OtelSampler {
  if (name === 'always_on') return new AlwaysOnSampler();
  if (name === 'always_off') return new AlwaysOffSampler();
  if (name === 'traceidratio') return new TraceIdRatioBasedSampler(ratio);
  const [, root] = /^parentbased_(.+)/.exec(name ?? '') ?? [];
  return new ParentBasedSampler({ root: root ? samplerNamed(root, ratio, now) : new DefaultSampler(now) });
}

/** The variables must have passed `usableVariables`. */
export function createSampler(variables: Variables, now: () => number = Date.now): Sampler {
  const sampler = samplerNamed(variables.OTEL_TRACES_SAMPLER, Number(variables.OTEL_TRACES_SAMPLER_ARG ?? 1), now);
  const ids = new RandomIdGenerator();
  const spanIn = (traceId: string): Traceparent => traceparentOf(traceId, ids.generateSpanId(), TraceFlags.SAMPLED);
  return {
    child: (parent) => spanIn(idsOf(parent).traceId),
    sample(parent) {
      const traceId = parent ? idsOf(parent).traceId : ids.generateTraceId();
      const { decision } = sampler.shouldSample(contextOf(parent), traceId, '', SpanKind.INTERNAL, {}, []);
      return decision === SamplingDecision.RECORD_AND_SAMPLED ? spanIn(traceId) : undefined;
    },
  };
}
