/** A request whose handler throws is undone, but its sender must not be left in silence. */
import { note } from '../definitions.ts';
import type { Task } from '../envelopes.ts';
import { inspect } from '../routing/protocols.ts';
import { repostParked } from '../runtime/parking.ts';
import type { TurnStep } from '../runtime/steps.ts';
import { judgePdu, refuse } from './reactions.ts';

export const pduSetAside = note<Task>('pdu-set-aside', (task, step) => {
  // A barrier lets out many messages as one input. Each gets an input of its own, so that only the culprit fails.
  if (task.kind === 'barrier') repostParked((step as TurnStep).turn, task.link);
  if (task.kind !== 'pdu' || task.copy) return;
  const inspected = inspect(task.protocol, task.bytes);
  if (inspected === undefined || inspected.pdu.type === 'Unknown') return;
  refuse(step, task.link, judgePdu(inspected.pdu, inspected.irregular), { misc: 'unspecified' });
});

/** The task to run once `task` has been set aside. It does nothing unless that came from a neighbour. */
export function afterSetAside(task: Task): Task {
  return { kind: 'note', name: pduSetAside.name, payload: task.kind === 'parked' ? task.pdu : task };
}
