import type { Messages } from '@xnplane/xnap';
import type { AbortReason, CommandId, LinkId, Outcome, Traceparent } from './envelopes.ts';
import type { Place } from './places.ts';
import type { Self } from './step.ts';

export interface State {
  readonly name: string;
}

/** Names a running machine anywhere in the node: `place/link/id`. */
// biome-ignore lint/suspicious/noExplicitAny: a bare Ref must stand for a machine with any events, in both directions
export type Ref<Events = any> = string & { readonly events?: Events };

export function placeOf(ref: Ref): Place {
  return ref.slice(0, ref.indexOf('/')) as Place;
}

/** The link of a machine that belongs to none, and so outlives them all. */
export const NO_LINK: LinkId = '-';

export interface Scope {
  readonly link: LinkId;
  readonly neighbour?: string | undefined;
  /** The host's handle of the UE, for logs and traces. */
  readonly ue?: string | undefined;
  readonly peerId?: number | undefined;
}

/** The stored form of a running machine. */
export interface Instance {
  readonly machine: string;
  readonly state: State;
  readonly link: LinkId;
  readonly neighbour?: string | undefined;
  readonly ue?: string | undefined;
  readonly localId?: number | undefined;
  readonly peerIds: readonly number[];
  readonly since: number;
  readonly timers: readonly Timer[];
  readonly held: readonly { readonly slot: string; readonly command: CommandId }[];
  /** Only while it waits for something, in a trace that is recorded. */
  readonly trace?: ProcedureTrace | undefined;
}

export interface ProcedureTrace {
  readonly span: Traceparent;
  readonly parent: Traceparent | undefined;
  readonly since: number;
}

export interface Timer {
  readonly event: string;
  readonly tag: string;
  readonly deadline: number;
  /** Set where the timer waits for the host: the question's number in this place. */
  readonly question?: number | undefined;
}

export class Ending {
  readonly outcome: Outcome;

  constructor(outcome: Outcome) {
    this.outcome = outcome;
  }
}

/** Ends the machine with a named result. Its `exit` runs, and the commands that it holds get this outcome. */
export function end(result: string, details?: object): Ending {
  return new Ending({ ...details, result });
}

export type Next<S> = S | Ending;

/** The host's answer to a question. It is absent if the host was late. */
export interface Answered<Answer> {
  readonly answer: Answer | undefined;
  readonly tag: string;
}

type AllEvents<Events> = Messages & { aborted: AbortReason } & Events;

export type Handlers<From, To, Events> = {
  readonly [Event in keyof AllEvents<Events>]?: (state: From, event: AllEvents<Events>[Event], self: Self) => Next<To>;
};

/** `Events` maps the names of the machine's timers, questions and signals to their payloads. Messages go by their type. */
export interface Machine<S extends State, Events> {
  readonly kind: 'machine';
  /** Stored with each instance, so it never changes. */
  readonly name: string;
  /** A message that the state has no handler for is a logical error. Any other such event is dropped. */
  readonly states: { readonly [Name in S['name']]: Handlers<Extract<S, { name: Name }>, S, Events> };
  /** For the events that the current state does not handle. */
  readonly always?: Handlers<S, S, Events>;
  /** Every ending passes here, with the last state, to give back what the machine holds. */
  exit?(state: S, outcome: Outcome, self: Self): void;
}

export function machine<S extends State, Events>(definition: Omit<Machine<S, Events>, 'kind'>): Machine<S, Events> {
  return { kind: 'machine', ...definition };
}

/** The handler of an event that the clause says to ignore. */
export function ignore<S>(state: S): S {
  return state;
}
