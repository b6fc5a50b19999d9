import { CodecError } from '@xnplane/aper';
import { type Rejected, Rejection } from '../definitions.ts';
import type { CommandId, Input, Task } from '../envelopes.ts';
import { afterSetAside } from '../errors/set-aside.ts';
import type { Account } from '../observer.ts';
import { inspect } from '../routing/protocols.ts';
import { readInstance } from './instances.ts';
import { takeOnce } from './repeats.ts';
import { MachineStep } from './steps.ts';
import { runTask } from './tasks.ts';
import { summarise, Trail, type Witness } from './trail.ts';
import { Miss, type Transaction } from './transaction.ts';
import { type Setting, Turn } from './turn.ts';

/** No input has a reason to set off more tasks than this. Two machines that signal each other for ever would. */
const MOST_TASKS = 5_000_000;

/** After this many round trips, and again at each double of it, a batch asks at once for what its other inputs need. */
const MISSES_BEFORE_SCOUTING = 4;

type Work = Generator<Miss, void>;

/** Runs inputs against a transaction. It yields a `Miss` where it needs a record, and goes on once that is fetched. */
export class Batch {
  /** One for each input that was not a repeat, if there is an observer. */
  readonly accounts: Account[] = [];
  private readonly setting: Setting;
  private readonly transaction: Transaction;
  private readonly now: number;
  private witness: Witness | undefined;
  private misses = 0;

  constructor(setting: Setting, transaction: Transaction, now: number) {
    this.setting = setting;
    this.transaction = transaction;
    this.now = now;
  }

  *run(inputs: readonly Input[]): Work {
    let scoutAt = MISSES_BEFORE_SCOUTING;
    for (const [index, input] of inputs.entries()) {
      if (this.misses >= scoutAt) {
        scoutAt = 2 * this.misses;
        yield this.scout(inputs.slice(index));
      }
      if (!(yield* this.retrying(() => takeOnce(this.transaction, input)))) continue;
      this.witness = this.witnessOf(input);
      const error = yield* this.attempt(input.task);
      if (error !== undefined) yield* this.setAside(input.task, error);
      if (this.witness?.sampler) new Trail(this.witness).finish();
    }
  }

  /** Runs each input unobserved up to its first miss, undoes that, and gives one `Miss` for them all. */
  private scout(inputs: readonly Input[]): Miss {
    const trial = new Batch({ ...this.setting, observer: undefined }, this.transaction, this.now);
    const mark = this.transaction.mark();
    const misses = inputs.flatMap((input) => {
      const miss = trial.run([input]).next().value;
      this.transaction.rollBack(mark);
      return miss ? [miss] : [];
    });
    return new Miss(async () => void (await Promise.all(misses.map((miss) => miss.fetch()))));
  }

  private witnessOf(input: Input): Witness | undefined {
    const { setting, transaction, now } = this;
    if (setting.observer === undefined) return undefined;
    const account = { input, received: undefined, visits: [], facts: [] };
    this.accounts.push(account);
    return { account, transaction, now, sampler: setting.observer.sampler, decided: false, entered: undefined };
  }

  /** Notes a neighbour's message for the observer. The task that it gives spares the handler a second decoding. */
  private witnessed(task: Task): Task {
    if (this.witness === undefined || task.kind !== 'pdu' || task.copy) return task;
    const inspected = task.inspected ?? inspect(task.protocol, task.bytes);
    const pdu = inspected?.pdu.type === 'Unknown' ? undefined : inspected?.pdu;
    this.witness.account.received = summarise(task.link, pdu?.type, pdu?.ies ?? {});
    return task.inspected ? task : { ...task, inspected };
  }

  /** Runs a task and all that follow from it here, depth first. If one throws, all are undone, and this gives the error. */
  private *attempt(first: Task, after?: Turn): Generator<Miss, string | undefined> {
    const mark = this.transaction.mark();
    try {
      const stack = [this.witnessed(first)];
      // For each task on the stack, the turn that set it off.
      const causes = [after];
      for (let done = 0, task = stack.pop(); task; task = stack.pop()) {
        if (++done > MOST_TASKS) throw new Error('the tasks of one input do not end');
        const current = task;
        const cause = causes.pop();
        const turn = yield* this.retrying(() => this.turn(current, cause));
        for (let i = turn.followers.length - 1; i >= 0; i--) {
          stack.push(turn.followers[i] as Task);
          causes.push(turn);
        }
      }
      return undefined;
    } catch (error) {
      this.transaction.rollBack(mark);
      return error instanceof Error ? (error.stack ?? error.message) : String(error);
    }
  }

  private turn(task: Task, cause: Turn | undefined): Turn {
    const mark = this.transaction.mark();
    const command = commandOf(task);
    try {
      const turn = this.newTurn(command, cause);
      runTask(turn, task);
      return turn;
    } catch (error) {
      const rejected = rejectionOf(error, task);
      if (rejected === undefined) throw error;
      this.transaction.rollBack(mark);
      const turn = this.newTurn(undefined, cause);
      turn.trail?.span();
      turn.answer(command, rejected);
      return turn;
    }
  }

  private *retrying<T>(work: () => T): Generator<Miss, T> {
    for (const mark = this.transaction.mark(); ; ) {
      try {
        return work();
      } catch (error) {
        if (!(error instanceof Miss)) throw error;
        this.transaction.rollBack(mark);
        this.misses++;
        yield error;
      }
    }
  }

  /** Reports an input whose handler threw, and sees that nothing waits for it. */
  private *setAside(task: Task, error: string): Work {
    this.transaction.emit({
      kind: 'set-aside',
      task: task.kind === 'pdu' ? { ...task, inspected: undefined } : task,
      error,
    });
    const turn = this.newTurn(undefined);
    turn.trail?.setAside(error);
    turn.answer(commandOf(task), { result: 'failed' });
    if (task.kind === 'timer' || task.kind === 'abort') {
      // No later event may come for this machine. It gets the chance to end in order, and goes either way.
      yield* this.attempt({ kind: 'abort', ref: task.ref, reason: 'fault' }, turn);
      const instance = yield* this.retrying(() => readInstance(turn, task.ref));
      if (instance) new MachineStep(turn, task.ref, instance).discard(instance, { result: 'failed' });
    }
    for (const follower of [...turn.followers, afterSetAside(task)]) yield* this.attempt(follower, turn);
  }

  private newTurn(command: CommandId | undefined, cause?: Turn): Turn {
    const trail = this.witness && new Trail(this.witness, cause?.trail);
    return new Turn(this.setting, this.transaction, this.now, command, trail);
  }
}

function commandOf(task: Task): CommandId | undefined {
  return 'command' in task ? task.command : undefined;
}

/** Within a command, a message that cannot be encoded comes of the host's input. */
function rejectionOf(error: unknown, task: Task): Rejected | undefined {
  if (error instanceof Rejection && 'command' in task)
    return { result: 'rejected', code: error.code, reason: error.message };
  if (error instanceof CodecError && commandOf(task) !== undefined)
    return { result: 'rejected', code: 'invalid', reason: error.message };
  return undefined;
}
