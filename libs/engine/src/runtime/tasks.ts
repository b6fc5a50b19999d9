/** Gives each kind of task to its handler. */
import type { AbortReason, Task, TnlAssociationId } from '../envelopes.ts';
import { end, type Instance, type Next, type Ref, type State, type Timer } from '../machine.ts';
import { Rejection } from '../outcomes.ts';
import type { Self } from '../step.ts';
import { withTimesMoved } from '../wall-times.ts';
import { beginEpoch } from './epochs.ts';
import { type Judged, noteAnswered, type Verdict, wasAnswered } from './questions.ts';
import { closeOrigin } from './repeats.ts';
import { MachineStep, type TaskStep } from './task-step.ts';

export function runTask(step: TaskStep, task: Task): void {
  const { application } = step;
  switch (task.kind) {
    case 'link-up':
      application.protocol.linkUp(step, task);
      break;
    case 'link-down':
      loseLink(step, task.link);
      break;
    case 'gateway-up':
      beginEpoch(step, task.epoch);
      break;
    case 'pdu':
      application.protocol.receive(step, task, false);
      break;
    case 'parked':
      application.protocol.receive(step, task.pdu, true);
      break;
    case 'barrier':
      application.protocol.passBarrier(step, task.link, task.from);
      break;
    case 'command': {
      const outcome = application.require('command', task.name).run(withTimesMoved(task.input, -step.wallOffset), step);
      if (outcome) step.reply(outcome);
      break;
    }
    case 'note':
      application.require('internal-message', task.name).run(task.payload, step);
      break;
    case 'optional-note':
      application.find('internal-message', task.name)?.run(task.payload, step);
      break;
    case 'signal':
      if (!deliver(step, task.ref, task.event, task.payload) && task.command !== undefined)
        throw wrongState(step.instance(task.ref));
      break;
    case 'decision': {
      // The verdict is due now, so no machine may hold or forward its command.
      step.run.command = undefined;
      const judged: Judged = { result: 'done', verdict: decide(step, task.question, task.answer) };
      step.answer(task.command, judged);
      break;
    }
    case 'abort':
      abort(step, task.ref, task.reason);
      break;
    case 'timer':
      fireTimer(step, task.ref, task.until);
      break;
    case 'ask-host':
      decide(step, task.question, application.host?.deciders.get(task.name)?.(task.payload, step));
      break;
    case 'tell-host':
      for (const listener of application.host?.listeners.get(task.name) ?? []) listener(task.payload, step);
      break;
  }
  step.reply({ result: 'done' });
}

type Handler = (state: State, payload: unknown, self: Self) => Next<State>;

export function handlerOf(step: TaskStep, instance: Instance, event: string): Handler | undefined {
  const machine = step.application.require('machine', instance.machine);
  return (machine.states[instance.state.name]?.[event] ?? machine.always?.[event]) as Handler | undefined;
}

/** Runs a machine's handler of an event, and says whether it had one. */
export function deliver(step: TaskStep, ref: Ref, event: string, payload: unknown): boolean {
  const instance = step.instance(ref);
  const handler = instance && handlerOf(step, instance, event);
  if (instance === undefined || handler === undefined) return false;
  const self = new MachineStep(step.run, ref, instance);
  self.conclude(instance, handler(instance.state, payload, self));
  return true;
}

function loseLink(step: TaskStep, link: TnlAssociationId): void {
  if (step.application.protocol.linkDown(step, link)) for (const ref of step.refs(link)) step.abort(ref, 'link-lost');
  closeOrigin(step.transaction, link);
}

function wrongState(instance: Instance | undefined): Rejection {
  const reason = instance
    ? `not possible while ${instance.machine} is ${instance.state.name}`
    : 'the procedure has ended';
  return new Rejection('wrong-state', reason);
}

function abort(step: TaskStep, ref: Ref, reason: AbortReason): void {
  const instance = step.instance(ref);
  if (step.run.recorder) step.run.recorder.abortReason = reason;
  if (instance === undefined || deliver(step, ref, 'aborted', reason)) return;
  new MachineStep(step.run, ref, instance).conclude(instance, end('aborted', { reason }));
}

/** Fires a machine's earliest timer that is due by `until`, and then looks for the next. */
function fireTimer(step: TaskStep, ref: Ref, until: number): void {
  const instance = step.instance(ref);
  const [timer, another] = (instance?.timers ?? [])
    .filter(({ deadline }) => deadline <= until)
    .sort((a, b) => a.deadline - b.deadline);
  if (instance === undefined || timer === undefined) return;
  resolveTimer(step, ref, instance, timer, undefined);
  if (instance.localId !== undefined && (timer.question === undefined || step.instance(ref) === undefined))
    step.application.protocol.timedOut(step, instance.link, instance.localId);
  if (timer.question !== undefined)
    step.run.recorder?.note({ kind: 'unanswered', name: timer.event, subject: instance });
  if (another) step.run.followers.push({ kind: 'timer', ref, until });
}

/** An answer to a question that is no longer open is dropped: the host was late, or answered twice. */
function decide(step: TaskStep, question: string, answer: unknown): Verdict {
  const [name, number, ref] = question.split('#') as [string, string, Ref];
  const instance = step.instance(ref);
  const timer = instance?.timers.find((open) => open.event === name && open.question === Number(number));
  if (instance === undefined || timer === undefined)
    return wasAnswered(step.transaction, Number(number)) ? 'already-answered' : 'late';
  if (timer.asked) noteAnswered(step.transaction, Number(number));
  resolveTimer(step, ref, instance, timer, answer);
  return 'accepted';
}

function resolveTimer(step: TaskStep, ref: Ref, instance: Instance, timer: Timer, answer: unknown): void {
  const { event, tag, question } = timer;
  const self = new MachineStep(step.run, ref, instance);
  self.stop(event, tag);
  const payload = question === undefined ? tag : { answer, tag };
  self.conclude(instance, handlerOf(step, instance, event)?.(instance.state, payload, self) ?? instance.state);
}
