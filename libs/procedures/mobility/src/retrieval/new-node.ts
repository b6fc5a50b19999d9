/**
 * Retrieve UE Context at the new node (TS 38.423 8.2.4, 8.2.6, 8.2.7, 8.2.12, 8.2.13).
 *
 *   RETRIEVE UE CONTEXT REQUEST ──▶
 *   ◀── PARTIAL UE CONTEXT TRANSFER            small data without relocation
 *   ACKNOWLEDGE | FAILURE ──▶
 *   ◀─▶ RRC TRANSFER
 *   RETRIEVE UE CONTEXT CONFIRM ──▶            asks to end it
 *   ◀── RESPONSE | FAILURE
 *   XN-U ADDRESS INDICATION ──▶                where forwarding was offered
 *   ◀── SN STATUS TRANSFER                     re-establishment
 *   RETRIEVE UE CONTEXT CONFIRM ──▶            once the UE has arrived, where the response named a secondary node
 *   UE CONTEXT RELEASE ──▶                     once its path is switched
 */

import {
  type AbortReason,
  type Answered,
  type Expiry,
  end,
  ignore,
  type LocalId,
  machine,
  type Next,
  ownedTable,
  type PeerId,
  type Ref,
  type Self,
} from '@xnplane/engine';
import {
  addUe,
  type CellName,
  freeTunnels,
  HOST_LATE,
  networksOfOwnCell,
  ownCell,
  type PathSwitchEvents,
  removeUe,
  SEMANTIC_ERROR,
  sameSlice,
  slicesOf,
  TunnelAllocator,
  type UeId,
  ues,
  updateUe,
} from '@xnplane/ran';
import type { Inbound } from '@xnplane/signalling';
import type {
  Cause,
  PDUSetbasedHandlingIndicator,
  RetrieveUEContextFailure,
  RetrieveUEContextRequest,
  SDTTerminationRequest,
  SNStatusTransfer,
} from '@xnplane/xnap';
import { storeAlgorithms, strayName, unfitAlgorithms } from '../context/admission-answer.ts';
import { type Arrival, detach, isKnownToPeer, markArrived } from '../context/associations.ts';
import { statusTransferred } from '../context/host-contract.ts';
import { allowsManagementMdt } from '../context/mdt.ts';
import {
  awaitOwnPathSwitch,
  type OwnPathSwitch,
  type OwnPathSwitchEvents,
  takePathSwitchReport,
} from '../context/own-path-switch.ts';
import {
  nothingAdmitted,
  pduSetHandling,
  type SessionAdmission,
  securityResults,
  sessionsToKeep,
} from '../context/sessions.ts';
import { storeStatus } from '../context/status.ts';
import { finalAdmission } from '../handover/acknowledge.ts';
import { addressIndication, sessionsIndicated } from './addresses.ts';
import { judgeResponse, sessionsIn } from './admission.ts';
import { retrievedUe } from './context-transfer.ts';
import {
  admitRetrieval,
  admitSmallData,
  type NewDecision,
  type RelayDecision,
  retrievalEnded,
  retrievalMessageSent,
} from './host-contract.ts';
import { sendRrc, takeRrc, withKnownSrbs } from './small-data.ts';

export interface Retrieval {
  readonly ue: UeId;
  readonly cell: CellName;
  readonly cRnti?: number | undefined;
  readonly reestablishment: boolean;
  /** Whether the request allows the old node to answer with a partial context. */
  readonly mayRelay: boolean;
  readonly teids: readonly number[];
}

interface Retrieved extends Retrieval {
  readonly oldId: PeerId;
  readonly namesSecondary: boolean;
  readonly awaitsStatus: boolean;
  readonly ownPathSwitch?: OwnPathSwitch | undefined;
  /** The sessions that were not admitted. The path switch reports them to the core. */
  readonly refused?: SessionAdmission['refused'] | undefined;
}

export type NewRetrieval =
  | (Retrieval & { readonly name: 'requesting' })
  | (Retrieval & { readonly name: 'considering'; readonly oldId: PeerId; readonly drbs: readonly number[] })
  | (Retrieval & { readonly name: 'relaying'; readonly oldId: PeerId })
  | (Retrieved & {
      readonly name: 'admitting';
      readonly admission: SessionAdmission;
      readonly pduSets?: PDUSetbasedHandlingIndicator | undefined;
    })
  | (Retrieved & { readonly name: 'retrieved' })
  | (Retrieved & { readonly name: 'arrived' })
  | (Retrieved & { readonly name: 'switching' });

export interface NewEvents extends PathSwitchEvents, OwnPathSwitchEvents {
  admitRetrieval: Answered<NewDecision>;
  admitSmallData: Answered<RelayDecision>;
  transferRrc: Uint8Array;
  terminate: SDTTerminationRequest;
  arrived: Arrival;
  /** It bounds whatever the current state waits for. */
  guard: Expiry;
}

/** The retrievals under way, by the host's handle, since the UE has no context here before the response. */
export const retrievals = ownedTable<Ref<NewEvents>>('retrieval');

/** The old node may answer our request in any state before the context has come. */
const unanswered = {
  RetrieveUEContextResponse: takeResponse,
  RetrieveUEContextFailure: (_: unknown, failure: RetrieveUEContextFailure) =>
    end('refused', { cause: failure.cause, rrcRelease: failure.oldtoNewNGRANnodeResumeContainer }),
  guard: () => end('timed-out'),
};

export const newRetrieval = machine<NewRetrieval, NewEvents>({
  name: 'retrieval-new',
  states: {
    requesting: { ...unanswered, PartialUEContextTransfer: takePartialContext },
    considering: {
      ...unanswered,
      admitSmallData({ drbs, ...retrieval }, { answer }, self) {
        const { ue, oldId } = retrieval;
        if (!answer?.admit) return refuseRelay(retrieval, oldId, answer?.cause ?? HOST_LATE, self);
        const tunnels = new TunnelAllocator(self);
        const sdtDataForwardingDRBList =
          answer.ies?.sdtDataForwardingDRBList ??
          (drbs.length > 0 ? drbs.map((drbID) => ({ drbID, dlTNLInfo: tunnels.allocate() })) : undefined);
        const acknowledge = { ...answer.ies, sdtDataForwardingDRBList, ...idsOf(oldId, self) };
        self.send('PartialUEContextTransferAcknowledge', acknowledge);
        // The old node ends a session that lasts too long, so our timer runs longer than its own.
        self.start('guard', self.config.mobility.smallDataMs + self.config.timersMs.response);
        self.settle({ result: 'small-data', ue, acknowledge });
        return { ...retrieval, name: 'relaying', teids: tunnels.teids };
      },
    },
    relaying: {
      ...unanswered,
      RRCTransfer: takeRrc,
      transferRrc(retrieval, rrcContainer, self) {
        sendRrc(self, self.localId, retrieval.oldId, rrcContainer);
        return retrieval;
      },
      terminate(retrieval, sdtTerminationRequest, self) {
        self.send('RetrieveUEContextConfirm', { ...idsOf(retrieval.oldId, self), sdtTerminationRequest });
        self.start('guard', self.config.timersMs.response);
        return retrieval;
      },
    },
    admitting: {
      admitRetrieval: (retrieval, { answer }, self) => admit(retrieval, answer, self),
      SNStatusTransfer: takeStatus,
    },
    retrieved: {
      SNStatusTransfer: takeStatus,
      arrived(expected, arrival, self) {
        const retrieval = arrival.ownPathSwitch ? { ...expected, ownPathSwitch: awaitOwnPathSwitch(self) } : expected;
        markArrived(self, arrival);
        if (retrieval.namesSecondary) {
          const ueContextKeptIndicator = arrival.secondaryKept ? 'true' : undefined;
          self.send('RetrieveUEContextConfirm', { ...idsOf(retrieval.oldId, self), ueContextKeptIndicator });
        }
        if (!retrieval.awaitsStatus) return switchPath(retrieval, self);
        self.start('guard', self.config.mobility.statusMs);
        return { ...retrieval, name: 'arrived' };
      },
      guard: () => end('expired'),
    },
    arrived: {
      SNStatusTransfer: (retrieval, status, self) => switchPath(takeStatus(retrieval, status, self), self),
      guard: (retrieval, _, self) => switchPath(retrieval, self),
      pathSwitchReported: (retrieval, switched, self) =>
        takePathSwitchReport(retrieval.ue, retrieval.ownPathSwitch, switched, self) ?? {
          ...retrieval,
          ownPathSwitch: 'switched',
        },
      ownPathSwitch: () => end('host-late'),
      aborted(retrieval, reason, self) {
        if (reason !== 'ue-released' && !retrieval.ownPathSwitch)
          self.ports.coreNetwork.switchPath(self, retrieval.ue, retrieval.refused);
        return abandoned(retrieval, reason, self);
      },
    },
    switching: {
      pathSwitchEnded: (retrieval, { result }, self) =>
        result === 'completed' ? releaseOldNode(retrieval, self) : end(result),
      pathSwitchReported: (retrieval, switched, self) =>
        takePathSwitchReport(retrieval.ue, retrieval.ownPathSwitch, switched, self) ?? releaseOldNode(retrieval, self),
      ownPathSwitch: () => end('host-late'),
      aborted: abandoned,
    },
  },
  // 8.2.2.4
  always: { SNStatusTransfer: ignore },
  exit({ ue, teids }, outcome, self) {
    freeTunnels(self, teids);
    self.remove(retrievals, ue);
    const context = self.get(ues, ue);
    const ours = context?.mobility.includes(self.ref);
    if (ours) detach(self, ue);
    self.tell(retrievalEnded, { ue, role: 'new', neighbour: self.neighbour, outcome });
    if (ours && context?.state === 'expected') removeUe(self, ue, outcome.result);
  },
});

export function beginRetrieval(
  retrieval: Retrieval,
  request: Omit<RetrieveUEContextRequest, 'newNGRANnodeUEXnAPID'>,
  self: Self<NewEvents>,
): NewRetrieval {
  self.hold();
  self.put(retrievals, retrieval.ue, self.ref);
  self.send('RetrieveUEContextRequest', { ...request, newNGRANnodeUEXnAPID: self.localId });
  self.start('guard', self.config.timersMs.response);
  return { ...retrieval, name: 'requesting' };
}

function idsOf(oldId: PeerId, self: Self<NewEvents>): { oldNGRANnodeUEXnAPID: PeerId; newNGRANnodeUEXnAPID: LocalId } {
  return { oldNGRANnodeUEXnAPID: oldId, newNGRANnodeUEXnAPID: self.localId };
}

function takePartialContext(
  retrieval: Retrieval,
  transfer: Inbound<'PartialUEContextTransfer'>,
  self: Self<NewEvents>,
): NewRetrieval {
  const oldId = transfer.oldNGRANnodeUEXnAPID;
  const context = transfer.sdtPartialUEContextInfo && withKnownSrbs(transfer.sdtPartialUEContextInfo);
  // 8.2.13.3: no session can be relayed for a UE that asked for none, or without SRB1, which carries its release.
  if (oldId === undefined || !retrieval.mayRelay || !context?.srbsToBeSetup.some(({ srbID }) => srbID === 1))
    return refuseRelay(retrieval, oldId, SEMANTIC_ERROR, self);
  self.bind(oldId);
  if (!self.config.mobility.relaySmallData)
    return refuseRelay(retrieval, oldId, { radioNetwork: 'bearer-option-not-supported' }, self);
  const drbs = context.drbsToBeSetup ?? [];
  const cell = ownCell(self, retrieval.cell);
  // A partial context does not name the UE's PLMN, so each tracking area of a shared cell counts.
  const slices = (cell ? [cell, ...networksOfOwnCell(cell)] : []).flatMap(({ tac }) => slicesOf(self, tac));
  // The acknowledge cannot refuse single DRBs.
  if (!drbs.every(({ sNssai }) => slices.some((slice) => sameSlice(slice, sNssai))))
    return refuseRelay(retrieval, oldId, { radioNetwork: 'slice-not-supported-by-NG-RAN' }, self);
  const { ue } = retrieval;
  self.ask(admitSmallData, {
    ue,
    neighbour: self.neighbour,
    transfer: { ...transfer, sdtPartialUEContextInfo: context },
  });
  return { ...retrieval, name: 'considering', oldId, drbs: drbs.map(({ drbID }) => drbID) };
}

/** 8.2.13.3. The old node then still owes the answer to our request. Without its id there is nobody to tell. */
function refuseRelay(
  retrieval: Retrieval,
  oldId: PeerId | undefined,
  cause: Cause,
  self: Self<NewEvents>,
): NewRetrieval {
  if (oldId !== undefined) self.send('PartialUEContextTransferFailure', { ...idsOf(oldId, self), cause });
  return { ...retrieval, name: 'requesting' };
}

/** No message refuses a context that cannot be served. Without our UE CONTEXT RELEASE, the old node keeps it. */
function takeResponse(
  retrieval: Retrieval,
  response: Inbound<'RetrieveUEContextResponse'>,
  self: Self<NewEvents>,
): Next<NewRetrieval> {
  const oldId = response.oldNGRANnodeUEXnAPID;
  const { ue } = retrieval;
  const notAdmitted = (cause: Cause): Next<NewRetrieval> => end('not-admitted', { cause });
  if (oldId === undefined) return end('failed', { cause: SEMANTIC_ERROR });
  if (self.get(ues, ue)) return end('failed', { reason: `there is already a UE ${ue}` });
  const verdict = judgeResponse(self, retrieval.cell, response);
  if (verdict.cause) return notAdmitted(verdict.cause);
  const { algorithms, admission } = verdict;
  const context = retrievedUe(self, retrieval, response, algorithms, sessionsToKeep(admission));
  if (!addUe(self, context)) return notAdmitted({ radioNetwork: 'no-radio-resources-available' });
  self.bind(oldId);
  self.stop('guard');
  self.stop('admitSmallData');
  self.ask(admitRetrieval, {
    ue,
    neighbour: self.neighbour,
    context,
    refused: admission.refused,
    managementMdt: allowsManagementMdt(self, context),
    securityResults: securityResults(self, context),
    response,
  });
  const pduSets = pduSetHandling(self, sessionsIn(response));
  const namesSecondary = response.ueContextRefAtSNHORequest !== undefined;
  return {
    ...retrieval,
    name: 'admitting',
    oldId,
    admission,
    pduSets,
    namesSecondary,
    awaitsStatus: retrieval.reestablishment,
  };
}

function admit(
  { admission: allowed, pduSets, ...retrieval }: NewRetrieval & { readonly name: 'admitting' },
  decision: NewDecision | undefined,
  self: Self<NewEvents>,
): Next<NewRetrieval> {
  if (decision === undefined) return end('host-late');
  if (!decision.admit) return end('not-admitted', { cause: decision.cause });
  const admission = finalAdmission({ admission: allowed }, decision);
  const reason = strayName(allowed, decision) ?? unfitAlgorithms(self, retrieval.ue, admission, decision.algorithms);
  if (reason) return end('failed', { reason });
  const cause = nothingAdmitted(admission);
  if (cause) return end('not-admitted', { cause });
  storeAlgorithms(self, retrieval.ue, decision.algorithms);
  const { ue, oldId } = retrieval;
  const sessions = sessionsToKeep(admission);
  if (admission !== allowed) updateUe(self, ue, () => ({ sessions }));
  const { alternatives } = decision;
  if (alternatives?.length) updateUe(self, ue, ({ origin }) => ({ origin: origin && { ...origin, alternatives } }));
  const tunnels = new TunnelAllocator(self);
  // A state that an earlier release stored has no `pduSets`.
  const addresses = addressIndication(admission, pduSets ?? pduSetHandling(self, sessions), decision, tunnels);
  if (addresses) {
    const indication = { ...addresses, ...idsOf(oldId, self) };
    self.send('XnUAddressIndication', indication);
    if (decision.report) self.tell(retrievalMessageSent, { ue, neighbour: self.neighbour, indication });
  }
  const forwarding = sessionsIndicated(addresses);
  self.start('guard', self.config.timersMs.relocOverall);
  self.settle({ result: 'retrieved', ue, forwarding });
  // TS 38.300 9.2.3.3: the status follows the forwarding addresses.
  const awaitsStatus = retrieval.awaitsStatus && forwarding.length > 0;
  return {
    ...retrieval,
    name: 'retrieved',
    awaitsStatus,
    refused: admission.refused,
    teids: [...retrieval.teids, ...tunnels.teids],
  };
}

function takeStatus<S extends Retrieved>(retrieval: S, status: SNStatusTransfer, self: Self<NewEvents>): S {
  if (!retrieval.reestablishment) return retrieval;
  storeStatus(self, retrieval.ue, status);
  self.tell(statusTransferred, { ue: retrieval.ue, during: 'retrieval', status });
  return { ...retrieval, awaitsStatus: false };
}

function switchPath(retrieval: Retrieved, self: Self<NewEvents>): Next<NewRetrieval> {
  self.stop('guard');
  if (retrieval.ownPathSwitch === 'pending') return { ...retrieval, name: 'switching' };
  if (retrieval.ownPathSwitch === 'switched') return releaseOldNode(retrieval, self);
  return self.ports.coreNetwork.switchPath(self, retrieval.ue, retrieval.refused)
    ? { ...retrieval, name: 'switching' }
    : releaseOldNode(retrieval, self);
}

function abandoned(retrieval: Retrieved, reason: AbortReason, self: Self<NewEvents>): Next<NewRetrieval> {
  return isKnownToPeer(reason) ? end('completed') : releaseOldNode(retrieval, self);
}

/** 8.2.7.2 */
function releaseOldNode({ oldId }: Retrieved, self: Self<NewEvents>): Next<NewRetrieval> {
  self.send('UEContextRelease', { sourceNGRANnodeUEXnAPID: oldId, targetNGRANnodeUEXnAPID: self.localId });
  return end('completed');
}
