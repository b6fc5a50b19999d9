import type { Config } from '@xnplane/config';
import type { Command, Indication, Note, Question } from '../definitions.ts';
import type { AbortReason, LinkId, Outcome } from '../envelopes.ts';
import type { Fields } from '../errors/shapes.ts';
import {
  Ending,
  type Instance,
  type Machine,
  type Next,
  placeOf,
  type Ref,
  type Scope,
  type State,
  type Timer,
} from '../machine.ts';
import type { Subject } from '../observer.ts';
import { familyOf, type Place, type Topology } from '../places.ts';
import type { AnyMessageName, AnyMessages } from '../routing/protocols.ts';
import type { Self, Step } from '../step.ts';
import { ownedTable, type Table } from '../tables.ts';
import { listRefs, readInstance, writeInstance } from './instances.ts';
import { sendPdu } from './sending.ts';
import { summarise } from './trail.ts';
import type { Turn } from './turn.ts';

/** OCUDU reads this UE XnAP ID as "no id". */
const INVALID_TO_SOME_PEERS = 0x1fffffff;

/** How many ids each pool has given. */
const serials = ownedTable<number>('serial');

export class TurnStep implements Step {
  readonly turn: Turn;
  readonly now: number;
  readonly config: Config;
  readonly place: Place;
  readonly topology: Topology;

  constructor(turn: Turn) {
    this.turn = turn;
    this.now = turn.now;
    this.config = turn.setting.config;
    this.place = turn.setting.place;
    this.topology = turn.setting.topology;
  }

  get<Value>(table: Table<Value>, key: string): Value | undefined {
    const { transaction } = this.turn;
    const full = table.keyOf(key);
    return (table.owned ? transaction.getOwned(full) : transaction.getShared(full)) as Value | undefined;
  }

  put<Value>(table: Table<Value>, key: string, value: Value): void {
    if (table.owned) this.turn.transaction.setOwned(table.keyOf(key), value);
    else this.turn.transaction.setShared(table.keyOf(key), value);
  }

  remove(table: Table<unknown>, key: string): void {
    this.put(table, key, undefined);
  }

  prefetch(table: Table<unknown>, keys: readonly string[]): void {
    const full = keys.map(table.keyOf);
    if (table.owned) this.turn.transaction.prefetchOwned(full);
    else this.turn.transaction.prefetchShared(full);
  }

  keys(table: Table<unknown>, folder: string): string[] {
    if (!table.owned) throw new Error(`the shared table ${table.name} cannot be listed in a step`);
    return this.turn.transaction.listOwned(table.keyOf(folder));
  }

  count(counter: string, delta: number): void {
    this.turn.transaction.count(counter, delta);
  }

  claim(counter: string, limit: number): boolean {
    return this.turn.transaction.claim(counter, limit);
  }

  total(counter: string): number {
    return this.turn.transaction.total(counter);
  }

  nextId(pool: string, inUse: (id: number) => boolean): number {
    if (familyOf(this.place) === 'global') throw new Error('a global partition has no ids to give');
    for (;;) {
      const serial = this.nextSerial(pool);
      // Each node starts elsewhere, so that the two ids of an association can be told apart in a trace.
      const id = this.topology.idAt(this.place, serial + (this.config.node.id % 1000) * 100);
      if (id !== INVALID_TO_SOME_PEERS && (serial < this.topology.idsPerPlace || !inUse(id))) return id;
    }
  }

  protected nextSerial(pool: string): number {
    const serial = this.get(serials, pool) ?? 0;
    this.put(serials, pool, serial + 1);
    return serial;
  }

  sendOn<Name extends AnyMessageName>(link: LinkId, type: Name, ies: AnyMessages[Name], lane?: number): void {
    sendPdu(this, link, type, ies as Fields, lane);
    this.turn.trail?.sent(summarise(link, type, ies));
  }

  disconnect(link: LinkId): void {
    this.turn.transaction.emit({ kind: 'disconnect', link });
  }

  tell<Payload>({ name }: Indication<Payload>, payload: Payload): void {
    const { application } = this.turn.setting;
    application.require('indication', name);
    const span = this.turn.trail?.toHost('indication', name, payload, this.subject());
    this.turn.emitWithin(span, { kind: 'indication', name, payload });
    if (application.find('listener', name)) this.turn.followers.push({ kind: 'tell-host', name, payload });
  }

  protected subject(): Subject | undefined {
    return undefined;
  }

  open<S extends State, Events>(
    machine: Machine<S, Events>,
    scope: Scope,
    begin: (self: Self) => Next<S>,
  ): Ref<Events> {
    const refFor = (id: number): Ref => `${this.place}/${scope.link}/${id}`;
    const localId = this.nextId('ue-xnap-id', (id) => this.instance(refFor(id)) !== undefined);
    return this.begin(machine.name, refFor(localId), scope, localId, begin);
  }

  spawn<S extends State, Events>(
    machine: Machine<S, Events>,
    scope: Scope,
    key: string,
    begin: (self: Self) => Next<S>,
  ): Ref<Events> {
    const ref = this.refOf(machine, scope.link, key);
    if (this.instance(ref)) throw new Error(`${ref} is already running`);
    return this.begin(machine.name, ref, scope, undefined, begin);
  }

  private begin(
    machine: string,
    ref: Ref,
    scope: Scope,
    localId: number | undefined,
    begin: (self: Self) => Next<State>,
  ): Ref {
    const { link, neighbour, ue, peerId } = scope;
    const peerIds = peerId === undefined ? [] : [peerId];
    const blank = { machine, link, neighbour, ue, localId, peerIds, since: this.now, timers: [], held: [] };
    const self = new MachineStep(this.turn, ref, blank);
    this.turn.trail?.note({ kind: 'began', subject: blank });
    self.conclude(undefined, begin(self));
    return ref;
  }

  refOf<S extends State, Events>(
    machine: Machine<S, Events>,
    link: LinkId,
    key: string,
    place = this.place,
  ): Ref<Events> {
    return `${place}/${link}/${machine.name}:${encodeURIComponent(key)}`;
  }

  instance(ref: Ref): Instance | undefined {
    return readInstance(this.turn, ref);
  }

  stateOf<S extends State, Events>(machine: Machine<S, Events>, ref: Ref): S | undefined {
    const instance = this.instance(ref);
    return instance?.machine === machine.name ? (instance.state as S) : undefined;
  }

  refs(link: LinkId, peerId?: number): Ref[] {
    return listRefs(this.turn, link, peerId);
  }

  signal(ref: Ref, event: string, payload: unknown): void {
    this.turn.dispatch(placeOf(ref), { kind: 'signal', ref, event, payload });
  }

  forward(ref: Ref, event: string, payload: unknown): void {
    this.turn.dispatch(placeOf(ref), { kind: 'signal', ref, event, payload, command: this.turn.takeCommand() });
  }

  abort(ref: Ref, reason: AbortReason): void {
    this.turn.dispatch(placeOf(ref), { kind: 'abort', ref, reason });
  }

  post<Payload>({ name }: Note<Payload>, to: Place, payload: Payload): void {
    this.turn.dispatch(to, { kind: 'note', name, payload });
  }

  delegate<Payload>({ name }: Note<Payload>, to: Place, payload: Payload): void {
    this.turn.dispatch(to, { kind: 'note', name, payload, command: this.turn.takeCommand() });
  }

  command<Parsed>(definition: Command<Parsed>, input: Parsed, replyTo?: { ref: Ref; event: string }): void {
    const command = replyTo && `#${replyTo.event}#${replyTo.ref}`;
    this.turn.dispatch(definition.place(input, this.topology), {
      kind: 'command',
      name: definition.name,
      input,
      command,
    });
  }

  reply(outcome: Outcome): void {
    this.turn.answer(this.turn.takeCommand(), outcome);
  }
}

export class MachineStep extends TurnStep implements Self {
  readonly ref: Ref;
  readonly link: LinkId;
  peerIds: readonly number[];
  private scope: Omit<Instance, 'state'>;
  private timers: readonly Timer[];
  private held: Instance['held'];

  constructor(turn: Turn, ref: Ref, scope: Omit<Instance, 'state'>) {
    super(turn);
    this.ref = ref;
    const trace = turn.trail?.enter(scope);
    this.scope = trace === scope.trace ? scope : { ...scope, trace };
    this.link = scope.link;
    this.peerIds = scope.peerIds;
    this.timers = scope.timers;
    this.held = scope.held;
  }

  get localId(): number {
    if (this.scope.localId === undefined) throw new Error(`${this.scope.machine} is not a UE association`);
    return this.scope.localId;
  }

  get neighbour(): string {
    return this.scope.neighbour ?? '';
  }

  protected override subject(): Omit<Instance, 'state'> {
    const { scope, peerIds } = this;
    return peerIds === scope.peerIds ? scope : { ...scope, peerIds };
  }

  serve(ue: string): void {
    this.scope = { ...this.scope, ue };
  }

  bind(peerId: number): void {
    if (!this.peerIds.includes(peerId)) this.peerIds = [...this.peerIds, peerId];
  }

  unbind(peerId: number): void {
    this.peerIds = this.peerIds.filter((id) => id !== peerId);
  }

  send<Name extends AnyMessageName>(type: Name, ies: AnyMessages[Name]): void {
    this.sendOn(this.link, type, ies, this.scope.localId);
  }

  start(event: string, ms: number, tag = '', question?: number): void {
    this.stop(event, tag);
    this.timers = [...this.timers, { event, tag, deadline: this.now + ms, question }];
  }

  stop(event: string, tag = ''): void {
    this.timers = this.timers.filter((timer) => timer.event !== event || timer.tag !== tag);
  }

  ask<Payload>({ name }: Question<Payload, unknown>, payload: Payload, tag = ''): void {
    const { application } = this.turn.setting;
    application.require('question', name);
    const number = this.nextSerial('question');
    this.start(name, this.config.timersMs.host, tag, number);
    const question = `${name}#${number}#${this.ref}`;
    const span = this.turn.trail?.toHost('question', name, payload, this.subject());
    if (application.find('decider', name)) this.turn.followers.push({ kind: 'ask-host', name, question, payload });
    else this.turn.emitWithin(span, { kind: 'question', name, question, payload });
  }

  withdraw({ name }: Question<never, unknown>, tag = ''): void {
    this.stop(name, tag);
  }

  hold(slot = ''): void {
    const command = this.turn.takeCommand();
    if (command !== undefined) this.held = [...this.held, { slot, command }];
  }

  settle(outcome: Outcome, slot = ''): void {
    for (const held of this.held) if (held.slot === slot) this.turn.answer(held.command, outcome);
    this.held = this.held.filter((held) => held.slot !== slot);
  }

  /** Stores the machine's next state, or ends it. `before` is absent at its beginning, when it holds nothing yet. */
  conclude(before: Instance | undefined, next: Next<State>): void {
    const definition = this.turn.setting.application.require('machine', this.scope.machine);
    if (next instanceof Ending) {
      if (before) definition.exit?.(before.state, next.outcome, this);
      this.discard(before, next.outcome);
      return;
    }
    const { peerIds, timers, held } = this;
    const after = { ...this.scope, state: next, peerIds, timers, held };
    const trace = this.turn.trail?.leave(before, after, undefined);
    writeInstance(this.turn, this.ref, before, trace === after.trace ? after : { ...after, trace });
  }

  discard(before: Instance | undefined, outcome: Outcome): void {
    for (const { command } of this.held) this.turn.answer(command, outcome);
    this.turn.trail?.leave(before, this.subject(), outcome);
    if (before) writeInstance(this.turn, this.ref, before, undefined);
  }
}
