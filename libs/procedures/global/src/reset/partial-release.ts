/** The part of a partial Reset that runs in a UE partition. */

import {
  asLocalId,
  asPeerId,
  associationRef,
  type Instance,
  type Ref,
  type Step,
  type TnlAssociationId,
} from '@xnplane/engine';
import type { UeId } from '@xnplane/ran';
import { type Extent, machinesIn } from '../interface/release.ts';
import type { AssociationIds } from './host-contract.ts';

export function releaseByIds(step: Step, link: TnlAssociationId, associations: readonly AssociationIds[]): void {
  for (const ref of associations.flatMap((ids) => named(step, link, ids))) step.abort(ref, 'reset');
}

function named(step: Step, link: TnlAssociationId, ids: AssociationIds): Ref[] {
  const [localId, peerId] = [asLocalId(ids.localId), asPeerId(ids.peerId)];
  if (localId === undefined) return peerId === undefined ? [] : step.refs(link, peerId);
  const ref = associationRef(step.partition, link, localId);
  const peerIds = step.instance(ref)?.peerIds;
  if (peerIds === undefined) return [];
  // Before its first answer, an association does not know the id that the neighbour has given it.
  return peerId === undefined || peerIds.length === 0 || peerIds.includes(peerId) ? [ref] : [];
}

/** Gives the ids of what it released. A conditional handover has one pair for each candidate. */
export function releaseByUe(step: Step, extent: Extent, ues: readonly UeId[]): AssociationIds[] {
  const wanted = new Set<UeId | undefined>(ues);
  return machinesIn(step, extent, (one) => one.localId !== undefined && wanted.has(one.ue)).flatMap((ref) => {
    const { localId, peerIds } = step.instance(ref) as Instance;
    step.abort(ref, 'reset');
    return peerIds.length > 0 ? peerIds.map((peerId) => ({ localId, peerId })) : [{ localId }];
  });
}
