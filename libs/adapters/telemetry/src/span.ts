import type { Sampler, Traceparent } from '@xnplane/engine';

export type Attributes = Record<string, string | number | boolean | undefined>;

/** A span that is over. Its times are in milliseconds since 1970. */
export interface FinishedSpan {
  readonly name: string;
  readonly kind: 'INTERNAL' | 'SERVER' | 'CLIENT' | 'PRODUCER' | 'CONSUMER';
  /** The service that did the work, where that is not this one. */
  readonly service?: string | undefined;
  readonly id: Traceparent;
  readonly parent: Traceparent | undefined;
  readonly link?: Traceparent | undefined;
  readonly start: number;
  readonly end: number;
  readonly attributes: Attributes;
  /** Why its status is an error. */
  readonly failure?: string | undefined;
}

export interface Tracing {
  readonly sampler: Sampler;
  record(span: FinishedSpan): void;
}
