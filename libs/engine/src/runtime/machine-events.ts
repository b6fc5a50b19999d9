import type { AbortReason } from '../envelopes.ts';
import { end, type Instance, type Next, type Ref, type State, type Timer } from '../machine.ts';
import type { Self } from '../step.ts';
import { readInstance } from './instances.ts';
import { MachineStep } from './steps.ts';
import type { Turn } from './turn.ts';

type Handler = (state: State, payload: unknown, self: Self) => Next<State>;

export function handlerOf(turn: Turn, instance: Instance, event: string): Handler | undefined {
  const machine = turn.setting.application.require('machine', instance.machine);
  return (machine.states[instance.state.name]?.[event] ?? machine.always?.[event]) as Handler | undefined;
}

/** Runs a machine's handler of an event, and says whether it had one. */
export function deliver(turn: Turn, ref: Ref, event: string, payload: unknown): boolean {
  const instance = readInstance(turn, ref);
  const handler = instance && handlerOf(turn, instance, event);
  if (instance === undefined || handler === undefined) return false;
  const self = new MachineStep(turn, ref, instance);
  self.conclude(instance, handler(instance.state, payload, self));
  return true;
}

export function abort(turn: Turn, ref: Ref, reason: AbortReason): void {
  const instance = readInstance(turn, ref);
  if (turn.trail) turn.trail.abortReason = reason;
  if (instance === undefined || deliver(turn, ref, 'aborted', reason)) return;
  new MachineStep(turn, ref, instance).conclude(instance, end('aborted', { reason }));
}

/** Fires a machine's earliest timer that is due by `until`, and then looks for the next. */
export function fireTimer(turn: Turn, ref: Ref, until: number): void {
  const instance = readInstance(turn, ref);
  const [timer, another] = (instance?.timers ?? [])
    .filter(({ deadline }) => deadline <= until)
    .sort((a, b) => a.deadline - b.deadline);
  if (instance === undefined || timer === undefined) return;
  resolveTimer(turn, ref, instance, timer, undefined);
  if (another) turn.followers.push({ kind: 'timer', ref, until });
}

/** An answer to a question that is no longer open is dropped: the host was late, or answered twice. */
export function decide(turn: Turn, question: string, answer: unknown): void {
  const [name, number, ref = ''] = question.split('#');
  const instance = readInstance(turn, ref);
  const timer = instance?.timers.find((open) => open.event === name && open.question === Number(number));
  if (instance && timer) resolveTimer(turn, ref, instance, timer, answer);
}

function resolveTimer(
  turn: Turn,
  ref: Ref,
  instance: Instance,
  { event, tag, question }: Timer,
  answer: unknown,
): void {
  const self = new MachineStep(turn, ref, instance);
  self.stop(event, tag);
  const payload = question === undefined ? tag : { answer, tag };
  self.conclude(instance, handlerOf(turn, instance, event)?.(instance.state, payload, self) ?? instance.state);
}
