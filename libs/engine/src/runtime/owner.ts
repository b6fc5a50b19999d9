import type { Input, Outgoing } from '../envelopes.ts';
import type { Ref } from '../machine.ts';
import type { Clock, Lease, Outlet, Store } from '../ports.ts';
import { Batch } from './batch.ts';
import { Deadlines } from './deadlines.ts';
import { Shedder } from './overload.ts';
import { OwnedRecords } from './owned-records.ts';
import type { PartitionContext } from './task-step.ts';
import { Transaction } from './transaction.ts';

const MAX_INPUTS = 256;
/** With this many effects committed and not yet delivered, the partition waits, and so slows what feeds it. */
const MAX_UNDELIVERED = 8192;

export interface OwnerOptions extends PartitionContext {
  readonly store: Store;
  readonly clock: Clock;
  readonly outlet: Outlet;
  /** Partitions that take turns on one thread share one: to each alone, the others' turns would look like pauses. */
  readonly shedder?: Shedder;
  /** Called once if the partition cannot go on. It has then stopped, and the partition must be acquired again. */
  readonly onLost: (error: unknown) => void;
}

export class Fenced extends Error {
  override readonly name = 'Fenced';
}

interface Queued {
  readonly input: Input;
  readonly position?: string | undefined;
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
  private readonly queue: Queued[] = [];
  private nextSeq: number;
  private deliveredSeq: number;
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
    this.nextSeq = nextSeq;
    this.deliveredSeq = outbox[0]?.firstSeq ?? nextSeq;
    this.position = position;
    for (const outgoing of outbox) this.deliver(outgoing);
  }

  get backlog(): number {
    return this.queue.length;
  }

  get busy(): boolean {
    return this.draining !== undefined;
  }

  push(input: Input, position?: string): void {
    if (this.stopped) return;
    this.queue.push({ input, position });
    this.wake();
  }

  /** Timers fire by the clock only while the bus holds no older input. Otherwise they fire in line with the inputs. */
  setCaughtUp(caughtUp: boolean): void {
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
    this.queue.length = 0;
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
    try {
      for (let batch = this.takeBatch(); batch.length > 0; batch = this.takeBatch()) {
        await this.process(batch);
        if (this.nextSeq - this.deliveredSeq > MAX_UNDELIVERED) await this.deliveries;
      }
      this.setAlarm();
    } catch (error) {
      this.lose(error);
    } finally {
      this.draining = undefined;
    }
  }

  private takeBatch(): Queued[] {
    const batch: Queued[] = [];
    const now = this.options.clock.now();
    let taken = 0;
    while (!this.stopped && batch.length < MAX_INPUTS) {
      const queued = this.queue[taken];
      if (queued === undefined && !this.timersRun) break;
      const until = queued ? Math.min(queued.input.at - 1, now) : now;
      const ref = this.deadlines.takeDue(until) as Ref | undefined;
      if (ref !== undefined) batch.push({ input: { task: { kind: 'timer', ref, until }, at: now } });
      else if (queued === undefined) break;
      else {
        batch.push({ input: this.shedder.filter(queued.input, now), position: queued.position });
        taken++;
      }
    }
    this.queue.splice(0, taken);
    return batch;
  }

  private async process(batch: readonly Queued[]): Promise<void> {
    const inputs = batch.map(({ input }) => input);
    const position = batch.findLast((queued) => queued.position !== undefined)?.position;
    const transaction = new Transaction(this.lease, this.records);
    const { partition, clock, observer } = this.options;
    const work = new Batch(this.options, transaction, clock.now());
    for (const miss of work.run(inputs)) await miss.fetch();
    const commit = transaction.toCommit(this.nextSeq, position);
    const committingAt = clock.now();
    const result = await this.lease.commit(commit);
    if (result === 'fenced') throw new Fenced(`${partition} has a newer owner`);
    if (result === 'conflict') {
      transaction.rollBack(0);
      observer?.conflicted(partition);
      // A smaller batch reads fewer records, so it is less likely to lose again.
      const half = Math.ceil(batch.length / 2);
      await this.process(batch.slice(0, half));
      if (half < batch.length) await this.process(batch.slice(half));
      return;
    }
    for (const [ref, deadline] of commit.deadlines) this.deadlines.set(ref, deadline);
    this.position = position ?? this.position;
    this.nextSeq += commit.outgoing.effects.length;
    const committedAt = clock.now();
    const leaving = commit.outgoing.effects.length > 0 ? this.deliver(commit.outgoing) : undefined;
    observer?.committed({ partition, accounts: work.accounts, committingAt, committedAt, leaving });
  }

  private deliver(outgoing: Outgoing): Promise<void> | undefined {
    const leaving = this.options.outlet(this.options.partition, outgoing);
    const end = outgoing.firstSeq + outgoing.effects.length;
    const confirm = (): void => {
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
