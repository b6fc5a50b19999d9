/**
 * Reset (TS 38.423 8.4.4) at the receiver.
 *
 *   ──▶ RESET REQUEST          every partition gets it in line with its UE messages, and releases
 *   RESET RESPONSE ◀──         once every partition has confirmed
 */

import {
  type Definition,
  type Expiry,
  end,
  familyOf,
  internalMessage,
  machine,
  receiver,
  type TnlAssociationId,
} from '@xnplane/engine';
import { operationalLinks, reportLogicalError } from '@xnplane/signalling';
import type { ResetRequest, ResetResponse } from '@xnplane/xnap';
import { echoing, interfaceOf } from '../interface/instances.ts';
import { abortAll, extentOf, uePartitions } from '../interface/release.ts';
import { resetReceived } from './host-contract.ts';
import { meetKept, saysKept, xnLeftovers } from './leftovers.ts';
import { releaseByIds } from './partial-release.ts';
import { RESET_RESPONDER, SPARED_BY_RESET } from './spared.ts';

/** A partition that has not confirmed by then has made the request a dead letter. The neighbour will have to ask again. */
const GIVE_UP_MS = 600_000;

interface Confirmation {
  readonly link: TnlAssociationId;
  readonly seq: number;
  /** Only the global partition's confirmation has the response, and it need not be the first to come. */
  readonly response?: ResetResponse | undefined;
}

interface Releasing {
  readonly name: 'releasing';
  readonly missing: number;
  readonly response?: ResetResponse | undefined;
}

const responder = machine<Releasing, { confirmed: Confirmation; abandoned: Expiry }>({
  name: RESET_RESPONDER,
  states: {
    releasing: {
      confirmed(state, { response = state.response }, self) {
        if (state.missing > 1) return { name: 'releasing', missing: state.missing - 1, response };
        if (response) self.send('ResetResponse', response);
        return end('completed');
      },
      abandoned: () => end('failed'),
    },
  },
});

const confirmation = internalMessage<Confirmation>('reset-confirmed', (confirmed, step) => {
  const { link, seq } = confirmed;
  // The interface may have ended while the confirmation was on its way.
  if ((step.get(operationalLinks, link)?.since ?? Number.POSITIVE_INFINITY) > seq) return;
  const ref = responder.refAt(step, link, String(seq));
  if (step.instance(ref) === undefined) {
    step.spawn(responder, { link }, String(seq), (self) => {
      self.start('abandoned', GIVE_UP_MS);
      return { name: 'releasing' as const, missing: uePartitions(self).length + 1 };
    });
  }
  step.signal(ref, 'confirmed', confirmed);
});

const requested = receiver('ResetRequest', ({ link, seq, ies }, step) => {
  const xn = interfaceOf(step, link, ies.interfaceInstanceIndication);
  const items = ies.resetRequestTypeInfo.partialReset?.ueContextsToBeReleasedList;
  const associations = items?.map((item) => ({ localId: item.ngRanNode2UEXnAPID, peerId: item.ngRanNode1UEXnAPID }));
  const inGlobal = familyOf(step.partition) === 'global';
  if (xn && !associations) abortAll(step, extentOf(step, xn), 'reset', SPARED_BY_RESET);
  if (xn && associations && !inGlobal) releaseByIds(step, link, associations);
  const ofUes = associations?.filter((ids) => !saysKept(ids));
  if (xn && inGlobal && ofUes?.length !== 0)
    step.tell(resetReceived, { neighbour: xn.neighbour, cause: ies.cause, associations: ofUes });
  if (xn && inGlobal && associations?.some(saysKept)) meetKept(step, xn);
  if (!xn && inGlobal) reportLogicalError(step, link, 'ResetRequest', ies);
  const response = xn && inGlobal ? responseTo(ies) : undefined;
  step.post(confirmation, step.topology.byKey('global', link), { link, seq, response });
});

/** 8.4.4.2: a partial Reset gets its own list back, in order, with the unknown associations too. */
function responseTo(request: ResetRequest): ResetResponse {
  const items = request.resetRequestTypeInfo.partialReset?.ueContextsToBeReleasedList.map(
    ({ ngRanNode1UEXnAPID, ngRanNode2UEXnAPID }) => ({ ngRanNode1UEXnAPID, ngRanNode2UEXnAPID }),
  );
  return {
    resetResponseTypeInfo: items ? { partialReset: { ueContextsAdmittedToBeReleasedList: items } } : { fullReset: {} },
    ...echoing(request),
  };
}

export const resetResponderDefinitions: readonly Definition[] = [
  requested,
  confirmation,
  responder,
  resetReceived,
  xnLeftovers,
];
