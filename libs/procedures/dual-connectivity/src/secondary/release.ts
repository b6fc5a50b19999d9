/**
 * Release at the secondary node (TS 38.423 8.3.6, 8.3.7, 8.2.7).
 *
 *   ──▶ S-NODE RELEASE REQUEST            S-NODE RELEASE REQUIRED ◀──
 *   ACKNOWLEDGE | REJECT ◀──              ──▶ S-NODE RELEASE CONFIRM
 *
 *   SN STATUS TRANSFER ◀──                on the host's command
 *   ──▶ UE CONTEXT RELEASE
 */

import { end, ignore, type Next, type Self } from '@xnplane/engine';
import { endUeData, HOST_LATE, scgHistory, WRONG_STATE } from '@xnplane/ran';
import type {
  Cause,
  PDUSessionListWithDataForwardingRequest,
  SNodeReleaseConfirm,
  SNodeReleaseRequest,
  SNodeReleaseRequestAcknowledge,
} from '@xnplane/xnap';
import { secondaryUes } from '../association/directory.ts';
import { secondaryStopping } from '../association/host-contract.ts';
import { about, idsAtSecondary } from '../association/leg.ts';
import { partsAt } from '../state/configuration.ts';
import { orNone, present } from '../state/lists.ts';
import { offloaded, statusDrbsOf } from '../state/offloading.ts';
import { secondaryAddressesIndicated } from '../transfers/host-contract.ts';
import { admitRelease, type RequiredRelease } from './host-contract.ts';
import { type On, OWN, type Secondary, type SecondaryEvents, type SecondarySide } from './state.ts';
import { enterActive, publish } from './transitions.ts';

/** A secondary that never served the UE has no data to forward. */
export function offersOf({
  configuration: { serving, sessions },
}: SecondarySide): PDUSessionListWithDataForwardingRequest {
  return serving ? partsAt(sessions, 'secondary').map(offloaded) : [];
}

/** Gives up every procedure under way, and waits for the master no longer than the guard allows. */
function abandon(state: Secondary, cause: Cause | undefined, self: Self<SecondaryEvents>): SecondarySide {
  if (state.name === 'modifying')
    self.send('SNodeModificationRequestReject', { ...idsAtSecondary(self), cause: cause ?? WRONG_STATE });
  self.stop('dcOverall');
  self.stop('dcOverall', OWN);
  self.stop('admitModification');
  self.stop('admitRelease');
  endUeData(self, self.link, state.leg.configuration.stored.dataCollectionID, state.leg.ue);
  self.settle({ result: 'interrupted', cause });
  self.start('guard', self.config.dualConnectivity.releaseGuardMs);
  return { ...state.leg, awaiting: undefined, modification: undefined, change: undefined };
}

/** The release is agreed. */
export function enterReleased(
  state: Secondary,
  cause: Cause | undefined,
  self: Self<SecondaryEvents>,
  request?: SNodeReleaseRequest,
  confirm?: SNodeReleaseConfirm,
): Secondary {
  const leg = abandon(state, cause, self);
  const kept = request?.ueContextKeptIndicator !== undefined;
  // 8.3.6.2: with the context kept, only the DRBs that go to the master need their status.
  const statusDrbs = kept ? (request?.drbsTransferredToMN ?? []) : statusDrbsOf(offersOf(leg));
  const changeExecuted = request && !kept && (leg.changeTriggered || leg.changeTargets.length > 0);
  self.tell(secondaryStopping, {
    ...about(leg, self),
    cause,
    kept,
    statusDrbs,
    ...present({ request, confirm, changeExecuted }),
  });
  return publish({ name: 'released', leg, cause, kept }, self);
}

function sendAcknowledge(
  leg: SecondarySide,
  request: SNodeReleaseRequest,
  self: Self<SecondaryEvents>,
  ies?: Partial<SNodeReleaseRequestAcknowledge>,
): void {
  const transferred = request.drbsTransferredToMN ?? [];
  const offers = offersOf(leg).filter(
    (offer) =>
      !request.ueContextKeptIndicator || offer.drbtoBeReleasedList?.some(({ drbID }) => transferred.includes(drbID)),
  );
  const sessions = orNone(offers);
  self.send('SNodeReleaseRequestAcknowledge', {
    pduSessionToBeReleasedRelReqAck: sessions && { pduSessionsToBeReleasedListSNterminated: sessions },
    scgueHistoryInformation: scgHistory(leg.visits, self.now),
    ...ies,
    ...idsAtSecondary(self),
  });
}

export function releaseRequested(
  state: Secondary,
  request: SNodeReleaseRequest,
  self: Self<SecondaryEvents>,
): Next<Secondary> {
  const { leg } = state;
  const withId = request.sNGRANnodeUEXnAPID !== undefined;
  if (state.name === 'active' && withId && leg.configuration.serving && !leg.awaiting) {
    self.ask(admitRelease, { ...about(leg, self), request, inactive: leg.inactive.includes('ue') });
    return { name: 'stopping', leg, request };
  }
  sendAcknowledge(leg, request, self);
  // 8.3.6.4: a master that does not know our id has let go already, and sends nothing more.
  if (!withId) return end('released', { cause: request.cause });
  return state.name === 'released' ? state : enterReleased(state, request.cause, self, request);
}

export function requireRelease(
  state: Secondary,
  { cause, rrcConfig, ies }: RequiredRelease,
  self: Self<SecondaryEvents>,
): Secondary {
  if (state.name === 'leaving' || state.name === 'released' || state.name === 'kept') return state;
  if (state.name === 'stopping') {
    sendAcknowledge(state.leg, state.request, self);
    return enterReleased(state, state.request.cause, self, state.request);
  }
  const leg = abandon(state, cause, self);
  const sessions = orNone(offersOf(leg));
  self.send('SNodeReleaseRequired', {
    pduSessionToBeReleasedListRelRqd: sessions && { pduSessionsToBeReleasedListSNterminated: sessions },
    cause,
    snToMNContainer: rrcConfig,
    scgueHistoryInformation: scgHistory(leg.visits, self.now),
    ...ies,
    ...idsAtSecondary(self),
  });
  return publish({ name: 'leaving', leg, cause }, self);
}

/** 8.3.6.4: in any state, this ends the association at once. */
export function contextReleased(state: Secondary, _: unknown, self: Self<SecondaryEvents>): Next<Secondary> {
  const request = state.name === 'stopping' ? state.request : undefined;
  const cause = 'cause' in state ? state.cause : request?.cause;
  const kept = state.name === 'released' ? state.kept : request?.ueContextKeptIndicator !== undefined;
  if (!kept || self.get(secondaryUes, state.leg.ue)?.masters.length !== 1) return end('released', { cause });
  return publish({ name: 'kept', leg: abandon(state, cause, self), cause }, self);
}

export const stopping: On<'stopping'> = {
  admitRelease(state, { answer }, self) {
    const { leg, request } = state;
    if (answer?.admit) {
      sendAcknowledge(leg, request, self, answer.ies);
      return enterReleased(state, request.cause, self, request);
    }
    self.send('SNodeReleaseReject', { ...idsAtSecondary(self), cause: answer?.cause ?? HOST_LATE });
    return enterActive(leg, self);
  },
};

export const leaving: On<'leaving'> = {
  SNodeReleaseConfirm(state, confirm, self) {
    const sessions = confirm.pduSessionReleasedListRelConf?.pduSessionsReleasedListSNterminated?.map((item) => ({
      pduSessionID: item.pduSessionId,
      dataForwardingInfoFromTargetNGRANnode: item.dataforwardinginfoTarget,
      drbIDsTakenintouse: item.drbIDsTakenintouse,
    }));
    if (sessions)
      self.tell(secondaryAddressesIndicated, {
        ...about(state.leg, self),
        addresses: { xnUAddressInfoperPDUSessionList: sessions },
      });
    return enterReleased(state, state.cause, self, undefined, confirm);
  },
  SNodeReconfigurationComplete: ignore,
  guard: ({ cause }) => end('expired', { cause }),
};

export const released: On<'released'> = {
  SNodeReleaseConfirm: ignore,
  SNodeReconfigurationComplete: ignore,
  guard: ({ cause }) => end('expired', { cause }),
};

export const kept: On<'kept'> = {
  takenOver: ({ cause }) => end('released', { cause }),
  SNodeReconfigurationComplete: ignore,
  SNodeReleaseRequest: ignore,
  UEContextRelease: ignore,
  requireRelease: ({ cause }) => end('released', { cause }),
  guard: ({ cause }) => end('expired', { cause }),
};
