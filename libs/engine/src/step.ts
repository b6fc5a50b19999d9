import type { AbortReason, TnlAssociationId } from './envelopes.ts';
import type { Indication, Question } from './host-contract.ts';
import type { LocalId, PeerId } from './ids.ts';
import type { Instance, MachineId, Next, Ref, Scope, State } from './machine.ts';
import type { Outcome } from './outcomes.ts';
import type { InternalMessageId } from './receivers.ts';
import type { Table } from './tables.ts';
import type { Partition, Topology } from './topology.ts';
import type { OutboundMessages, Ports, Settings } from './vocabulary.ts';

/**
 * All that a handler can see and do. Nothing here does I/O: writes and effects are collected, and count only once
 * they are committed together. A handler that reads a record which is not in memory is stopped by an exception, and
 * run again with it. So a handler has no other side effect, takes time and ids from here, and catches only errors it knows.
 */
export interface Step {
  /** The node's time, which does not follow a step of the wall clock. */
  readonly now: number;
  /** Added to a time of the node, it gives the wall time that a host or a person is shown. */
  readonly wallOffset: number;
  readonly config: Settings;
  readonly partition: Partition;
  readonly topology: Topology;
  readonly ports: Ports;
  readonly store: StoreAccess;
  /** Whether a replica that knows only one TNL association for each interface may still own a partition. */
  readonly olderReplicas: boolean;

  get<Value>(table: Table<Value>, key: string): Value | undefined;
  put<Value>(table: Table<Value>, key: string, value: NoInfer<Value>): void;
  remove(table: Table<unknown>, key: string): void;

  /** Encodes and sends a message. With `streamKey`, a UE's id, it goes on that UE's stream. */
  sendOn<Name extends keyof OutboundMessages>(
    link: TnlAssociationId,
    type: Name,
    ies: OutboundMessages[Name],
    streamKey?: number,
  ): void;
  /** Closes every TNL association of an interface. */
  disconnect(link: TnlAssociationId): void;
  tell<Payload>(indication: Indication<Payload>, payload: NoInfer<Payload>): void;

  /** Begins a UE association in this partition, under a new id of ours. */
  open<S extends State, Events>(
    machine: MachineId<S, Events>,
    scope: Scope,
    begin: (self: Self<NoInfer<Events>>) => Next<NoInfer<S>>,
  ): Ref<Events>;
  /** Begins a machine that is not a UE association. None may be running at `machine.refAt` for the same key. */
  spawn<S extends State, Events>(
    machine: MachineId<S, Events>,
    scope: Scope,
    key: string,
    begin: (self: Self<NoInfer<Events>>) => Next<NoInfer<S>>,
  ): Ref<Events>;
  /** A machine of this partition. */
  instance(ref: Ref): Instance | undefined;
  /** This partition's machines on a TNL association, or only its UE associations with one id of the peer. */
  refs(link: TnlAssociationId, peerId?: PeerId): Ref[];

  /** Gives an event to a machine in any partition, after this handler. It is dropped if the machine does not take it. */
  signal<Events, Event extends keyof Events & string>(ref: Ref<Events>, event: Event, payload: Events[Event]): void;
  /** As `signal`, but the current command goes along, and is rejected if the machine drops the event. */
  forward<Events, Event extends keyof Events & string>(ref: Ref<Events>, event: Event, payload: Events[Event]): void;
  /** Ends a machine from outside, through its `aborted` handler if it has one. */
  abort(ref: Ref, reason: AbortReason): void;
  post<Payload>(message: InternalMessageId<Payload>, to: Partition, payload: NoInfer<Payload>): void;
  /** Gives the current command its outcome now. */
  reply<O extends Outcome>(outcome: O): void;
}

/** The store beyond single records. Most procedures need none of it. */
export interface StoreAccess {
  /** Loads many records in one round trip. Call it before a loop that reads them. */
  prefetch(table: Table<unknown>, keys: readonly string[]): void;
  /** The last parts of an owned table's keys of the form `folder/last`. */
  keys(table: Table<unknown>, folder: string): string[];
  /** Adds to a node-wide counter. Partitions do not conflict over counters. */
  count(counter: string, delta: number): void;
  /** Adds one, unless the counter has reached `limit`. */
  claim(counter: string, limit: number): boolean;
  /** The store is out of memory, so every `claim` fails. */
  readonly full: boolean;
  total(counter: string): number;
  /** In a UE family: a 32-bit id that no other partition gives. `inUse` is asked only once the pool has come round. */
  nextId(pool: string, inUse: (id: number) => boolean): number;
}

declare const timer: unique symbol;

/** Marks one of a machine's events as a timer. Its value is the tag with which the timer was started. */
export type Expiry = string & { readonly [timer]: true };

/** Marks one of a machine's events as a question. `answer` is absent if the host was late. */
export interface Answered<Answer> {
  readonly answer: Answer | undefined;
  readonly tag: string;
}

type NamesOf<Events, Payload> = { [Name in keyof Events]: Events[Name] extends Payload ? Name : never }[keyof Events] &
  string;

/**
 * The step of one machine. When the machine ends, its timers, questions and ids go with it.
 * A function that several machines share names only the events that it uses, or none.
 */
export type Self<Events = unknown> = MachineSelf<Events, NamesOf<Events, Expiry>, NamesOf<Events, Answered<unknown>>>;

export interface MachineSelf<out Events, in Timers extends string, in Questions extends string> extends Step {
  readonly ref: Ref<Events>;
  readonly link: TnlAssociationId;
  /** Only a UE association has an id. */
  readonly localId: LocalId;
  readonly peerIds: readonly PeerId[];
  /** The neighbour's name, as the scope gave it. */
  readonly neighbour: string;

  /** Names the UE that the machine is about, where the scope could not. */
  serve(ue: string): void;
  /** Takes an id of the peer into this association. Messages with any other are then inconsistent. */
  bind(peerId: PeerId): void;
  unbind(peerId: PeerId): void;
  send<Name extends keyof OutboundMessages>(type: Name, ies: OutboundMessages[Name]): void;

  /** Starts or restarts a timer. Its expiry is the event of the same name. `tag` tells several of one name apart. */
  readonly start: (timer: Timers, ms: number, tag?: string) => void;
  /** Asks the host. The answer is the event of the question's name, which a late host gives without an answer. */
  readonly ask: <Payload>(
    question: Question<Payload, unknown, unknown, Questions>,
    payload: NoInfer<Payload>,
    tag?: string,
  ) => void;
  /** Stops a timer, or withdraws a question so that neither its answer nor its lateness is heard. */
  readonly stop: (event: Timers | Questions, tag?: string) => void;

  /** Keeps the current command open until `settle`. If the machine ends first, the command gets that outcome. */
  hold(slot?: string): void;
  settle<O extends Outcome>(outcome: O, slot?: string): void;
}
