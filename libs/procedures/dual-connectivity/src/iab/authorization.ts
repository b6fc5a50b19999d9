/**
 * Whether an IAB-node is authorised (8.3.3.2, 8.5.3.2). The IAB association, the dual-connectivity association and
 * the UE context each keep the status, so the one that hears of a change tells the others.
 */

import { associationRef, type Ref, type Self, type Step } from '@xnplane/engine';
import { type UeId, ues, updateUe } from '@xnplane/ran';
import type { IABAuthorizationStatus, IABTransportMigrationModificationRequest } from '@xnplane/xnap';
import { present, unlessEmpty } from '../state/lists.ts';
import type { Iab } from './state.ts';

export interface AuthorizationEvents {
  /** To a leg, from the IAB association that runs under its ids. */
  iabAuthorized: IABAuthorizationStatus;
}

export function isAuthorized(step: Step, ue: UeId): boolean {
  const stored = step.get(ues, ue)?.stored;
  return (stored?.mobileIABAuthorizationStatus ?? stored?.iabAuthorizationStatus) !== 'not-authorized';
}

/** A mobile IAB-node has its status in an IE of its own. */
export function isMobile(step: Step, { origin, ue }: Iab): boolean {
  return origin === 'mobile' || step.get(ues, ue)?.stored.mobileIABAuthorizationStatus !== undefined;
}

/** Stores the status of a modification request, so that the next secondary or target gets it. */
export function storeAuthorization(
  { ue, origin, localId }: Iab,
  { iabAuthorizationStatus, mobileIABAuthorizationStatus }: Partial<IABTransportMigrationModificationRequest>,
  self: Self,
): void {
  const status = unlessEmpty(present({ iabAuthorizationStatus, mobileIABAuthorizationStatus }));
  if (status) updateUe(self, ue, ({ stored }) => ({ stored: { ...stored, ...status } }));
  if (iabAuthorizationStatus && origin === 'dual-connectivity') {
    const leg = associationRef(self.partition, self.link, localId) as Ref<AuthorizationEvents>;
    self.signal(leg, 'iabAuthorized', iabAuthorizationStatus);
  }
}
