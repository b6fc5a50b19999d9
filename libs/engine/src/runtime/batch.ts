import { CodecError } from '@xnplane/aper';
import { type Rejected, Rejection } from '../definitions.ts';
import type { CommandId, Input, Task } from '../envelopes.ts';
import { afterSetAside } from '../errors/set-aside.ts';
import { readInstance } from './instances.ts';
import { takeOnce } from './repeats.ts';
import { MachineStep } from './steps.ts';
import { runTask } from './tasks.ts';
import { Miss, type Transaction } from './transaction.ts';
import { type Setting, Turn } from './turn.ts';

/** No input has a reason to set off more tasks than this. Two machines that signal each other for ever would. */
const MOST_TASKS = 5_000_000;

type Work = Generator<Miss, void>;

/** Runs inputs against a transaction. It yields a `Miss` where it needs a record, and goes on once that is fetched. */
export class Batch {
  private readonly setting: Setting;
  private readonly transaction: Transaction;
  private readonly now: number;

  constructor(setting: Setting, transaction: Transaction, now: number) {
    this.setting = setting;
    this.transaction = transaction;
    this.now = now;
  }

  *run(inputs: readonly Input[]): Work {
    for (const input of inputs) {
      const { task } = input;
      if (!(yield* this.retrying(() => takeOnce(this.transaction, input)))) continue;
      const error = yield* this.attempt(task);
      if (error !== undefined) yield* this.setAside(task, error);
    }
  }

  /** Runs a task and all that follow from it here, depth first. If one throws, all are undone, and this gives the error. */
  private *attempt(first: Task): Generator<Miss, string | undefined> {
    const mark = this.transaction.mark();
    const stack = [first];
    try {
      for (let done = 0, task = stack.pop(); task; task = stack.pop()) {
        if (++done > MOST_TASKS) throw new Error('the tasks of one input do not end');
        const current = task;
        const { followers } = yield* this.retrying(() => this.turn(current));
        for (let i = followers.length - 1; i >= 0; i--) stack.push(followers[i] as Task);
      }
      return undefined;
    } catch (error) {
      this.transaction.rollBack(mark);
      return error instanceof Error ? (error.stack ?? error.message) : String(error);
    }
  }

  private turn(task: Task): Turn {
    const mark = this.transaction.mark();
    const command = commandOf(task);
    try {
      const turn = this.newTurn(command);
      runTask(turn, task);
      return turn;
    } catch (error) {
      const rejected = rejectionOf(error, task);
      if (rejected === undefined) throw error;
      this.transaction.rollBack(mark);
      const turn = this.newTurn(undefined);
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
    turn.answer(commandOf(task), { result: 'failed' });
    if (task.kind === 'timer' || task.kind === 'abort') {
      // No later event may come for this machine. It gets the chance to end in order, and goes either way.
      yield* this.attempt({ kind: 'abort', ref: task.ref, reason: 'fault' });
      const instance = yield* this.retrying(() => readInstance(turn, task.ref));
      if (instance) new MachineStep(turn, task.ref, instance).discard(instance, { result: 'failed' });
    }
    for (const follower of [...turn.followers, afterSetAside(task)]) yield* this.attempt(follower);
  }

  private newTurn(command: CommandId | undefined): Turn {
    return new Turn(this.setting, this.transaction, this.now, command);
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
