import type { Step } from '@xnplane/engine';
import { type NodeName, neighbours, same } from '@xnplane/ran';
import { associationsOf } from '@xnplane/signalling';

/** Copies a neighbour's TNL associations into its record, for the host's listing. */
export function listAssociations(step: Step, name: NodeName): void {
  const neighbour = step.get(neighbours, name);
  if (neighbour === undefined || step.olderReplicas) return;
  const associations = neighbour.links
    .flatMap((link) => associationsOf(step, link))
    .map(({ address, port, gateway, usage = 'both' }) => ({ address, port, gateway, usage }));
  // A write would fail the commit of every handover that has just read the record.
  if (!same(associations, neighbour.associations)) step.put(neighbours, name, { ...neighbour, associations });
}
