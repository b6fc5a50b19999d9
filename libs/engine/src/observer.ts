import type { MessageInfo } from '@xnplane/aper';
import type { Attempts, HandoverVariant } from './attempts.ts';
import type { Input, TnlAssociationId, Traceparent } from './envelopes.ts';
import type { History } from './history.ts';
import type { Instance, ProcedureTrace, Ref, State } from './machine.ts';
import type { Outcome } from './outcomes.ts';
import type { Partition } from './topology.ts';

/** Gives span ids. It records nothing, because a step that asks for one may be run again, or undone. */
export interface Sampler {
  /** The first span of a trace, or one below a host's span. Nothing, if the trace is not to be recorded. */
  sample(parent: Traceparent | undefined): Traceparent | undefined;
  child(parent: Traceparent): Traceparent;
}

/** Which machine something is about. */
export type Subject = Pick<Instance, 'machine' | 'link' | 'neighbour' | 'ue' | 'localId' | 'peerIds' | 'since'>;

/** The part that one input has in one trace. An input that reaches the machines of several traces has several. */
export interface Visit {
  readonly span: Traceparent;
  readonly parent: Traceparent | undefined;
  /** A span of another trace that led here. */
  readonly link?: Traceparent | undefined;
  subject?: Subject | undefined;
}

/** All that is told of a message. Its other IEs can hold keys. */
export interface MessageSummary {
  readonly link: TnlAssociationId;
  /** Absent where it does not decode, or its procedure is unknown. */
  readonly type: string | undefined;
  readonly info: MessageInfo | undefined;
  readonly cause: unknown;
  readonly receiverId: number | undefined;
  readonly senderId: number | undefined;
  /** The same in a request and in its answer. */
  readonly requesterId: number | undefined;
  /** Of a HANDOVER REQUEST. */
  readonly variant: HandoverVariant | undefined;
  /** Of a message that carries a UE's PDU sessions. The list is the message's own, so nothing may keep it. */
  readonly sessions: readonly SessionSummary[] | undefined;
}

/** A message that is refused for its syntax may lack any IE. */
export interface SessionSummary {
  readonly pduSessionId?: number;
  readonly sNSSAI?: { readonly sst: number; readonly sd?: number | undefined };
}

/** One handler's run in one machine. */
export interface Transition {
  readonly ref: Ref;
  /** The transition within which this machine was begun. */
  readonly outer: Transition | undefined;
  readonly attempts: Attempts | undefined;
  /** Its facts are among those from `first` up to `end`. */
  readonly first: number;
  end: number;
  subject: Subject;
  /** The states can hold keys. A machine that begins has none before, and one that ends has none after. */
  before: State | undefined;
  after: State | undefined;
  outcome: Outcome | undefined;
  /** Whether it has a timer or a command afterwards. */
  waits: boolean;
}

export type Activity =
  | { readonly kind: 'began'; readonly subject: Subject }
  /** With an outcome the machine has ended. Without one it lives on, and only its span has. */
  | {
      readonly kind: 'concluded';
      readonly subject: Subject;
      readonly outcome: Outcome | undefined;
      readonly trace: ProcedureTrace | undefined;
    }
  /** A command of the host has its outcome. */
  | { readonly kind: 'answered'; readonly outcome: Outcome }
  /** The time for a question ran out. */
  | { readonly kind: 'unanswered'; readonly name: string; readonly subject: Subject }
  | { readonly kind: 'sent'; readonly message: MessageSummary }
  | {
      readonly kind: 'question' | 'indication';
      readonly name: string;
      /** It can hold keys. */
      readonly payload: unknown;
      readonly subject: Subject | undefined;
      readonly span: Traceparent | undefined;
    }
  | { readonly kind: 'set-aside'; readonly error: string; readonly subject: Subject | undefined };

export interface Fact {
  readonly activity: Activity;
  /** `null` in a trace that is not recorded. `undefined` before the input has found one, and so in its first visit. */
  readonly visit: Visit | null | undefined;
  /** Absent outside a machine. */
  readonly within: Transition | undefined;
}

/** What came of one input. */
export interface InputReport {
  readonly input: Input;
  /** Absent for a copy, so that each message counts once. */
  received: MessageSummary | undefined;
  /** Who sent a message that found no UE association, if its interface is set up. */
  sender: string | undefined;
  readonly visits: Visit[];
  readonly transitions: Transition[];
  readonly facts: Fact[];
}

export interface Committed {
  readonly partition: Partition;
  readonly accounts: readonly InputReport[];
  readonly committingAt: number;
  readonly committedAt: number;
  /** These times are the wall clock's. It is this far ahead of the node's time, which a subject's `since` is in. */
  readonly wallOffset: number;
  /** Settles once the effects have left. Absent if they already have. */
  readonly leaving: Promise<void> | undefined;
}

/** Hears only what is committed, so nothing twice and nothing that was undone. It must not throw. */
export interface Observer {
  /** Absent while tracing is off. */
  readonly sampler: Sampler | undefined;
  readonly history?: History;
  committed(committed: Committed): void;
  conflicted(partition: Partition): void;
}

export function traceIdOf(span: Traceparent): string {
  return span.slice(3, 35);
}
