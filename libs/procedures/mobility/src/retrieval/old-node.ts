/**
 * Retrieve UE Context at the old node (TS 38.423 8.2.4, 8.2.6, 8.2.7, 8.2.12, 8.2.13).
 *
 *   ──▶ RETRIEVE UE CONTEXT REQUEST
 *   PARTIAL UE CONTEXT TRANSFER ◀──            small data without relocation
 *   ──▶ ACKNOWLEDGE | FAILURE
 *   ◀─▶ RRC TRANSFER
 *   ──▶ RETRIEVE UE CONTEXT CONFIRM            asks to end it
 *   RESPONSE | FAILURE ◀──
 *   ──▶ XN-U ADDRESS INDICATION
 *   SN STATUS TRANSFER ◀──                     re-establishment
 *   ──▶ RETRIEVE UE CONTEXT CONFIRM            where the response named a secondary node
 *   ──▶ UE CONTEXT RELEASE
 *
 * The UE's secondary node is released at the confirm, which says whether it is kept, or else before the status is sent.
 */

import {
  type Answered,
  type Ending,
  type Expiry,
  end,
  ignore,
  machine,
  type Next,
  type Ref,
  Rejection,
  type Result,
  receiver,
  type Self,
} from '@xnplane/engine';
import {
  type CellName,
  freeTunnels,
  HOST_LATE,
  keyForTarget,
  type LegToHandover,
  type RadioIdentity,
  removeUe,
  requestRefused,
  rntiKeysOf,
  type SessionForwarding,
  TunnelAllocator,
  type UeContext,
  type UeId,
  ues,
  uesByRnti,
  updateUe,
} from '@xnplane/ran';
import type { Inbound } from '@xnplane/signalling';
import type { Cause, PartialUEContextTransfer } from '@xnplane/xnap';
import { attach, detach, isKnownToPeer, otherAssociations } from '../context/associations.ts';
import type { Status } from '../context/host-contract.ts';
import { canMove } from '../context/sessions.ts';
import {
  endParting,
  type Parting,
  partingOf,
  releaseSecondary,
  sendStatusOrWait,
  sendWaitingStatus,
  servingLeg,
} from '../handover/secondary-node.ts';
import { sessionsIndicated } from './addresses.ts';
import { retrieveResponse } from './context-transfer.ts';
import {
  decideRetrieval,
  type FinalDecision,
  forwardingAddressesIndicated,
  type OldDecision,
  retrievalConfirmed,
  retrievalEnded,
  retrievalMessageSent,
  type SmallDataDecision,
  type SmallDataEnd,
  smallDataStarted,
} from './host-contract.ts';
import { newCellOf, uesNamedBy } from './identify.ts';
import { restrictionAtNeighbour } from './restrictions.ts';
import { partialContext, sendRrc, takeRrc } from './small-data.ts';

type Request = Inbound<'RetrieveUEContextRequest'>;

interface Retrieval {
  readonly ue: UeId;
  readonly request: Request;
  readonly cell: CellName | undefined;
  readonly target: RadioIdentity | undefined;
  readonly teids: readonly number[];
}

interface Relocating extends Retrieval {
  readonly name: 'relocating';
  /** The UE's secondary node, if the response named it. */
  readonly namedLeg?: Ref | undefined;
  /** The new node's tunnels, which the secondary node needs too. */
  readonly forwarding?: readonly SessionForwarding[] | undefined;
  readonly secondary?: Parting | undefined;
}

/** Until the host has verified the MAC-I, the request has no effect on the UE. */
export type OldRetrieval =
  | (Retrieval & { readonly name: 'verifying'; readonly others: readonly UeId[] })
  | (Retrieval & { readonly name: 'offering'; readonly transfer: PartialUEContextTransfer })
  | (Retrieval & { readonly name: 'anchoring' })
  | (Retrieval & { readonly name: 'concluding' })
  | Relocating;

export interface OldEvents extends Pick<LegToHandover, 'secondaryStopped'> {
  decideRetrieval: Answered<OldDecision>;
  conclude: FinalDecision;
  transferRrc: Uint8Array;
  transferStatus: Status;
  /** It bounds whatever the current state waits for from the new node. */
  guard: Expiry;
  secondary: Expiry;
}

const UNKNOWN: Cause = { radioNetwork: 'ue-context-id-not-known' };
const NOT_RELOCATED: Cause = { radioNetwork: 'non-relocation-of-context' };

export const oldRetrieval = machine<OldRetrieval, OldEvents>({
  name: 'retrieval-old',
  states: {
    verifying: {
      decideRetrieval({ others, ...retrieval }, { answer }, self) {
        const { request } = retrieval;
        // 8.2.4.3: the UE is not identified, its MAC-I is not valid, or the node decides not to give its context.
        if (answer === undefined) return sendFailure(request, HOST_LATE, self);
        if (answer.decision === 'unverified')
          return (
            verify(retrieval, others, self) ??
            sendFailure(request, { radioNetwork: 'cP-integrity-protection-failure' }, self)
          );
        if (answer.decision === 'refuse') return sendFailure(request, answer.cause, self);
        // The UE may have been released, or have resumed here, while the host decided.
        const ue = uesNamedBy(self, request.ueContextID).includes(retrieval.ue)
          ? self.get(ues, retrieval.ue)
          : undefined;
        if (ue === undefined) return sendFailure(request, UNKNOWN, self);
        // The UE is proven to be at the new node, so whatever else was prepared for it is void.
        for (const ref of otherAssociations(self, ue.id)) self.abort(ref, 'superseded');
        attach(self, ue.id);
        return answer.decision === 'small-data'
          ? offer(retrieval, ue, answer, self)
          : conclude(retrieval, answer, self);
      },
    },
    offering: {
      PartialUEContextTransferAcknowledge({ transfer, ...retrieval }, acknowledge, self) {
        self.start('guard', self.config.mobility.smallDataMs);
        self.tell(smallDataStarted, { ue: retrieval.ue, transfer, acknowledge });
        return { ...retrieval, name: 'anchoring' };
      },
      PartialUEContextTransferFailure: (retrieval, { cause }, self) =>
        askAgain(retrieval, { reason: 'refused', cause }, self),
      guard: (retrieval, _, self) => askAgain(retrieval, { reason: 'timed-out' }, self),
    },
    anchoring: {
      RRCTransfer: takeRrc,
      transferRrc(retrieval, rrcContainer, self) {
        sendRrc(self, retrieval.request.newNGRANnodeUEXnAPID, self.localId, rrcContainer);
        return retrieval;
      },
      RetrieveUEContextConfirm: (retrieval, { sdtTerminationRequest: request }, self) =>
        request ? askAgain(retrieval, { reason: 'termination-requested', request }, self) : retrieval,
      guard: (retrieval, _, self) => askAgain(retrieval, { reason: 'expired' }, self),
      conclude,
    },
    concluding: {
      decideRetrieval: (retrieval, { answer }, self) =>
        answer === undefined || answer.decision === 'small-data' || answer.decision === 'unverified'
          ? sendFailure(retrieval.request, NOT_RELOCATED, self)
          : conclude(retrieval, answer, self),
      conclude,
      RRCTransfer: takeRrc,
      PartialUEContextTransferAcknowledge: ignore,
      PartialUEContextTransferFailure: ignore,
    },
    relocating: {
      XnUAddressIndication(retrieval, indication, self) {
        const sessions = sessionsIndicated(indication);
        const reestablishment = retrieval.request.ueContextID.rrrcReestablishment !== undefined;
        self.tell(forwardingAddressesIndicated, { ue: retrieval.ue, reestablishment, sessions, indication });
        const given = sessions.flatMap(({ pduSessionID: session, dataForwardingInfoFromTargetNGRANnode: accepted }) =>
          accepted ? [{ session, accepted }] : [],
        );
        const earlier = retrieval.forwarding?.filter(({ session }) => !given.some((one) => one.session === session));
        return { ...retrieval, forwarding: [...(earlier ?? []), ...given] };
      },
      transferStatus(retrieval, status, self) {
        if (retrieval.request.ueContextID.rrcResume)
          throw new Rejection('not-allowed', 'a UE that resumes keeps no PDCP status');
        const newId = retrieval.request.newNGRANnodeUEXnAPID;
        return { ...retrieval, secondary: sendStatusOrWait(parting(retrieval, false, self), newId, status, self) };
      },
      secondaryStopped,
      // A secondary that does not stop in time must not hold up the status of the other bearers.
      secondary: (retrieval, _, self) => secondaryStopped(retrieval, [], self),
      RetrieveUEContextConfirm(retrieval, { ueContextKeptIndicator, sdtTerminationRequest }, self) {
        // A request to end small data has crossed our response.
        if (sdtTerminationRequest) return retrieval;
        const secondaryKept = ueContextKeptIndicator === 'true';
        self.tell(retrievalConfirmed, { ue: retrieval.ue, secondaryKept });
        const secondary = parting(retrieval, secondaryKept, self);
        return { ...retrieval, secondary: secondary && releaseSecondary(secondary, self) };
      },
      RRCTransfer: takeRrc,
      UEContextRelease: () => end('completed'),
      // The UE may have failed at the new node, and may try again anywhere. So its context stays.
      guard: () => end('expired'),
    },
  },
  always: {
    // 8.2.12.4
    RetrieveUEContextConfirm: ignore,
    aborted(retrieval, reason, self) {
      const owed = retrieval.name !== 'relocating' && !isKnownToPeer(reason);
      if (owed) sendFailure(retrieval.request, reason === 'ue-released' ? UNKNOWN : NOT_RELOCATED, self);
      return end('aborted', { reason });
    },
  },
  exit(retrieval, outcome, self) {
    const { name, ue, teids } = retrieval;
    freeTunnels(self, teids);
    if (name === 'verifying' && !self.get(ues, ue)?.mobility.includes(self.ref)) return;
    detach(self, ue);
    const secondary = retrieval.name === 'relocating' && parting(retrieval, false, self);
    if (secondary) endParting(secondary, outcome.result === 'completed', self);
    self.tell(retrievalEnded, { ue, role: 'old', neighbour: self.neighbour, outcome });
    if (outcome.result === 'completed') removeUe(self, ue, 'retrieved');
    if (outcome.result === 'released') removeUe(self, ue, 'released-to-idle');
  },
});

export const retrievalRequested = receiver('RetrieveUEContextRequest', ({ link, neighbour, ies: request }, step) => {
  const peerId = request.newNGRANnodeUEXnAPID;
  // The new node has given up any earlier retrieval under this id. A failure for it would pass for this one's answer.
  for (const ref of step.refs(link, peerId)) if (oldRetrieval.stateAt(step, ref)) step.abort(ref, 'id-error');
  const retrieval = { request, ...newCellOf(step, neighbour, request.newNGRANCellIdentity), teids: [] };
  step.open(
    oldRetrieval,
    { link, neighbour, peerId },
    (self) => verify(retrieval, uesNamedBy(self, request.ueContextID), self) ?? refuseUnknown(request, self),
  );
});

function refuseUnknown(request: Request, self: Self<OldEvents>): Ending {
  self.tell(requestRefused, { procedure: 'retrieval', neighbour: self.neighbour, cause: UNKNOWN });
  return sendFailure(request, UNKNOWN, self);
}

/** Asks the host about the first of the UEs that the request may mean, if there is one. */
function verify(
  retrieval: Omit<Retrieval, 'ue'>,
  [ue, ...others]: readonly UeId[],
  self: Self<OldEvents>,
): OldRetrieval | undefined {
  if (ue === undefined) return undefined;
  const { cell, target, request } = retrieval;
  self.serve(ue);
  const restricted = restrictionAtNeighbour(self, ue, cell);
  self.ask(decideRetrieval, { ue, neighbour: self.neighbour, cell, target, request, restricted });
  return { ...retrieval, name: 'verifying', ue, others };
}

function askAgain(
  { ue, cell, target, request, teids }: Retrieval,
  smallDataEnd: SmallDataEnd,
  self: Self<OldEvents>,
): OldRetrieval {
  self.stop('guard');
  const restricted = restrictionAtNeighbour(self, ue, cell);
  self.ask(decideRetrieval, { ue, neighbour: self.neighbour, cell, target, request, restricted, smallDataEnd });
  return { name: 'concluding', ue, cell, target, request, teids };
}

function offer(
  retrieval: Retrieval,
  ue: UeContext,
  decision: SmallDataDecision,
  self: Self<OldEvents>,
): Next<OldRetrieval> {
  const { request } = retrieval;
  // 8.2.4.3: the host may anchor small data only for a UE that resumes, at a node that has asked for it.
  if (!request.ueContextID.rrcResume || !(request.sdtSupportRequest ?? request.srsPositioningConfigOrActivationRequest))
    return sendFailure(request, NOT_RELOCATED, self);
  const restricted = restrictionAtNeighbour(self, ue.id, retrieval.cell);
  if (restricted) return sendFailure(request, restricted, self);
  const tunnels = new TunnelAllocator(self);
  const transfer = {
    sdtPartialUEContextInfo: partialContext(ue, decision, tunnels),
    ...decision.ies,
    newNGRANnodeUEXnAPID: request.newNGRANnodeUEXnAPID,
    oldNGRANnodeUEXnAPID: self.localId,
  };
  self.send('PartialUEContextTransfer', transfer);
  self.start('guard', self.config.timersMs.response);
  return { ...retrieval, name: 'offering', transfer, teids: tunnels.teids };
}

function conclude(retrieval: Retrieval, decision: FinalDecision, self: Self<OldEvents>): Next<OldRetrieval> {
  const { request, target } = retrieval;
  const resume = request.ueContextID.rrcResume;
  const ue = self.get(ues, retrieval.ue);
  if (ue === undefined) return sendFailure(request, UNKNOWN, self);
  if (decision.decision === 'refuse') return sendFailure(request, decision.cause, self);
  // A response needs a session, and only a UE that resumes can be given a release through the new node.
  if (decision.decision === 'relocate' ? !canMove(ue) : !resume) return sendFailure(request, NOT_RELOCATED, self);
  if (decision.decision === 'release')
    return sendFailure(request, NOT_RELOCATED, self, 'released', decision.rrcRelease);
  const key = decision.key ?? (target && keyForTarget(ue.security, target));
  // No key can be derived for a cell whose PCI and frequency we do not know.
  if (key === undefined) return sendFailure(request, { radioNetwork: 'cell-not-available' }, self);
  if (decision.decision === 'relocate') {
    const restricted = restrictionAtNeighbour(self, ue.id, retrieval.cell);
    if (restricted) return sendFailure(request, restricted, self);
    self.stop('decideRetrieval');
    const response = retrieveResponse(self, ue, request, key, decision);
    self.send('RetrieveUEContextResponse', response);
    if (decision.report) self.tell(retrievalMessageSent, { ue: ue.id, neighbour: self.neighbour, response });
    self.start('guard', self.config.timersMs.relocOverall);
    const namedLeg = response.ueContextRefAtSNHORequest && servingLeg(self, ue.id);
    return { ...retrieval, name: 'relocating', namedLeg };
  }
  // 8.2.4.3: these are the inputs of the UE's next MAC-I, as is the key that it has just derived (TS 33.501 6.8.2.2).
  const lastAccess = resume && {
    cRnti: resume.allocatedCRnti,
    pci: resume.accessPCI.nr ?? resume.accessPCI.eUtra ?? 0,
  };
  const identities = decision.suspension ?? ue.suspension;
  const kept: UeContext = {
    ...ue,
    suspension: identities && { ...identities, lastAccess },
    security: { ...ue.security, key: key.keyNGRANStar, ncc: key.ncc, nextHop: undefined },
  };
  // The host has given the UE an I-RNTI that another UE has.
  if (rntiKeysOf(kept).some((one) => (self.get(uesByRnti, one) ?? ue.id) !== ue.id))
    return sendFailure(request, { misc: 'unspecified' }, self);
  updateUe(self, ue.id, () => kept);
  return sendFailure(request, NOT_RELOCATED, self, 'kept', decision.rrcRelease);
}

/** The release of the UE's secondary node: the one that has begun, or else the one that would begin now. */
function parting(
  { ue, namedLeg, forwarding = [], secondary }: Relocating,
  kept: boolean,
  self: Self<OldEvents>,
): Parting | undefined {
  return secondary ?? partingOf(self, ue, namedLeg, { kept, forwarding });
}

function secondaryStopped(
  retrieval: Relocating,
  drbs: LegToHandover['secondaryStopped'],
  self: Self<OldEvents>,
): Relocating {
  const newId = retrieval.request.newNGRANnodeUEXnAPID;
  return { ...retrieval, secondary: sendWaitingStatus(retrieval.secondary, newId, drbs, self) };
}

function sendFailure(
  { newNGRANnodeUEXnAPID }: Request,
  cause: Cause,
  self: Self<OldEvents>,
  result: Result = 'refused',
  oldtoNewNGRANnodeResumeContainer?: Uint8Array,
): Ending {
  self.send('RetrieveUEContextFailure', { newNGRANnodeUEXnAPID, oldtoNewNGRANnodeResumeContainer, cause });
  return end(result, { cause });
}
