import type { Step, TnlAssociationId } from '@xnplane/engine';
import { neighbours } from '@xnplane/ran';
import { hasRoom, operationalLinks, retainedInterface, retainsUes, transports } from '@xnplane/signalling';
import { type Interface, interfacesOn } from '../interface/instances.ts';

/**
 * The interface that a setup on a new TNL association continues: the one that waits for this neighbour, or the one that
 * is still operational with it. An association that is part of an interface stays there.
 */
export function interfaceToJoin(step: Step, xn: Interface, resync: boolean): TnlAssociationId | undefined {
  if (step.olderReplicas || step.get(operationalLinks, xn.link) || step.get(transports, xn.link)) return undefined;
  const retained = retainedInterface(step, xn.neighbour);
  // In RAN sharing, an interface that another neighbour has taken up on another association is that neighbour's.
  if (retained !== undefined && step.get(transports, retained)?.members.length === 0) return retained;
  return step
    .get(neighbours, xn.neighbour)
    ?.links.findLast(
      (link) =>
        (retainsUes(step) || resync || step.get(transports, link) !== undefined) &&
        hasRoom(step, link) &&
        interfacesOn(step, link).some((one) => one.neighbour === xn.neighbour && one.instance === xn.instance),
    );
}
