/**
 * Release of the secondary node, at the master (TS 38.423 8.3.6, 8.3.7, 8.2.7).
 *
 *   S-NODE RELEASE REQUEST ──▶            ◀── S-NODE RELEASE REQUIRED
 *   ◀── ACKNOWLEDGE | REJECT              S-NODE RELEASE CONFIRM ──▶
 *   XN-U ADDRESS INDICATION ──▶
 *
 *   ◀── SN STATUS TRANSFER                if DRBs in acknowledged mode leave the secondary
 *   UE CONTEXT RELEASE ──▶
 */

import { type AbortReason, type AnswerOf, end, ignore, type Next, type Outcome, type Self } from '@xnplane/engine';
import { type SessionForwarding, ues } from '@xnplane/ran';
import type {
  Cause,
  PDUSessionListWithDataForwardingRequest,
  SNodeReleaseRequired,
  SNStatusTransfer,
} from '@xnplane/xnap';
import { radio, UNSPECIFIED } from '../association/causes.ts';
import { Endpoints } from '../association/endpoints.ts';
import { secondaryStopping } from '../association/host-contract.ts';
import { about, idsAtMaster, peerIdOf, withLeg } from '../association/leg.ts';
import { orNone, union } from '../state/lists.ts';
import { statusDrbsOf } from '../state/offloading.ts';
import { drbStatusTransferred } from '../transfers/host-contract.ts';
import { acceptOffers, giveAddresses } from './addresses.ts';
import { confirmRequiredRelease, finishSecondaryRelease, type Release } from './host-contract.ts';
import { takeReport, updateReport } from './secondary-reports.ts';
import { type In, type Master, type MasterEvents, type MasterSide, type On, statusOf } from './state.ts';
import { beginLeaving, enterActive, releaseDependants } from './transitions.ts';

/** Gives up the procedure under way. */
function abandon(state: Master, cause: Cause | undefined, self: Self<MasterEvents>): void {
  self.stop('dcPrep');
  self.stop('response');
  self.stop('reconfigureUe');
  self.stop('admitRequiredModification');
  self.stop('admitRequiredChange');
  self.stop('confirmRequiredChange');
  self.settle({ result: 'interrupted', cause });
  if (!state.leg.successor) self.settle({ result: 'interrupted', cause }, 'change');
}

function sendReleaseRequest(
  { configuration, handover }: MasterSide,
  { cause, ies }: Release,
  self: Self<MasterEvents>,
): void {
  self.send('SNodeReleaseRequest', {
    cause,
    pduSessionToBeReleasedRelReq: orNone(
      union(configuration.sessions.map(({ session }) => session)).map((pduSessionId) => ({ pduSessionId })),
    ),
    ueContextKeptIndicator: handover?.kept ? 'true' : undefined,
    drbsTransferredToMN: handover?.kept ? handover.drbsTransferredToMN : undefined,
    ...ies,
    mNGRANnodeUEXnAPID: self.localId,
    sNGRANnodeUEXnAPID: self.peerIds[0],
  });
}

/** Only an active leg can go on after a reject. From any other state, the release is forced. */
export function release(state: Master, request: Release, self: Self<MasterEvents>): Next<Master> {
  const { cause } = request;
  if (state.name === 'released') return state;
  if (state.name === 'releasing')
    return request.force && !state.force ? beginLeaving({ ...state, force: true }, self) : state;
  abandon(state, cause, self);
  if (state.name !== 'describing') sendReleaseRequest(state.leg, request, self);
  // 8.3.6.4: without the secondary's id, its resources count as released.
  if (self.peerIds.length === 0) return end('released', { cause });
  self.start('response', self.config.timersMs.response);
  const next: In<'releasing'> = {
    ...request,
    name: 'releasing',
    leg: state.leg,
    force: request.force || state.name !== 'active',
  };
  return next.force ? beginLeaving(next, self) : next;
}

/** Ends the command under way with `outcome`, and lets the secondary go. */
export function fail(
  state: Master,
  outcome: Outcome & { readonly cause: Cause },
  self: Self<MasterEvents>,
): Next<Master> {
  self.settle(outcome);
  const next = release(state, { cause: outcome.cause, force: true }, self);
  return 'name' in next ? next : end(outcome.result, outcome);
}

function forwardingFor(
  { ue, successor, handover }: MasterSide,
  offers: PDUSessionListWithDataForwardingRequest | undefined,
  endpoints: Endpoints,
  self: Self<MasterEvents>,
): readonly SessionForwarding[] {
  if (handover)
    return handover.forwarding.filter(({ session }) => offers?.some((offer) => offer.pduSessionId === session));
  if (!self.get(ues, ue)) return [];
  const onward = successor?.forwarding ?? [];
  const staying = offers?.filter((offer) => !onward.some(({ session }) => session === offer.pduSessionId));
  return [...onward, ...acceptOffers(staying, endpoints)];
}

/** The release is agreed. What remains is to take the secondary's status, and to tell it when its context can go. */
export function enterReleased(
  state: Master,
  cause: Cause | undefined,
  offers: PDUSessionListWithDataForwardingRequest | undefined,
  self: Self<MasterEvents>,
  required?: SNodeReleaseRequired,
): Next<Master> {
  const { leg } = state;
  const kept = leg.handover?.kept ?? false;
  const statusDrbs = kept ? ((offers && leg.handover?.drbsTransferredToMN) ?? []) : statusDrbsOf(offers);
  self.stop('response');
  self.tell(secondaryStopping, { ...about(leg, self), cause, kept, statusDrbs, required });
  // Xn does not show the master the DRBs that stay within the secondary, so it goes by the sessions.
  const expected =
    leg.handover?.statusExpected && leg.configuration.sessions.some((part) => part.terminated === 'secondary');
  const statusDue = statusDrbs.length > 0 || expected === true;
  if (statusDue) self.start('status', self.config.dualConnectivity.statusWaitMs);
  if (leg.successor) {
    updateReport(leg.ue, { successor: leg.successor.ref }, self);
    self.signal(leg.successor.ref, 'proceed', undefined);
  }
  const next = advance({ name: 'released', leg, cause, statusDue }, self);
  releaseDependants(leg, self);
  return statusOf(state) === 'leaving' ? next : beginLeaving(next, self);
}

/** UE CONTEXT RELEASE waits for the PDCP status, then for the handover or the successor, and last for the host. */
export function advance(state: In<'released'>, self: Self<MasterEvents>, status?: SNStatusTransfer): In<'released'> {
  const { handover, successor } = state.leg;
  if (state.unconfirmed || state.statusDue || state.asked) return state;
  if (handover && !handover.over) {
    if (!handover.answered)
      self.signal(handover.handover, 'secondaryStopped', status?.drbsSubjectToStatusTransferList ?? []);
    return withLeg(state, { handover: { ...handover, answered: true } });
  }
  if (successor && !successor.outcome) return state;
  self.ask(finishSecondaryRelease, about(state.leg, self));
  return { ...state, asked: true };
}

function sendContextRelease(self: Self<MasterEvents>): void {
  self.send('UEContextRelease', {
    sourceNGRANnodeUEXnAPID: peerIdOf(self),
    targetNGRANnodeUEXnAPID: self.localId,
  });
}

/** 8.2.2: the status goes to the host, and to the secondary that takes over. */
export function takeStatus<S extends Master>(state: S, status: SNStatusTransfer, self: Self<MasterEvents>): S {
  self.tell(drbStatusTransferred, { ...about(state.leg, self), status });
  if (state.leg.successor)
    self.signal(state.leg.successor.ref, 'transfer', { message: 'SNStatusTransfer', ies: status, relayed: true });
  return state;
}

function sendReleaseConfirm(
  forwarding: readonly SessionForwarding[],
  { sessions: taken = [], ies }: AnswerOf<typeof confirmRequiredRelease>,
  self: Self<MasterEvents>,
): void {
  const sessions = orNone(
    forwarding.map(({ session: pduSessionId, accepted }) => ({
      pduSessionId,
      dataforwardinginfoTarget: accepted,
      drbIDsTakenintouse: taken.find(({ session }) => session === pduSessionId)?.drbIdsTakenIntoUse,
    })),
  );
  self.send('SNodeReleaseConfirm', {
    pduSessionReleasedListRelConf: sessions && { pduSessionsReleasedListSNterminated: sessions },
    ...ies,
    ...idsAtMaster(self),
  });
}

export function releaseRequired(state: Master, required: SNodeReleaseRequired, self: Self<MasterEvents>): Next<Master> {
  if (state.name === 'released') {
    if (!state.unconfirmed) sendReleaseConfirm([], {}, self);
    return state;
  }
  const { cause } = required;
  abandon(state, cause, self);
  const leg = takeReport(state.leg, required, self);
  // Where the two releases cross, the host has had its say in the command.
  if (state.name === 'releasing') return confirmRelease({ ...state, leg }, required, { tunnels: state.tunnels }, self);
  if (!self.config.dualConnectivity.askBeforeConfirm) return confirmRelease({ ...state, leg }, required, {}, self);
  self.ask(confirmRequiredRelease, { ...about(leg, self), required });
  return beginLeaving({ name: 'released', leg, cause, statusDue: false, unconfirmed: required }, self);
}

function confirmRelease(
  state: Master,
  required: SNodeReleaseRequired,
  additions: AnswerOf<typeof confirmRequiredRelease>,
  self: Self<MasterEvents>,
): Next<Master> {
  const offers = required.pduSessionToBeReleasedListRelRqd?.pduSessionsToBeReleasedListSNterminated;
  const endpoints = new Endpoints(self, additions.tunnels);
  sendReleaseConfirm(forwardingFor(state.leg, offers, endpoints, self), additions, self);
  return enterReleased({ ...state, leg: endpoints.keptBy(state.leg) }, required.cause, offers, self, required);
}

export function aborted(state: Master, reason: AbortReason, self: Self<MasterEvents>): Next<Master> {
  if (reason === 'ue-released') return release(state, { cause: radio('normal-release'), force: true }, self);
  // 8.3.6.4: with no trust left in the association, UE CONTEXT RELEASE follows the request at once.
  if ((reason === 'fault' || reason === 'protocol-error') && state.name !== 'describing') {
    if (state.name !== 'releasing' && state.name !== 'released')
      sendReleaseRequest(state.leg, { cause: UNSPECIFIED }, self);
    if (self.peerIds.length > 0) sendContextRelease(self);
  }
  return end('aborted', { reason });
}

export function handingOver(
  state: Master,
  handover: MasterEvents['handingOver'],
  self: Self<MasterEvents>,
): Next<Master> {
  if (state.name === 'released' || self.peerIds.length === 0) self.signal(handover.handover, 'secondaryStopped', []);
  if (state.name === 'released') return state;
  return release(
    self.peerIds.length === 0 ? state : withLeg(state, { handover }),
    { cause: radio('mN-Mobility'), force: true },
    self,
  );
}

/** Answers to a modification that crossed the release on the wire. */
const overtaken = {
  SNodeModificationRequestAcknowledge: ignore,
  SNodeModificationRequestReject: ignore,
} as const;

export const releasing: On<'releasing'> = {
  ...overtaken,
  SNodeReleaseRequestAcknowledge(state, answer, self) {
    const { leg, cause, tunnels } = state;
    const offers = answer.pduSessionToBeReleasedRelReqAck?.pduSessionsToBeReleasedListSNterminated;
    const endpoints = new Endpoints(self, tunnels);
    const told = takeReport(leg, answer, self);
    return enterReleased(
      { ...state, leg: forwardTo(told, forwardingFor(leg, offers, endpoints, self), endpoints, self) },
      cause,
      offers ?? (leg.handover && []),
      self,
    );
  },
  SNodeReleaseReject(state, { cause }, self) {
    const { leg, force } = state;
    if (force) return enterReleased(state, state.cause, undefined, self);
    self.stop('response');
    for (const slot of ['release', 'change']) self.settle({ result: 'refused', cause }, slot);
    if (leg.successor) self.signal(leg.successor.ref, 'release', { cause: radio('procedure-cancelled'), force: true });
    return enterActive({ ...leg, successor: undefined }, self);
  },
  // The secondary still needs the tunnels of the node that the UE has gone to.
  handoverOver(state, _, self) {
    const { handover, ue } = state.leg;
    return withLeg(state, { handover: handover && !self.get(ues, ue) ? { ...handover, over: true } : undefined });
  },
  // 8.3.6.4: without an answer, the master goes on to UE CONTEXT RELEASE.
  response: (state, _, self) => enterReleased(state, state.cause, undefined, self),
};

/** The bearers are going, so none of them needs the master's end any more. */
function forwardTo(
  leg: MasterSide,
  forwarding: readonly SessionForwarding[],
  endpoints: Endpoints,
  self: Self<MasterEvents>,
): MasterSide {
  const { configuration } = leg;
  return {
    ...giveAddresses({ ...leg, configuration: { ...configuration, sessions: [] } }, forwarding, endpoints, self),
    configuration,
  };
}

export const released: On<'released'> = {
  ...overtaken,
  SNodeReleaseRequestAcknowledge: ignore,
  SNodeReleaseReject: ignore,
  confirmRequiredRelease: (state, { answer }, self) =>
    state.unconfirmed ? confirmRelease(state, state.unconfirmed, answer ?? {}, self) : state,
  SNStatusTransfer(state, status, self) {
    self.stop('status');
    return advance({ ...takeStatus(state, status, self), statusDue: false }, self, status);
  },
  status: (state, _, self) => advance({ ...state, statusDue: false }, self),
  handoverOver: (state, _, self) => advance(withLeg(state, { handover: undefined }), self),
  finishSecondaryRelease({ cause }, _, self) {
    sendContextRelease(self);
    return end('released', { cause });
  },
};
