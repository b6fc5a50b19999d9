/** The two donors of a dual-connected IAB-node run 8.5.2 to 8.5.4 under the ids of its dual connectivity. */
import type { Handlers, Self } from '@xnplane/engine';
import { reportLogicalError } from '@xnplane/signalling';
import type { Messages } from '@xnplane/xnap';
import { type LegState, withLeg } from '../association/leg.ts';
import { begin, IAB, IAB_MESSAGES, type IabMessage } from './state.ts';

/** Begins the IAB machine, once the addition of an IAB-node is acknowledged. */
export function withIab<S extends LegState>(state: S, self: Self): S {
  const { ue, role, iab, configuration } = state.leg;
  const { iabNodeIndication, f1TerminatingIABDonorIndicator, iabAuthorizationStatus } = configuration.stored;
  if (iab || !iabNodeIndication || (state.name !== 'active' && state.name !== 'prepared')) return state;
  const { link, neighbour, localId, peerIds } = self;
  // 8.3.1.2
  const terminatesF1 = (role === 'secondary') === (f1TerminatingIABDonorIndicator !== undefined);
  const beginning = {
    ue,
    origin: 'dual-connectivity',
    role: terminatesF1 ? 'f1-terminating' : 'non-f1-terminating',
    localId,
    peerId: peerIds[0],
  } as const;
  const ref = self.spawn(IAB, { link, neighbour, ue }, `${localId}`, (own) =>
    begin(beginning, own, iabAuthorizationStatus !== 'not-authorized'),
  );
  return withLeg(state, { iab: ref });
}

export function iabHandlers<S extends LegState>(): Handlers<S, S, unknown> {
  const handlers = IAB_MESSAGES.map((type) => [
    type,
    (state: S, ies: Messages[IabMessage], self: Self): S => {
      if (state.leg.iab) self.signal(state.leg.iab, type, ies);
      else reportLogicalError(self, self.link, type, ies);
      return state;
    },
  ]);
  return Object.fromEntries(handlers);
}
