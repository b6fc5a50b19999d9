/**
 * The Resets that bring both ends in line after the loss of a TNL association.
 *
 *   RESET REQUEST (partial) ──▶     names what has timed out here, and RESERVED_ID if we have kept UE associations
 *   ◀── RESET REQUEST (full)        from a node like this one that has kept none
 *
 * Xn Setup cannot say whether UEs were retained. To a node of another make, RESERVED_ID is one more unknown id.
 */
import type { Step } from '@xnplane/engine';
import { onLeftovers, profileOf, RESERVED_ID, transports } from '@xnplane/signalling';
import { type Interface, interfacesOn } from '../interface/instances.ts';
import type { AssociationIds } from './host-contract.ts';
import { isResetting, requestReset, resynchronise } from './requester.ts';

const CAUSE = { transport: 'transport-resource-unavailable' } as const;

export const xnLeftovers = onLeftovers('xnap', (self, { ids, kept }) => {
  const [xn] = interfacesOn(self, self.link);
  if (xn === undefined || profileOf(self, self.link)?.noReset) return true;
  if (isResetting(self, xn)) return false;
  const associations = [...ids, ...(kept ? [RESERVED_ID] : [])].map((localId) => ({ localId }));
  requestReset(self, { xn, cause: CAUSE, associations });
  return true;
});

export function saysKept({ localId, peerId }: AssociationIds): boolean {
  return localId === undefined && peerId === RESERVED_ID;
}

/** The neighbour has kept UE associations across the last setup. If we have not, it must drop them. */
export function meetKept(step: Step, xn: Interface): void {
  if (!step.get(transports, xn.link)?.resumed) step.post(resynchronise, step.partition, xn);
}
