import { CodecError } from '@xnplane/aper';
import type { CommandId, Input, Task } from '../envelopes.ts';
import type { InputReport } from '../observer.ts';
import { type Rejected, Rejection } from '../outcomes.ts';
import { takeOnce } from './repeats.ts';
import { MachineStep, type PartitionContext, type TaskRun, TaskStep } from './task-step.ts';
import { runTask } from './tasks.ts';
import { type InputTrace, TraceRecorder } from './trace-recorder.ts';
import { Miss, type Transaction } from './transaction.ts';

/** No input has a reason to set off more tasks than this. Two machines that signal each other for ever would. */
const MAX_TASKS = 5_000_000;

/** After this many round trips, and again at each double of it, a batch asks at once for what its other inputs need. */
const MISSES_BEFORE_PREFETCH = 4;

type Work = Generator<Miss, void>;

/** Runs inputs against a transaction. It yields a `Miss` where it needs a record, and goes on once that is fetched. */
export class Batch {
  /** One for each input that was not a repeat, if there is an observer. */
  readonly accounts: InputReport[] = [];
  /** How many inputs have been run. */
  done = 0;
  private readonly context: PartitionContext;
  private readonly transaction: Transaction;
  private readonly now: number;
  private readonly wallOffset: number;
  private inputTrace: InputTrace | undefined;
  private misses = 0;

  constructor(context: PartitionContext, transaction: Transaction, now: number, wallOffset: number) {
    this.context = context;
    this.transaction = transaction;
    this.now = now;
    this.wallOffset = wallOffset;
  }

  /** After each input, `enough` says whether to leave the others. */
  *run(inputs: readonly Input[], enough?: () => boolean): Work {
    let prefetchAt = MISSES_BEFORE_PREFETCH;
    for (const [index, input] of inputs.entries()) {
      if (index > 0 && enough?.()) return;
      this.done++;
      if (this.misses >= prefetchAt) {
        prefetchAt = 2 * this.misses;
        yield this.prefetch(inputs.slice(index), enough);
      }
      if (!(yield* this.retrying(() => takeOnce(this.transaction, input, this.wallOffset)))) continue;
      this.inputTrace = this.traceOf(input);
      const error = yield* this.attempt(input.task);
      if (error !== undefined) yield* this.deadLetter(input.task, error);
      if (this.inputTrace?.sampler) new TraceRecorder(this.inputTrace).finish();
    }
  }

  /** Runs each input unobserved up to its first miss, undoes that, and gives one `Miss` for them all. */
  private prefetch(inputs: readonly Input[], enough?: () => boolean): Miss {
    const trial = new Batch({ ...this.context, observer: undefined }, this.transaction, this.now, this.wallOffset);
    const mark = this.transaction.mark();
    const misses = inputs.flatMap((input) => {
      if (enough?.()) return [];
      const miss = trial.run([input]).next().value;
      this.transaction.rollBack(mark);
      return miss ? [miss] : [];
    });
    return new Miss(async () => void (await Promise.all(misses.map((miss) => miss.fetch()))));
  }

  private traceOf(input: Input): InputTrace | undefined {
    const { context, transaction } = this;
    if (context.observer === undefined) return undefined;
    const now = this.now + this.wallOffset;
    const account = { input, received: undefined, sender: undefined, visits: [], transitions: [], facts: [] };
    this.accounts.push(account);
    return { account, transaction, now, sampler: context.observer.sampler, decided: false, entered: undefined };
  }

  /** Notes a neighbour's message for the observer. */
  private observed(task: Task): Task {
    if (this.inputTrace === undefined || task.kind !== 'pdu' || task.copy) return task;
    const observed = this.context.application.protocol.observe(task);
    this.inputTrace.account.received = observed.summary;
    return observed.task;
  }

  /** Runs a task and all that follow from it here, depth first. If one throws, all are undone, and this gives the error. */
  private *attempt(first: Task, after?: TaskRun): Generator<Miss, string | undefined> {
    const mark = this.transaction.mark();
    try {
      const stack = [this.observed(first)];
      // For each task on the stack, the run that set it off.
      const causes = [after];
      for (let done = 0, task = stack.pop(); task; task = stack.pop()) {
        if (++done > MAX_TASKS) throw new Error('the tasks of one input do not end');
        const current = task;
        const cause = causes.pop();
        const run = yield* this.retrying(() => this.runOrReject(current, cause));
        for (let i = run.followers.length - 1; i >= 0; i--) {
          stack.push(run.followers[i] as Task);
          causes.push(run);
        }
      }
      return undefined;
    } catch (error) {
      this.transaction.rollBack(mark);
      return error instanceof Error ? (error.stack ?? error.message) : String(error);
    }
  }

  private runOrReject(task: Task, cause: TaskRun | undefined): TaskRun {
    const mark = this.transaction.mark();
    const command = commandOf(task);
    try {
      const step = this.newStep(command, cause, 'command' in task && task.kind !== 'decision');
      runTask(step, task);
      return step.run;
    } catch (error) {
      const rejected = rejectionOf(error, task);
      if (rejected === undefined) throw error;
      this.transaction.rollBack(mark);
      const step = this.newStep(undefined, cause);
      step.run.recorder?.span();
      step.answer(command, rejected);
      return step.run;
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
  private *deadLetter(task: Task, error: string): Work {
    this.transaction.emit({
      kind: 'set-aside',
      task: task.kind === 'pdu' ? { ...task, inspected: undefined } : task,
      error,
    });
    const step = this.newStep(undefined);
    const { run } = step;
    run.recorder?.deadLetter(error);
    step.answer(commandOf(task), { result: 'failed' });
    if (task.kind === 'timer' || task.kind === 'abort') {
      // No later event may come for this machine. It gets the chance to end in order, and goes either way.
      yield* this.attempt({ kind: 'abort', ref: task.ref, reason: 'fault' }, run);
      const instance = yield* this.retrying(() => step.instance(task.ref));
      if (instance) new MachineStep(run, task.ref, instance).discard(instance, { result: 'failed' });
    }
    yield* this.attempt(this.context.application.protocol.afterDeadLetter(task), run);
  }

  private newStep(command: CommandId | undefined, cause?: TaskRun, rejectable = false): TaskStep {
    const { context, transaction, now, wallOffset, inputTrace } = this;
    const recorder = inputTrace && new TraceRecorder(inputTrace, cause?.recorder);
    return new TaskStep({ context, transaction, now, wallOffset, followers: [], recorder, command, rejectable });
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
