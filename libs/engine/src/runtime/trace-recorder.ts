/**
 * What a task leaves for the observer, and the trace that it is in.
 *
 * A machine's span lasts while it waits for something, and it stores that span. So each input that reaches it joins
 * its trace, though no PDU says so. A machine that waits without a span was not sampled. One at rest, like a new
 * one, joins the trace of whatever wakes it.
 */

import type { Attempts } from '../attempts.ts';
import type { AbortReason, Task, Traceparent } from '../envelopes.ts';
import type { Instance, ProcedureTrace, Ref, State } from '../machine.ts';
import {
  type Activity,
  type InputReport,
  type MessageSummary,
  type Sampler,
  type Subject,
  type Transition,
  traceIdOf,
  type Visit,
} from '../observer.ts';
import type { Outcome } from '../outcomes.ts';
import type { Transaction } from './transaction.ts';

/** A machine that always has a timer, as for periodic reports, would otherwise have a trace without end. */
const LONGEST_SPAN_MS = 300_000;

/** These come from a neighbour. Any other input with an origin was posted by a partition, which has decided its sampling. */
const FROM_LINK: ReadonlySet<Task['kind']> = new Set(['pdu', 'link-up', 'link-down']);

type Stored = Omit<Instance, 'state'>;

const waits = ({ timers, held }: Stored): boolean => timers.length > 0 || held.length > 0;
const inOneTrace = (a: Traceparent | undefined, b: Traceparent): boolean =>
  a !== undefined && traceIdOf(a) === traceIdOf(b);

/** What the tasks of one input share. It is not undone with them. */
export interface InputTrace {
  readonly account: InputReport;
  readonly transaction: Transaction;
  readonly sampler: Sampler | undefined;
  readonly now: number;
  /** Whether any task has found its trace, or that it has none. */
  decided: boolean;
  /** The last machine that was run, and so the one to blame for an error. */
  entered: Stored | undefined;
}

export class TraceRecorder {
  private readonly inputTrace: InputTrace;
  /** `undefined` until it is needed, because a machine's trace outranks a new one. `null` if not sampled. */
  private visit: Visit | null | undefined;
  private subject: Subject | undefined;
  private transition: Transition | undefined;
  /** Of the message that this task took, and of the last that it sent. They explain an ending that gives no cause. */
  private readonly heard: unknown;
  private said: unknown;
  abortReason: AbortReason | undefined;

  /** A task goes on where the one that set it off left. */
  constructor(inputTrace: InputTrace, before?: TraceRecorder) {
    this.inputTrace = inputTrace;
    this.visit = inputTrace.sampler ? before?.visit : null;
    this.subject = before?.subject;
    this.heard = before ? undefined : inputTrace.account.received?.cause;
  }

  note(activity: Activity): void {
    const { transaction, account } = this.inputTrace;
    transaction.append(account.facts, { activity, visit: this.visit, within: this.transition });
  }

  /** Names the neighbour of a message that no UE association takes. */
  from(neighbour: string | undefined): void {
    this.inputTrace.account.sender = neighbour;
  }

  sent(message: MessageSummary): void {
    this.said = message.cause ?? this.said;
    this.note({ kind: 'sent', message });
  }

  /** The span that a task for another partition goes on from. */
  span(): Traceparent | undefined {
    if (this.visit === undefined) this.open(this.sample(), this.inputTrace.account.input.traceparent);
    return this.visit?.span;
  }

  /** Notes a question or an indication, and gives the span that the host may go on from. */
  toHost(kind: 'question' | 'indication', name: string, payload: unknown, about?: Subject): Traceparent | undefined {
    const parent = this.span();
    const span = parent && this.inputTrace.sampler?.child(parent);
    this.note({ kind, name, payload, subject: about ?? this.subject, span });
    return span;
  }

  /** Begins a machine's transition, and gives the machine's span. */
  enter(ref: Ref, machine: Stored, attempts: Attempts | undefined): ProcedureTrace | undefined {
    this.transition = {
      ref,
      outer: this.transition,
      attempts,
      first: this.inputTrace.account.facts.length,
      end: 0,
      subject: machine,
      before: undefined,
      after: undefined,
      outcome: undefined,
      waits: false,
    };
    return this.join(machine);
  }

  /** Takes the task into a machine's trace, or the machine into the task's. */
  private join(machine: Stored): ProcedureTrace | undefined {
    const { inputTrace } = this;
    const { sampler, now } = inputTrace;
    inputTrace.entered = machine;
    this.subject = machine;
    if (sampler === undefined) return undefined;
    const { traceparent: carried, at } = inputTrace.account.input;
    const { trace } = machine;
    if (trace && now - trace.since <= LONGEST_SPAN_MS) {
      const cause = this.visit === undefined ? carried : this.visit?.span;
      if (!inOneTrace(cause, trace.span)) this.open(sampler.child(trace.span), trace.span, cause);
      else if (this.visit === undefined) this.open(sampler.child(trace.span), carried);
      return trace;
    }
    if (trace) this.note({ kind: 'concluded', subject: machine, outcome: undefined, trace });
    else if (waits(machine)) {
      if (this.visit === undefined) this.open(carried && this.sample(), carried);
      return undefined;
    }
    if (this.visit !== undefined)
      return this.visit ? { span: sampler.child(this.visit.span), parent: this.visit.span, since: now } : undefined;
    const span = this.sample();
    this.open(span && sampler.child(span), span);
    return span ? { span, parent: carried, since: Math.min(at, now) } : undefined;
  }

  /** Notes how a machine's step ended, and gives the span that it is to store. */
  leave(
    ref: Ref,
    before: Instance | undefined,
    after: Stored & { readonly state?: State },
    ending: Outcome | undefined,
  ): ProcedureTrace | undefined {
    const outcome = ending && this.explained(ending, before);
    this.endTransition(ref, before, after, outcome);
    const { visit } = this;
    const { trace } = after;
    this.subject = after;
    if (visit && (visit.subject === undefined || visit.subject.machine === after.machine)) visit.subject = after;
    if (outcome === undefined && waits(after)) return trace;
    // A machine that was only touched in its rest needs no span, unless others hang from it.
    if (outcome || (trace && (trace === before?.trace || trace.span === visit?.parent)))
      this.note({ kind: 'concluded', subject: after, outcome, trace });
    return undefined;
  }

  private endTransition(
    ref: Ref,
    before: Instance | undefined,
    after: Stored & { readonly state?: State },
    outcome: Outcome | undefined,
  ): void {
    const { transaction, account } = this.inputTrace;
    let { transition } = this;
    // A machine whose beginning threw a `Rejection` that was caught has never been left.
    while (transition && transition.ref !== ref) transition = transition.outer;
    if (transition === undefined) return;
    transition.end = account.facts.length;
    transition.subject = after;
    transition.before = before?.state;
    transition.after = outcome ? undefined : after.state;
    transition.outcome = outcome;
    transition.waits = outcome === undefined && waits(after);
    transaction.append(account.transitions, transition);
    this.transition = transition.outer;
  }

  private explained(outcome: Outcome, before: Stored | undefined): Outcome {
    if (outcome.result === 'completed') return outcome;
    const { cause = this.said ?? (before && this.heard), reason = this.abortReason } = outcome as Outcome & {
      cause?: unknown;
      reason?: unknown;
    };
    const explained = { result: outcome.result, cause, reason };
    return explained;
  }

  /** The tasks of the input are undone, so this one takes their place in the trace. */
  deadLetter(error: string): void {
    const { entered } = this.inputTrace;
    if (entered?.trace) this.join(entered);
    else this.span();
    if (this.visit) this.visit.subject = entered;
    this.note({ kind: 'set-aside', error, subject: entered });
  }

  /** A message or command that reached no machine, no other partition and not the host is a trace by itself. */
  finish(): void {
    const { decided, account } = this.inputTrace;
    if (!decided && (account.received || account.input.task.kind === 'command')) this.span();
  }

  private sample(): Traceparent | undefined {
    const { sampler, account } = this.inputTrace;
    const { origin, task, traceparent } = account.input;
    if (origin === undefined || FROM_LINK.has(task.kind)) return sampler?.sample(traceparent);
    return traceparent && sampler?.child(traceparent);
  }

  private open(span: Traceparent | undefined, parent: Traceparent | undefined, link?: Traceparent): void {
    const { inputTrace } = this;
    inputTrace.decided = true;
    this.visit = span ? { span, parent, link } : null;
    if (this.visit) inputTrace.transaction.append(inputTrace.account.visits, this.visit);
  }
}
