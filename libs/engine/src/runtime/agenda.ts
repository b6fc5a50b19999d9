import type { Input } from '../envelopes.ts';
import type { Ref } from '../machine.ts';
import { weightOf } from '../weight.ts';
import type { Deadlines } from './deadlines.ts';

const MAX_BATCH = 256;
/** After this many timers with no input between them, the next batch is the inputs'. */
const MAX_TIMER_RUN = 16;

/** An input, or a timer that is due. */
export interface Item {
  readonly input: Input;
  /** In the node's time: when the input came, or when the timer was due. */
  readonly at: number;
  readonly bytes: number;
  readonly position?: string | undefined;
  readonly timer?: Ref;
}

/** What a partition has to do, and in which order: its inputs as they came, and each timer after those from before it. */
export class Agenda {
  /** Of the inputs that wait. */
  bytes = 0;
  private readonly deadlines: Deadlines;
  private readonly queue: Item[] = [];
  private timerRun = 0;

  constructor(deadlines: Deadlines) {
    this.deadlines = deadlines;
  }

  get length(): number {
    return this.queue.length;
  }

  push(input: Input, at: number, position: string | undefined): void {
    const bytes = input.task.kind === 'pdu' ? input.task.bytes.length : weightOf(input.task);
    this.queue.push({ input, at, bytes, position });
    this.bytes += bytes;
  }

  clear(): void {
    this.queue.length = 0;
    this.bytes = 0;
  }

  /** Unless `caughtUp`, older inputs may be on their way, so no timer follows the last input. */
  take(now: number, wallNow: number, caughtUp: boolean): Item[] {
    const batch: Item[] = [];
    const inputsOnly = this.timerRun >= MAX_TIMER_RUN && this.queue.length > 0;
    let taken = 0;
    while (batch.length < MAX_BATCH) {
      const queued = this.queue[taken];
      if (queued === undefined && (inputsOnly || !caughtUp)) break;
      const until = queued ? Math.min(queued.at - 1, now) : now;
      const at = inputsOnly ? undefined : this.deadlines.next();
      if (at !== undefined && at <= until) {
        const ref = this.deadlines.takeDue(until) as Ref;
        batch.push({ input: { task: { kind: 'timer', ref, until }, at: wallNow }, at, bytes: 0, timer: ref });
      } else if (queued === undefined) break;
      else {
        batch.push(queued);
        this.bytes -= queued.bytes;
        taken++;
      }
    }
    this.queue.splice(0, taken);
    return batch;
  }

  /** The first `done` items of a batch are committed. The others go back. */
  finish(batch: readonly Item[], done: number): void {
    const lastInput = batch.findLastIndex((item, index) => index < done && item.timer === undefined);
    this.timerRun = lastInput < 0 ? this.timerRun + done : done - 1 - lastInput;
    if (done === batch.length) return;
    const rest = batch.slice(done);
    for (const { timer, at, bytes } of rest) {
      if (timer !== undefined) this.deadlines.restore(timer, at);
      this.bytes += bytes;
    }
    this.queue.unshift(...rest.filter(({ timer }) => timer === undefined));
  }
}
