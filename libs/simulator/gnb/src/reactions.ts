/** How the simulated host is written: a decider for each question, and listeners for some indications. */
import type { HostStep, Indication, InStepHost, Question } from '@xnplane/engine';

export interface Reaction {
  readonly kind: 'decider' | 'listener';
  readonly name: string;
  run(payload: never, step: HostStep): unknown;
}

export function decider<Payload, Answer>(
  asked: Question<Payload, Answer>,
  run: (payload: Payload, step: HostStep) => NoInfer<Answer>,
): Reaction {
  return { kind: 'decider', name: asked.name, run };
}

/** An indication may have several listeners. */
export function listener<Payload>(
  told: Indication<Payload>,
  run: (payload: Payload, step: HostStep) => void,
): Reaction {
  return { kind: 'listener', name: told.name, run };
}

export function inStepHost(reactions: readonly Reaction[]): InStepHost {
  type Run = (payload: unknown, step: HostStep) => unknown;
  const deciders = new Map<string, Run>();
  const listeners = new Map<string, Run[]>();
  for (const { kind, name, run } of reactions) {
    if (kind === 'listener') listeners.set(name, [...(listeners.get(name) ?? []), run as Run]);
    else if (deciders.has(name)) throw new Error(`two deciders of ${name}`);
    else deciders.set(name, run as Run);
  }
  return { deciders, listeners };
}
