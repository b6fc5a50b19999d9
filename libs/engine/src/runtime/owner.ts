import type { Clock } from '../clock.ts';
import type { Input, Outgoing } from '../envelopes.ts';
import type { Lease, Outlet, Store } from '../ports.ts';
import { weightOf } from '../weight.ts';
import { Agenda, type Item } from './agenda.ts';
import { Batch } from './batch.ts';
import { Deadlines } from './deadlines.ts';
import { Shedder } from './overload.ts';
import { OwnedRecords } from './owned-records.ts';
import type { PartitionContext } from './task-step.ts';
import { Transaction } from './transaction.ts';
import { TURN_MS, turns } from './turns.ts';

/** With this many effects committed and not yet delivered, the partition waits, and so slows what feeds it. */
const MAX_UNDELIVERED = 8192;
const MAX_UNDELIVERED_BYTES = 8 * 1024 * 1024;
/** With more than this waiting, a partition that is fed by the event loop does not yield to it. */
const MAX_WAITING = 64;
const MAX_WAITING_BYTES = 256 * 1024;

export interface OwnerOptions extends PartitionContext {
  readonly store: Pick<Store, 'acquire'>;
  readonly clock: Clock;
  readonly outlet: Outlet;
  /** Partitions that take turns on one thread share one: to each alone, the others' turns would look like pauses. */
  readonly shedder?: Shedder;
  /** Set where nothing looks at `backlog` before it pushes. Only holding up the event loop then slows the inputs. */
  readonly fedByEventLoop?: boolean;
  /** Called once if the partition cannot go on. It has then stopped, and the partition must be acquired again. */
  readonly onLost: (error: unknown) => void;
}

export class Fenced extends Error {
  override readonly name = 'Fenced';
}

/** The owner of one partition: it runs inputs and timers in batches, commits each batch, and then lets its effects out. */
export class PartitionOwner {
  /** The bus's position of the last input that is committed, by this owner or an earlier one. */
  position: string | undefined;
  private readonly options: OwnerOptions;
  private readonly lease: Lease;
  private readonly records: OwnedRecords;
  private readonly deadlines: Deadlines;
  private readonly shedder: Shedder;
  private readonly agenda: Agenda;
  private nextSeq: number;
  private deliveredSeq: number;
  private undeliveredBytes = 0;
  /** When the partition last had no input left, here or on the bus. */
  private idleAt = Number.NEGATIVE_INFINITY;
  private deliveries: Promise<void> = Promise.resolve();
  private draining: Promise<void> | undefined;
  private alarm: { readonly deadline: number; readonly cancel: () => void } | undefined;
  private timersRun = false;
  private stopped = false;

  static async acquire(options: OwnerOptions): Promise<PartitionOwner> {
    return new PartitionOwner(options, await options.store.acquire(options.partition));
  }

  private constructor(options: OwnerOptions, lease: Lease) {
    const { ownedKeys, deadlines, outbox, nextSeq, position } = lease.recovered;
    this.options = options;
    this.lease = lease;
    this.shedder = options.shedder ?? new Shedder();
    this.records = new OwnedRecords(ownedKeys);
    this.deadlines = new Deadlines(deadlines);
    this.agenda = new Agenda(this.deadlines);
    this.nextSeq = nextSeq;
    this.deliveredSeq = outbox[0]?.firstSeq ?? nextSeq;
    this.position = position;
    for (const outgoing of outbox) this.deliver(outgoing);
  }

  get backlog(): number {
    return this.agenda.length;
  }

  get backlogBytes(): number {
    return this.agenda.bytes;
  }

  get busy(): boolean {
    return this.draining !== undefined;
  }

  push(input: Input, position?: string): void {
    if (this.stopped) return;
    const { clock } = this.options;
    if (this.draining === undefined && this.timersRun) this.idleAt = clock.now();
    this.agenda.push(input, input.at - clock.wallOffset(), position);
    this.wake();
  }

  /** Timers fire by the clock only while the bus holds no older input. Otherwise they fire in line with the inputs. */
  setCaughtUp(caughtUp: boolean): void {
    if (this.timersRun && this.agenda.length === 0) this.idleAt = this.options.clock.now();
    this.timersRun = caughtUp;
    this.wake();
  }

  /** Settles once all that was pushed is committed, or the partition has stopped. */
  async idle(): Promise<void> {
    while (this.draining) await this.draining;
  }

  /** Finishes the batch in hand and delivers its effects. Inputs still queued are left to the next owner. */
  async stop(): Promise<void> {
    this.halt();
    await this.idle();
    await this.deliveries;
  }

  private halt(): void {
    this.stopped = true;
    this.agenda.clear();
    this.alarm?.cancel();
  }

  private lose(error: unknown): void {
    if (this.stopped) return;
    this.halt();
    this.options.onLost(error);
  }

  private wake(): void {
    // A turn of the microtask queue lets the inputs that arrive together share a commit.
    this.draining ??= Promise.resolve().then(() => this.drain());
  }

  private async drain(): Promise<void> {
    const { clock } = this.options;
    try {
      for (;;) {
        while (this.mustYield()) await turns.over;
        const now = clock.now();
        const batch = this.stopped ? [] : this.agenda.take(now, now + clock.wallOffset(), this.timersRun);
        if (batch.length === 0) break;
        const done = await this.process(batch);
        if (!this.stopped) this.agenda.finish(batch, done);
        if (this.nextSeq - this.deliveredSeq > MAX_UNDELIVERED || this.undeliveredBytes > MAX_UNDELIVERED_BYTES)
          await this.deliveries;
      }
      this.setAlarm();
    } catch (error) {
      this.lose(error);
    } finally {
      this.draining = undefined;
    }
  }

  private mustYield(): boolean {
    if (turns.over === undefined) return false;
    return !(this.options.fedByEventLoop && (this.backlog > MAX_WAITING || this.backlogBytes > MAX_WAITING_BYTES));
  }

  /** The input, marked if it is to be refused. */
  private screened({ input, at }: Item, now: number): Input {
    // Another machine's clock stamped what came over the bus. It has not waited for us since before we were last idle.
    return this.shedder.filter(input, now, now - (input.transit ? Math.max(at, this.idleAt) : at));
  }

  /** Commits as much of a batch as one turn allows, which is at least one item, and says how many that was. */
  private async process(batch: readonly Item[]): Promise<number> {
    const { partition, clock, observer } = this.options;
    const [now, wallOffset] = [clock.now(), clock.wallOffset()];
    const inputs = batch.map((item) => this.screened(item, now));
    const transaction = new Transaction(this.lease, this.records);
    const work = new Batch(this.options, transaction, now, wallOffset);
    let resumedAt = now;
    for (const miss of work.run(inputs, () => clock.now() - resumedAt >= TURN_MS)) {
      turns.spend(clock.now() - resumedAt);
      await miss.fetch();
      while (this.mustYield()) await turns.over;
      resumedAt = clock.now();
    }
    const { done } = work;
    const position = batch.findLast((item, index) => index < done && item.position !== undefined)?.position;
    const commit = transaction.toCommit(this.nextSeq, position);
    const committingAt = clock.now() + wallOffset;
    const committing = this.lease.commit(commit);
    turns.spend(clock.now() - resumedAt);
    const result = await committing;
    if (result === 'fenced') throw new Fenced(`${partition} has a newer owner`);
    if (result === 'conflict') {
      transaction.rollBack(0);
      observer?.conflicted(partition);
      while (this.mustYield()) await turns.over;
      // A smaller batch reads fewer records, so it is less likely to lose again.
      const half = Math.ceil(done / 2);
      const first = await this.process(batch.slice(0, half));
      return first < half || half === done ? first : first + (await this.process(batch.slice(half, done)));
    }
    for (const [ref, deadline] of commit.deadlines) this.deadlines.set(ref, deadline);
    this.position = position ?? this.position;
    this.nextSeq += commit.outgoing.effects.length;
    const committedAt = clock.now() + wallOffset;
    const leaving = commit.outgoing.effects.length > 0 ? this.deliver(commit.outgoing) : undefined;
    observer?.committed({ partition, accounts: work.accounts, committingAt, committedAt, wallOffset, leaving });
    turns.spend(clock.now() + wallOffset - committedAt);
    return done;
  }

  private deliver(outgoing: Outgoing): Promise<void> | undefined {
    const leaving = this.options.outlet(this.options.partition, outgoing);
    const end = outgoing.firstSeq + outgoing.effects.length;
    const bytes = leaving === undefined ? 0 : bytesOf(outgoing);
    this.undeliveredBytes += bytes;
    const confirm = (): void => {
      this.undeliveredBytes -= bytes;
      this.deliveredSeq = end;
      this.lease.delivered(end);
    };
    if (leaving === undefined && this.deliveredSeq === outgoing.firstSeq) confirm();
    else {
      // After one delivery has failed, no later one may be confirmed: that would drop it from the outbox.
      const inOrder = (): void => (this.deliveredSeq === outgoing.firstSeq ? confirm() : undefined);
      this.deliveries = Promise.all([this.deliveries, leaving]).then(inOrder, (error) => this.lose(error));
    }
    return leaving ?? undefined;
  }

  /** An alarm that is early is kept: it costs one empty turn, and most timers are stopped before they are due. */
  private setAlarm(): void {
    const deadline = this.timersRun && !this.stopped ? this.deadlines.next() : undefined;
    if (deadline === undefined || (this.alarm && this.alarm.deadline <= deadline)) return;
    this.alarm?.cancel();
    const cancel = this.options.clock.at(deadline, () => {
      this.alarm = undefined;
      this.wake();
    });
    this.alarm = { deadline, cancel };
  }
}

/** Of the effects that wait in memory until they have left. */
function bytesOf({ effects }: Outgoing): number {
  let bytes = 0;
  for (const effect of effects) {
    if (effect.kind === 'send') bytes += effect.bytes.length;
    else if (effect.kind === 'post' || effect.kind === 'set-aside') bytes += weightOf(effect.task);
  }
  return bytes;
}
