/** A UE's mobility associations, as its context lists them. */
import { type Ref, Rejection, type Self, type Step } from '@xnplane/engine';
import { type UeContext, type UeId, ues, updateUe } from '@xnplane/ran';

export function attach(self: Self, ue: UeId): void {
  updateUe(self, ue, ({ mobility }) => ({ mobility: [...mobility, self.ref] }));
}

export function detach(self: Self, ue: UeId): void {
  updateUe(self, ue, ({ mobility }) => ({ mobility: mobility.filter((ref) => ref !== self.ref) }));
}

export function otherAssociations(self: Self, ue: UeId): Ref[] {
  return self.get(ues, ue)?.mobility.filter((ref) => ref !== self.ref) ?? [];
}

/** For commands at the node that a UE is moving to. */
export function incomingAssociation<Events>(ue: UeContext): Ref<Events> {
  const [ref] = ue.mobility;
  if (ref === undefined || ue.state !== 'expected')
    throw new Rejection('wrong-state', `${ue.id} is not on its way to this node`);
  return ref;
}

export interface Arrival {
  readonly ue: UeId;
  readonly cRnti?: number | undefined;
  readonly psCell?: string | undefined;
  readonly secondaryKept?: boolean | undefined;
}

export function markArrived(step: Step, { ue, cRnti }: Arrival): void {
  updateUe(step, ue, () => ({ state: 'connected', since: step.now, ...(cRnti !== undefined && { cRnti }) }));
}

/** 8.2.7.2: the last step of every arrival, after a handover of any kind or a retrieval. */
export function releasePeer(self: Self, peerId: number): void {
  self.send('UEContextRelease', { sourceNGRANnodeUEXnAPID: peerId, targetNGRANnodeUEXnAPID: self.localId });
}

/** After these the neighbour has let go of the association too, so there is nothing to tell it. */
export function isKnownToPeer(reason: string): boolean {
  return reason === 'link-lost' || reason === 'reset' || reason === 'id-error';
}
