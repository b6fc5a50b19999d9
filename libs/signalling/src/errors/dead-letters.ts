/** A request whose handler throws is undone, but its sender must not be left in silence. */

import type { Task, TaskStep } from '@xnplane/engine';
import { internalMessage } from '@xnplane/engine';
import { repostParked } from '../parking.ts';
import { inspect } from '../routing/protocols.ts';
import { interfaceLink } from '../transport/records.ts';
import { judgePdu, refuse } from './reactions.ts';

export const pduDeadLettered = internalMessage<Task>('pdu-set-aside', (task, step) => {
  // A barrier lets out many messages as one input. Each gets an input of its own, so that only the culprit fails.
  if (task.kind === 'barrier') repostParked(step as TaskStep, task.link);
  if (task.kind !== 'pdu' || task.copy) return;
  const inspected = inspect(task.protocol, task.bytes);
  if (inspected === undefined || inspected.pdu.type === 'Unknown') return;
  refuse(step, interfaceLink(step, task.link), judgePdu(inspected.pdu, inspected.irregular), { misc: 'unspecified' });
});

/** The task to run once `task` has become a dead letter. It does nothing unless `task` came from a neighbour. */
export function afterDeadLetter(task: Task): Task {
  return { kind: 'note', name: pduDeadLettered.name, payload: task.kind === 'parked' ? task.pdu : task };
}
