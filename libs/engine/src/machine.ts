import type { AbortReason, CommandId, TnlAssociationId, Traceparent } from './envelopes.ts';
import type { LocalId, PeerId } from './ids.ts';
import type { Outcome, Result } from './outcomes.ts';
import type { Answered, Self, Step } from './step.ts';
import type { Partition } from './topology.ts';
import type { InboundMessages } from './vocabulary.ts';

export interface State {
  readonly name: string;
}

declare const events: unique symbol;

/** Names a running machine anywhere in the node: `partition/link/id`. `Events` is what it is known to take. */
export type Ref<Events = unknown> = string & { readonly [events]: Events };

export function partitionOf(ref: Ref): Partition {
  return ref.slice(0, ref.indexOf('/')) as Partition;
}

/** Where the UE association with one of our ids is, if it exists. */
export function associationRef(partition: Partition, link: TnlAssociationId, localId: LocalId): Ref {
  return `${partition}/${link}/${localId}` as Ref;
}

/** The `link` of a machine that belongs to no TNL association, and so outlives them all. */
export const NO_LINK: TnlAssociationId = '-';

export interface Scope {
  readonly link: TnlAssociationId;
  readonly neighbour?: string | undefined;
  /** The host's handle of the UE, for logs and traces. */
  readonly ue?: string | undefined;
  readonly peerId?: PeerId | undefined;
}

/** The stored form of a running machine. */
export interface Instance {
  readonly machine: string;
  readonly state: State;
  readonly link: TnlAssociationId;
  readonly neighbour?: string | undefined;
  readonly ue?: string | undefined;
  readonly localId?: LocalId | undefined;
  readonly peerIds: readonly PeerId[];
  /** The TNL association to which a UE association keeps, where that is not the first of its interface. */
  readonly via?: TnlAssociationId | undefined;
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
  /** Set where the timer waits for the host: the question's number in this partition. */
  readonly question?: number | undefined;
  /** Set where an attached host was asked, so that one which attaches later can be asked again. */
  readonly asked?: {
    readonly payload: unknown;
    readonly traceparent?: Traceparent;
    /** By the wall clock, where that differs from the node's time. */
    readonly deadline?: number;
  };
}

export class Ending {
  readonly outcome: Outcome;

  constructor(outcome: Outcome) {
    this.outcome = outcome;
  }
}

/** Ends the machine with a named result. Its `exit` runs, and the commands that it holds get this outcome. */
export function end(result: Result, details?: object): Ending {
  return new Ending(Object.assign({}, details, { result }));
}

export type Next<S> = S | Ending;

type AllEvents<Events> = InboundMessages & { aborted: AbortReason } & Events;

export type Handlers<From, To, Events> = {
  readonly [Event in keyof AllEvents<Events>]?: (
    state: From,
    event: AllEvents<Events>[Event],
    self: Self<Events>,
  ) => Next<To>;
};

/** A machine's name and types, by which other code finds its instances. */
export interface MachineId<S extends State, Events> {
  /** Stored with each instance, so it never changes. */
  readonly name: string;
  /** Where `spawn` puts the instance with this key: in this partition, unless another is given. */
  refAt(step: Step, link: TnlAssociationId, key: string, partition?: Partition): Ref<Events>;
  /** The state at `ref`, if an instance of this machine runs there, in this partition. */
  stateAt(step: Step, ref: Ref): S | undefined;
}

/** For a machine whose handlers are spread over files that must name it themselves. */
export function machineId<S extends State, Events>(name: string): MachineId<S, Events> {
  return {
    name,
    refAt: (step, link, key, partition = step.partition) =>
      `${partition}/${link}/${name}:${encodeURIComponent(key)}` as Ref<Events>,
    stateAt(step, ref) {
      const instance = step.instance(ref);
      return instance?.machine === name ? (instance.state as S) : undefined;
    },
  };
}

interface Behaviour<S extends State, Events> {
  readonly name: string;
  /** A message that the state has no handler for is a logical error. Any other such event is dropped. */
  readonly states: { readonly [Name in S['name']]: Handlers<Extract<S, { name: Name }>, S, Events> };
  /** For the events that the current state does not handle. */
  readonly always?: Handlers<S, S, Events>;
  /** Every ending passes here, with the last stored state, to give back what the machine holds. */
  exit?(state: S, outcome: Outcome, self: Self<Events>): void;
}

/**
 * `Events` maps the name of each event to its payload: `Expiry` for a timer, {@link Answered} for a question, and any
 * other type for a signal. A peer's messages need no entry.
 */
export interface Machine<S extends State, Events> extends MachineId<S, Events>, Behaviour<S, Events> {
  readonly kind: 'machine';
}

export function machine<S extends State, Events>(definition: Behaviour<S, Events>): Machine<S, Events> {
  return { kind: 'machine', ...machineId<S, Events>(definition.name), ...definition };
}

/** The handler of an event that the clause says to ignore. */
export function ignore<S>(state: S): S {
  return state;
}
