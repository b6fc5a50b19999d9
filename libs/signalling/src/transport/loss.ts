/**
 * The loss of a TNL association. Every partition hears of it, but only the interface's own partition decides whether
 * the interface ends. A UE partition that hears first keeps its machines, and is told again if they are to end.
 */
import { internalMessage, type Step, type TaskStep, type TnlAssociationId } from '@xnplane/engine';
import { operationalLinks } from '../links.ts';
import { forgetParked } from '../parking.ts';
import { endInterface, forgetInterface } from './ending.ts';
import { survey } from './leftovers.ts';
import {
  associationEnds,
  homeOf,
  interfaceLink,
  memberships,
  transportChanged,
  transportOf,
  transports,
} from './records.ts';
import { retainsUes } from './retention.ts';

const MAX_FORMER = 32;

/** Gives whether the machines under the association's own id end in this partition. */
export function linkDown(step: TaskStep, id: TnlAssociationId): boolean {
  forgetParked(step, id);
  const link = interfaceLink(step, id);
  const isOwn = step.partition === homeOf(step, id);
  const isManaged =
    step.get(transports, link) !== undefined || (retainsUes(step) && isSetUpOrTrying(step, link, isOwn));
  if (isOwn && step.get(associationEnds, id)) step.remove(associationEnds, id);
  if (isOwn && isManaged) step.post(associationLost, homeOf(step, link), { link, id });
  if (isManaged && link === id) return false;
  forgetInterface(step, id);
  return true;
}

/** A UE partition may have seen an interface as operational, which a failed setup has taken down since. */
function isSetUpOrTrying(step: TaskStep, link: TnlAssociationId, isOwn: boolean): boolean {
  return step.get(operationalLinks, link) !== undefined || (isOwn && step.refs(link).length > 0);
}

/** Runs in the interface's partition. A gateway's end may name an association a second time. */
export const associationLost = internalMessage<{ readonly link: TnlAssociationId; readonly id: TnlAssociationId }>(
  'association-lost',
  ({ link, id }, step) => {
    const before = transportOf(step, link);
    const members = before.members.filter((member) => member.id !== id);
    if (members.length === before.members.length) return;
    const former = [...before.former, id];
    for (const oldest of former.splice(0, former.length - MAX_FORMER)) step.remove(memberships, oldest);
    step.put(transports, link, { ...before, members, former, lostAt: step.now });
    const { protocol, awaited } = before;
    const isOperational = step.get(operationalLinks, link) !== undefined;
    if (members.length === 0) {
      // The setup machines, as they end, name the neighbours to wait for.
      if (awaited.length > 0 || (isOperational && retainsUes(step)))
        for (const ref of step.refs(link)) step.abort(ref, 'link-lost');
      else endInterface(step as TaskStep, link);
    } else if (protocol && isOperational) {
      step.post(transportChanged(protocol), step.partition, link);
      if (members.some(({ pending }) => !pending))
        step.post(survey, step.partition, { link, protocol, afterSetup: false });
    }
  },
);

/** Closes one TNL association, whatever interface it belongs to or has named. */
export function closeAssociation(step: Step, id: TnlAssociationId): void {
  (step as TaskStep).transaction.emit({ kind: 'disconnect', link: id });
}

export function disconnect(step: TaskStep, link: TnlAssociationId): void {
  for (const { id } of transportOf(step, link).members) closeAssociation(step, id);
}
