import type { Application } from '../application.ts';
import type { AbortReason, CommandId, Effect, Task, TnlAssociationId, Traceparent } from '../envelopes.ts';
import type { Command, HostStep, Indication, Question } from '../host-contract.ts';
import { asLocalId, type LocalId, type PeerId } from '../ids.ts';
import {
  associationRef,
  Ending,
  type Instance,
  type MachineId,
  type Next,
  partitionOf,
  type Ref,
  type Scope,
  type State,
  type Timer,
} from '../machine.ts';
import type { Observer, Subject } from '../observer.ts';
import type { Outcome } from '../outcomes.ts';
import type { InternalMessageId } from '../receivers.ts';
import type { MachineSelf, Self, StoreAccess } from '../step.ts';
import { ownedTable, type Table } from '../tables.ts';
import { familyOf, type Partition, type Topology } from '../topology.ts';
import type { Ports, Settings } from '../vocabulary.ts';
import { withTimesMoved } from '../wall-times.ts';
import { listRefs, readInstance, writeInstance } from './instances.ts';
import { questionId } from './questions.ts';
import type { TraceRecorder } from './trace-recorder.ts';
import type { Transaction } from './transaction.ts';

export interface PartitionContext {
  readonly application: Application;
  readonly config: Settings;
  readonly topology: Topology;
  readonly partition: Partition;
  readonly observer?: Observer | undefined;
  /** Whether a replica of a release that knows one TNL association for each interface may still own a partition. */
  readonly olderReplicas?: (() => boolean) | undefined;
}

/** What the steps of one task share. */
export interface TaskRun {
  readonly context: PartitionContext;
  readonly transaction: Transaction;
  readonly now: number;
  readonly wallOffset: number;
  /** The tasks that this one sets off in its own partition. They follow it, within the same commit. */
  readonly followers: Task[];
  /** Absent where nobody observes. */
  readonly recorder: TraceRecorder | undefined;
  /** The current command, until a step takes it. */
  command: CommandId | undefined;
  /** Whether a `Rejection` refuses a command here. In any other task it would make a dead letter. */
  readonly rejectable: boolean;
  /** Set while a PDU is handled: its interface, and the TNL association on which it came. */
  arrival?: { readonly link: TnlAssociationId; readonly via: TnlAssociationId } | undefined;
}

/** How many ids each pool has given. */
const serials = ownedTable<number>('serial');

/** The `Step` of one task. The signalling layer uses it as it is, for what procedures may not do. */
export class TaskStep implements HostStep, StoreAccess {
  readonly run: TaskRun;
  readonly now: number;
  readonly config: Settings;
  readonly partition: Partition;
  readonly topology: Topology;
  readonly application: Application;
  readonly transaction: Transaction;

  constructor(run: TaskRun) {
    this.run = run;
    this.now = run.now;
    this.config = run.context.config;
    this.partition = run.context.partition;
    this.topology = run.context.topology;
    this.application = run.context.application;
    this.transaction = run.transaction;
  }

  get wallOffset(): number {
    return this.run.wallOffset;
  }

  get ports(): Ports {
    return this.application.ports;
  }

  get olderReplicas(): boolean {
    return this.run.context.olderReplicas?.() ?? false;
  }

  get store(): StoreAccess {
    return this;
  }

  get<Value>(table: Table<Value>, key: string): Value | undefined {
    const full = table.keyOf(key);
    return (table.owned ? this.transaction.getOwned(full) : this.transaction.getShared(full)) as Value | undefined;
  }

  put<Value>(table: Table<Value>, key: string, value: Value): void {
    if (table.owned) this.transaction.setOwned(table.keyOf(key), value);
    else this.transaction.setShared(table.keyOf(key), value);
  }

  remove(table: Table<unknown>, key: string): void {
    this.put(table, key, undefined);
  }

  prefetch(table: Table<unknown>, keys: readonly string[]): void {
    const full = keys.map(table.keyOf);
    if (table.owned) this.transaction.prefetchOwned(full);
    else this.transaction.prefetchShared(full);
  }

  keys(table: Table<unknown>, folder: string): string[] {
    if (!table.owned) throw new Error(`the shared table ${table.name} cannot be listed in a step`);
    return this.transaction.listOwned(table.keyOf(folder));
  }

  count(counter: string, delta: number): void {
    this.transaction.count(counter, delta);
  }

  claim(counter: string, limit: number): boolean {
    return this.transaction.claim(counter, limit);
  }

  get full(): boolean {
    return this.transaction.full;
  }

  total(counter: string): number {
    return this.transaction.total(counter);
  }

  nextId(pool: string, inUse: (id: number) => boolean): number {
    if (familyOf(this.partition) === 'global') throw new Error('a global partition has no ids to give');
    for (;;) {
      const serial = this.nextSerial(pool);
      // Each node starts elsewhere, so that the two ids of an association can be told apart in a trace.
      const id = this.topology.idAt(this.partition, serial + (this.config.node.id % 1000) * 100);
      if (id !== this.application.protocol.reservedId && (serial < this.topology.idsPerPartition || !inUse(id)))
        return id;
    }
  }

  protected nextSerial(pool: string): number {
    const serial = this.get(serials, pool) ?? 0;
    this.put(serials, pool, serial + 1);
    return serial;
  }

  sendOn(link: TnlAssociationId, type: string, ies: object, streamKey?: number): void {
    this.application.protocol.send(this, link, type, ies, streamKey);
  }

  disconnect(link: TnlAssociationId): void {
    this.application.protocol.disconnect(this, link);
  }

  tell<Payload>({ name }: Indication<Payload>, told: Payload): void {
    const payload = withTimesMoved(told, this.wallOffset);
    this.application.require('indication', name);
    const span = this.run.recorder?.toHost('indication', name, payload, this.subject());
    this.emitWithin(span, { kind: 'indication', name, payload });
    if (this.application.host?.listeners.has(name)) this.run.followers.push({ kind: 'tell-host', name, payload });
  }

  protected subject(): Subject | undefined {
    return undefined;
  }

  open<S extends State, Events>(
    machine: MachineId<S, Events>,
    scope: Scope,
    begin: (self: Self<Events>) => Next<S>,
  ): Ref<Events> {
    const refFor = (id: number): Ref<Events> =>
      associationRef(this.partition, scope.link, asLocalId(id)) as Ref<Events>;
    const localId = asLocalId(this.nextId('ue-xnap-id', (id) => this.instance(refFor(id)) !== undefined));
    return this.begin(machine.name, refFor(localId), scope, localId, begin);
  }

  spawn<S extends State, Events>(
    machine: MachineId<S, Events>,
    scope: Scope,
    key: string,
    begin: (self: Self<Events>) => Next<S>,
  ): Ref<Events> {
    const ref = machine.refAt(this, scope.link, key);
    if (this.instance(ref)) throw new Error(`${ref} is already running`);
    return this.begin(machine.name, ref, scope, undefined, begin);
  }

  private begin<Events>(
    machine: string,
    ref: Ref<Events>,
    scope: Scope,
    localId: LocalId | undefined,
    begin: (self: Self<Events>) => Next<State>,
  ): Ref<Events> {
    const { link, neighbour, ue, peerId } = scope;
    const peerIds = peerId === undefined ? [] : [peerId];
    const blank = { machine, link, neighbour, ue, localId, peerIds, since: this.now, timers: [], held: [] };
    const self = new MachineStep(this.run, ref, blank);
    if (localId !== undefined) self.keepTo(this.application.protocol.associationFor(this, link, localId));
    this.run.recorder?.note({ kind: 'began', subject: blank });
    self.conclude(undefined, begin(self));
    return ref;
  }

  instance(ref: Ref): Instance | undefined {
    return readInstance(this, ref);
  }

  refs(link: TnlAssociationId, peerId?: PeerId): Ref[] {
    return listRefs(this, link, peerId);
  }

  signal(ref: Ref, event: string, payload: unknown): void {
    this.dispatch(partitionOf(ref), { kind: 'signal', ref, event, payload });
  }

  forward(ref: Ref, event: string, payload: unknown): void {
    this.dispatch(partitionOf(ref), { kind: 'signal', ref, event, payload, command: this.takeCommand() });
  }

  abort(ref: Ref, reason: AbortReason): void {
    this.dispatch(partitionOf(ref), { kind: 'abort', ref, reason });
  }

  post<Payload>({ name, carriesCommand, optional }: InternalMessageId<Payload>, to: Partition, payload: Payload): void {
    const task = { kind: 'note', name, payload } as const;
    if (optional) this.dispatch(to, { ...task, kind: 'optional-note' });
    else this.dispatch(to, carriesCommand ? { ...task, command: this.takeCommand() } : task);
  }

  command<Parsed>(definition: Command<Parsed>, input: Parsed): void {
    const task = { kind: 'command', name: definition.name, input, command: undefined } as const;
    this.dispatch(definition.partition(input, this.topology), task);
  }

  reply(outcome: Outcome): void {
    this.answer(this.takeCommand(), outcome);
  }

  dispatch(to: Partition, task: Task): void {
    if (to === this.partition) this.run.followers.push(task);
    else this.emitWithin(this.run.recorder?.span(), { kind: 'post', to, task, at: this.now + this.wallOffset });
  }

  answer(command: CommandId | undefined, outcome: Outcome): void {
    if (command === undefined) return;
    this.transaction.emit({ kind: 'outcome', command, outcome: withTimesMoved(outcome, this.wallOffset) });
    this.run.recorder?.note({ kind: 'answered', outcome });
  }

  /** Whoever takes the current command must see that it gets an outcome. */
  protected takeCommand(): CommandId | undefined {
    const { command } = this.run;
    this.run.command = undefined;
    return command;
  }

  protected emitWithin(
    traceparent: Traceparent | undefined,
    effect: Extract<Effect, { kind: 'post' | 'question' | 'indication' }>,
  ): void {
    this.transaction.emit(traceparent === undefined ? effect : { ...effect, traceparent });
  }
}

/** The `Self` of one handler. */
export class MachineStep<Events = unknown> extends TaskStep implements MachineSelf<Events, string, string> {
  readonly ref: Ref<Events>;
  readonly link: TnlAssociationId;
  peerIds: readonly PeerId[];
  private scope: Omit<Instance, 'state'>;
  private timers: readonly Timer[];
  private held: Instance['held'];

  constructor(run: TaskRun, ref: Ref<Events>, scope: Omit<Instance, 'state'>) {
    super(run);
    this.ref = ref;
    const trace = run.recorder?.enter(ref, scope, this.application.find('attempts', scope.machine));
    this.scope = trace === scope.trace ? scope : { ...scope, trace };
    this.link = scope.link;
    this.peerIds = scope.peerIds;
    this.timers = scope.timers;
    this.held = scope.held;
    // The peer moves a UE to another TNL association by using that one.
    if (run.arrival?.link === scope.link && scope.localId !== undefined) this.keepTo(run.arrival.via);
  }

  get localId(): LocalId {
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

  bind(peerId: PeerId): void {
    if (!this.peerIds.includes(peerId)) this.peerIds = [...this.peerIds, peerId];
  }

  unbind(peerId: PeerId): void {
    this.peerIds = this.peerIds.filter((id) => id !== peerId);
  }

  keepTo(via: TnlAssociationId | undefined): void {
    if (via !== undefined && via !== (this.scope.via ?? this.link))
      this.scope = { ...this.scope, via: via === this.link ? undefined : via };
  }

  override sendOn(link: TnlAssociationId, type: string, ies: object, streamKey?: number): void {
    if (link !== this.link || streamKey === undefined || streamKey !== this.scope.localId)
      super.sendOn(link, type, ies, streamKey);
    else this.keepTo(this.application.protocol.send(this, link, type, ies, streamKey, this.scope.via ?? link));
  }

  send(type: string, ies: object): void {
    this.sendOn(this.link, type, ies, this.scope.localId);
  }

  start(event: string, ms: number, tag = ''): void {
    this.arm({ event, tag, deadline: this.now + ms, question: undefined });
  }

  private arm(timer: Timer): void {
    this.stop(timer.event, timer.tag);
    this.timers = [...this.timers, timer];
  }

  stop(event: string, tag = ''): void {
    this.timers = this.timers.filter((timer) => timer.event !== event || timer.tag !== tag);
  }

  ask<Payload>({ name }: Question<Payload, unknown>, about: Payload, tag = ''): void {
    const payload = withTimesMoved(about, this.wallOffset);
    this.application.require('question', name);
    const number = this.nextSerial('question');
    const deadline = this.now + this.config.timersMs.host;
    const question = questionId(name, number, this.ref);
    const span = this.run.recorder?.toHost('question', name, payload, this.subject());
    if (this.application.host?.deciders.has(name)) {
      this.arm({ event: name, tag, deadline, question: number });
      this.run.followers.push({ kind: 'ask-host', name, question, payload });
      return;
    }
    const shown = deadline + this.wallOffset;
    const traced = span === undefined ? { payload } : { payload, traceparent: span };
    const asked = shown === deadline ? traced : { ...traced, deadline: shown };
    this.arm({ event: name, tag, deadline, question: number, asked });
    this.emitWithin(span, { kind: 'question', name, question, payload, deadline: shown });
  }

  hold(slot = ''): void {
    const command = this.takeCommand();
    if (command !== undefined) this.held = [...this.held, { slot, command }];
  }

  settle(outcome: Outcome, slot = ''): void {
    for (const held of this.held) if (held.slot === slot) this.answer(held.command, outcome);
    this.held = this.held.filter((held) => held.slot !== slot);
  }

  /** Stores the machine's next state, or ends it. `before` is absent at its beginning, when it holds nothing yet. */
  conclude(before: Instance | undefined, next: Next<State>): void {
    const definition = this.application.require('machine', this.scope.machine);
    if (next instanceof Ending) {
      if (before) definition.exit?.(before.state, next.outcome, this);
      this.discard(before, next.outcome);
      return;
    }
    const { peerIds, timers, held } = this;
    // Node 20 is slow to add a field to a copy that begins with a spread, and a new machine's scope lacks `state`.
    const after: Instance = Object.assign({}, this.scope, { state: next, peerIds, timers, held });
    const trace = this.run.recorder?.leave(this.ref, before, after, undefined);
    writeInstance(this, this.ref, before, trace === after.trace ? after : { ...after, trace });
  }

  discard(before: Instance | undefined, outcome: Outcome): void {
    for (const { command } of this.held) this.answer(command, outcome);
    this.run.recorder?.leave(this.ref, before, this.subject(), outcome);
    if (before) writeInstance(this, this.ref, before, undefined);
  }
}
