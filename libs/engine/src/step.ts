import type { Config } from '@xnplane/config';
import type { MessageName, Messages } from '@xnplane/xnap';
import type { Command, Indication, Note, Question } from './definitions.ts';
import type { AbortReason, LinkId, Outcome } from './envelopes.ts';
import type { Instance, Machine, Next, Ref, Scope, State } from './machine.ts';
import type { Place, Topology } from './places.ts';
import type { AnyMessageName, AnyMessages } from './routing/protocols.ts';
import type { Table } from './tables.ts';

/**
 * All that a handler can see and do. Nothing here does I/O: writes and effects are collected, and count only once
 * they are committed together. A handler that reads a record which is not in memory is stopped by an exception, and
 * run again with it. So a handler has no other side effect, takes time and ids from here, and catches only errors it knows.
 */
export interface Step {
  readonly now: number;
  readonly config: Config;
  readonly place: Place;
  readonly topology: Topology;

  get<Value>(table: Table<Value>, key: string): Value | undefined;
  put<Value>(table: Table<Value>, key: string, value: NoInfer<Value>): void;
  remove(table: Table<unknown>, key: string): void;
  /** Loads many records in one round trip. Call it before a loop that reads them. */
  prefetch(table: Table<unknown>, keys: readonly string[]): void;
  /** The last parts of an owned table's keys of the form `folder/last`. */
  keys(table: Table<unknown>, folder: string): string[];

  /** Adds to a node-wide counter. Places do not conflict over counters. */
  count(counter: string, delta: number): void;
  /** Adds one, unless the counter has reached `limit`. */
  claim(counter: string, limit: number): boolean;
  total(counter: string): number;
  /** In a UE family: a 32-bit id that no other place gives. `inUse` is asked only once the pool has come round. */
  nextId(pool: string, inUse: (id: number) => boolean): number;

  /** Encodes and sends a message. With `lane`, a UE's id, it goes on that UE's stream. */
  sendOn<Name extends MessageName>(link: LinkId, type: Name, ies: Messages[Name], lane?: number): void;
  /** An NGAP message is `ngap:Name`, here as in a machine's events and for a receiver. */
  sendOn<Name extends AnyMessageName>(link: LinkId, type: Name, ies: AnyMessages[Name], lane?: number): void;
  disconnect(link: LinkId): void;
  tell<Payload>(indication: Indication<Payload>, payload: NoInfer<Payload>): void;

  /** Begins a UE association here, under a new UE XnAP ID. */
  open<S extends State, Events>(
    machine: Machine<S, Events>,
    scope: Scope,
    begin: (self: Self) => Next<NoInfer<S>>,
  ): Ref<Events>;
  /** Begins a machine here that is not a UE association. There must be none at `refOf` for the same link and key. */
  spawn<S extends State, Events>(
    machine: Machine<S, Events>,
    scope: Scope,
    key: string,
    begin: (self: Self) => Next<NoInfer<S>>,
  ): Ref<Events>;
  refOf<S extends State, Events>(machine: Machine<S, Events>, link: LinkId, key: string, place?: Place): Ref<Events>;
  /** A machine of this place. */
  instance(ref: Ref): Instance | undefined;
  stateOf<S extends State, Events>(machine: Machine<S, Events>, ref: Ref): S | undefined;
  /** This place's machines on a link, or only its associations with one id of the peer. */
  refs(link: LinkId, peerId?: number): Ref[];

  /** Gives an event to a machine in any place, after this handler. One that is gone, or has no use for it, drops it. */
  signal<Events, Event extends keyof Events & string>(ref: Ref<Events>, event: Event, payload: Events[Event]): void;
  /** As `signal`, but the current command goes along, and is rejected if the machine drops the event. */
  forward<Events, Event extends keyof Events & string>(ref: Ref<Events>, event: Event, payload: Events[Event]): void;
  /** Ends a machine from outside, through its `aborted` handler if it has one. */
  abort(ref: Ref, reason: AbortReason): void;
  post<Payload>(note: Note<Payload>, to: Place, payload: NoInfer<Payload>): void;
  /** As `post`, but the current command goes along. */
  delegate<Payload>(note: Note<Payload>, to: Place, payload: NoInfer<Payload>): void;

  /** Runs a command as the host would. With `replyTo`, its outcome comes back to that machine as an event. */
  command<Parsed>(command: Command<Parsed>, input: NoInfer<Parsed>, replyTo?: { ref: Ref; event: string }): void;
  /** Gives the current command its outcome. One that is not answered, held or passed on gets `{ result: 'done' }`. */
  reply<O extends Outcome>(outcome: O): void;
}

/** The step of one machine. When the machine ends, its timers, questions and ids go with it. */
export interface Self extends Step {
  readonly ref: Ref;
  readonly link: LinkId;
  /** Our UE XnAP ID. Only a UE association has one. */
  readonly localId: number;
  readonly peerIds: readonly number[];
  /** The neighbour's name, as the scope gave it. */
  readonly neighbour: string;

  /** Names the UE that the machine is about, where the scope could not. */
  serve(ue: string): void;
  /** Takes an id of the peer into this association. Messages with any other are then inconsistent. */
  bind(peerId: number): void;
  unbind(peerId: number): void;
  send<Name extends MessageName>(type: Name, ies: Messages[Name]): void;
  send<Name extends AnyMessageName>(type: Name, ies: AnyMessages[Name]): void;

  /** Starts or restarts a timer. Its expiry is the event of the same name, with `tag` as payload. */
  start(timer: string, ms: number, tag?: string): void;
  stop(timer: string, tag?: string): void;
  /** Asks the host. Its `Answered` is the event of the question's name; a late host gives one without an answer. */
  ask<Payload>(question: Question<Payload, unknown>, payload: NoInfer<Payload>, tag?: string): void;
  /** Withdraws a question, so that neither its answer nor its lateness is heard. */
  withdraw(question: Question<never, unknown>, tag?: string): void;

  /** Keeps the current command open. If the machine ends first, the command gets the outcome of the ending. */
  hold(slot?: string): void;
  settle<O extends Outcome>(outcome: O, slot?: string): void;
}
