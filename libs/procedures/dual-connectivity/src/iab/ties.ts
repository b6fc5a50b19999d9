/** The two donors of a dual-connected IAB-node run 8.5.2 to 8.5.4 under the ids of its dual connectivity. */

import type { Handlers, Self } from '@xnplane/engine';
import { type Inbound, reportLogicalError } from '@xnplane/signalling';
import type { SNodeModificationRequest } from '@xnplane/xnap';
import { type Leg, type LegState, peerIdOf, withLeg } from '../association/leg.ts';
import type { AuthorizationEvents } from './authorization.ts';
import { type Beginning, begin, IAB, IAB_MESSAGES, type IabMessage } from './state.ts';

/** Begins the IAB machine, if the leg is an IAB-node's and has none yet. Call it once the addition is acknowledged. */
export function beginIab<Side extends Leg>(leg: Side, self: Self): Side {
  const { ue, role, iab, configuration } = leg;
  const { iabNodeIndication, f1TerminatingIABDonorIndicator, iabAuthorizationStatus } = configuration.stored;
  if (iab || !iabNodeIndication) return leg;
  const { link, neighbour, localId } = self;
  // 8.3.1.2: the master terminates F1, unless it has asked the secondary to.
  const terminatesF1 = (role === 'secondary') === (f1TerminatingIABDonorIndicator !== undefined);
  const beginning: Beginning = {
    ue,
    origin: 'dual-connectivity',
    role: terminatesF1 ? 'f1-terminating' : 'non-f1-terminating',
    localId,
    peerId: peerIdOf(self),
  };
  const ref = self.spawn(IAB, { link, neighbour, ue }, `${localId}`, (own) =>
    begin(beginning, own, iabAuthorizationStatus !== 'not-authorized'),
  );
  return { ...leg, iab: ref };
}

/** Call it when a modification is acknowledged. */
export function passAuthorization(
  { iab }: Leg,
  { iabAuthorizationStatus: status }: SNodeModificationRequest,
  self: Self,
): void {
  if (iab && status) self.signal(iab, 'authorize', status !== 'not-authorized');
}

export function iabHandlers<S extends LegState>(): Handlers<S, S, AuthorizationEvents> {
  const handlers = IAB_MESSAGES.map((type) => [
    type,
    (state: S, ies: Inbound<IabMessage>, self: Self): S => {
      // 8.5.2.1, 8.5.3.1, 8.5.4.1: the procedures are only for IAB-nodes.
      if (state.leg.iab) self.signal(state.leg.iab, type, ies);
      else reportLogicalError(self, self.link, type, ies);
      return state;
    },
  ]);
  return {
    ...Object.fromEntries(handlers),
    iabAuthorized(state, iabAuthorizationStatus) {
      const { configuration } = state.leg;
      return withLeg(state, {
        configuration: { ...configuration, stored: { ...configuration.stored, iabAuthorizationStatus } },
      });
    },
  };
}
