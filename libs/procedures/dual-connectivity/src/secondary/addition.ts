/**
 * Addition Preparation at the secondary node (TS 38.423 8.3.1).
 *
 *   ──▶ S-NODE ADDITION REQUEST
 *   ACKNOWLEDGE | REJECT ◀──                the acknowledge starts TXnDCoverall, unless it is conditional
 */

import {
  type AnswerOf,
  catchRejection,
  type Ending,
  end,
  type Next,
  type Ref,
  Rejection,
  type Self,
} from '@xnplane/engine';
import {
  type CellName,
  chooseAlgorithms,
  HOST_LATE,
  newIncomingUeId,
  requestRefused,
  SEMANTIC_ERROR,
  targetCgi,
  type UeId,
} from '@xnplane/ran';
import type { Outbound } from '@xnplane/signalling';
import type { Cause, SNodeAdditionRequest, SNodeAdditionRequestAcknowledge } from '@xnplane/xnap';
import { radio, UNSPECIFIED } from '../association/causes.ts';
import { type MasterLeg, SECONDARY_UES, secondaryIds, secondaryUes } from '../association/directory.ts';
import { Endpoints, teidsAt } from '../association/endpoints.ts';
import { admissionFailed } from '../association/host-contract.ts';
import { withItemIes } from '../association/item-ies.ts';
import { about, announce, idsAtSecondary, newLeg } from '../association/leg.ts';
import { isCandidate, srbsOf, srbTypes } from '../state/configuration.ts';
import { afterAddition, hasNoSessions, requestedConfiguration } from '../state/exchanges.ts';
import { orNone, union, unlessEmpty } from '../state/lists.ts';
import { itemFor } from '../state/sessions.ts';
import { withTrace } from '../transfers/trace.ts';
import { allowedCells, candidateLists, chooseCandidates, choosePsCell, ltmCells, suggestedCells } from './cells.ts';
import { type Admission, admitAddition, type Proposal } from './host-contract.ts';
import { addedItem, layoutsOf, withScgBearers } from './session-answers.ts';
import { type Plan, planSessions, proposedSessions } from './session-plan.ts';
import type { In, On, Secondary, SecondaryEvents, SecondarySide } from './state.ts';
import { enterActive, publish } from './transitions.ts';

export type Judgement = { readonly cause: Cause } | { readonly plan: Plan; readonly proposal: Proposal };

export const NO_ALGORITHM: Cause = radio('encryption-and-or-integrity-protection-algorithms-not-supported');

/** The association with the master that the UE is leaving. */
function formerMaster(
  ue: UeId | undefined,
  request: SNodeAdditionRequest,
  self: Self<SecondaryEvents>,
): MasterLeg | undefined {
  return ue === undefined
    ? undefined
    : self.get(secondaryUes, ue)?.masters.find(({ localId }) => localId === request.sNGRANnodeUEXnAPID);
}

function judge(
  request: SNodeAdditionRequest,
  former: MasterLeg | undefined,
  admission: Partial<Admission>,
  self: Self<SecondaryEvents>,
): Judgement {
  const items = hasNoSessions(request) ? [] : request.pduSessionToBeAddedAddReq;
  // 8.3.1.4: an item without setup info fails the procedure.
  if (items.some((item) => !item.snTerminated && !item.mnTerminated)) return { cause: SEMANTIC_ERROR };
  const algorithms = chooseAlgorithms(self.config, request.ueSecurityCapabilities, false);
  // 8.3.1.4: the UE has none of the algorithms that this node allows.
  if (algorithms === undefined) return { cause: NO_ALGORITHM };
  const { stored, drbIds } = requestedConfiguration(request);
  const allowed = allowedCells(self, stored);
  const { cpaInformationRequest: cpa, ltmpsCellInformationAddReq: ltm } = request;
  const max = ltm?.maxNrofPSCellsToPrepare ?? cpa?.maxNoOfPscells;
  const candidates = max === undefined ? [] : chooseCandidates(allowed, max, suggestedCells(ltm), admission.candidates);
  const keptCell = allowed.find(({ name }) => name === former?.psCell)?.name;
  const cell = choosePsCell(
    self,
    allowed,
    items.map((item) => item.sNSSAI),
    admission.psCell ?? candidates[0] ?? keptCell,
  );
  // Without a cell that the UE may use there is no SCG to add.
  if (cell === undefined || (max !== undefined && candidates.length === 0))
    return { cause: radio('cell-not-available') };
  const plan = planSessions(
    { step: self, stored, tac: cell.tac, algorithms, parts: [], drbIds, inherited: former?.sessions ?? [], admission },
    items,
    [],
  );
  // 8.3.1.3: no bearer can be accepted.
  if (plan.added.length === 0 && items.length > 0) return { cause: plan.refused[0]?.cause ?? UNSPECIFIED };
  return {
    plan,
    proposal: { algorithms, psCell: cell.name, candidates, sessions: proposedSessions(plan), refused: plan.refused },
  };
}

export function reject(request: SNodeAdditionRequest, cause: Cause, self: Self<SecondaryEvents>): Ending {
  // 8.3.1.3: the PCell tells parallel requests apart.
  const pCellID = request.choinformationAddReq && request.pCellID;
  self.send('SNodeAdditionRequestReject', { ...idsAtSecondary(self), cause, pCellID });
  return end('refused', { cause });
}

function rejectByRules(request: SNodeAdditionRequest, cause: Cause, self: Self<SecondaryEvents>): Ending {
  self.tell(requestRefused, { procedure: 'addition', neighbour: self.neighbour, cause });
  return reject(request, cause, self);
}

export function beginAddition(request: SNodeAdditionRequest, self: Self<SecondaryEvents>): Next<Secondary> {
  const knownAs = request.sNGRANnodeUEXnAPID;
  const known = knownAs === undefined ? undefined : self.get(secondaryIds, `${knownAs}`);
  // 8.3.1.4: the request names a UE context that does not exist.
  if (knownAs !== undefined && known === undefined)
    return rejectByRules(request, radio('unknown-local-NG-RAN-node-UE-XnAP-ID'), self);
  const verdict = judge(request, formerMaster(known, request, self), {}, self);
  if ('cause' in verdict) return rejectByRules(request, verdict.cause, self);
  // 8.3.1.3: the node is full.
  if (!known && !self.store.claim(SECONDARY_UES, self.config.dualConnectivity.secondaryUes))
    return rejectByRules(request, radio('no-radio-resources-available'), self);
  const ue = known ?? newIncomingUeId(self);
  const state: Secondary = {
    name: 'admitting',
    leg: { ...newLeg('secondary', ue, requestedConfiguration(request)), visits: [], refusalsDue: 0 },
    request,
  };
  self.serve(ue);
  self.put(secondaryIds, `${self.localId}`, ue);
  publish(state, self);
  self.ask(admitAddition, {
    ...about(state.leg, self),
    request,
    proposal: verdict.proposal,
    kept: known !== undefined,
  });
  return state;
}

type Decision = AnswerOf<typeof admitAddition> & { readonly admit: true };

/** Tells the host why its answer cannot be acted on, and gives the cause for the master. */
export function unusableAnswer(leg: SecondarySide, { message }: Rejection, self: Self): Cause {
  self.tell(admissionFailed, { ...about(leg, self), reason: message });
  return UNSPECIFIED;
}

/** What the acknowledges of addition and modification answer alike. */
export function grants(
  request: Pick<SNodeAdditionRequest, 'requestedSplitSRB' | 'requestedFastMCGRecoveryViaSRB3' | 'scgActivationRequest'>,
  { splitSrbs, fastMcgRecovery, scg }: Admission,
): Pick<
  SNodeAdditionRequestAcknowledge,
  'admittedSplitSRB' | 'availableFastMCGRecoveryViaSRB3' | 'scgActivationStatus'
> {
  const asked = request.scgActivationRequest;
  return {
    admittedSplitSRB: srbTypes(srbsOf(request.requestedSplitSRB).filter((srb) => splitSrbs?.includes(srb) ?? true)),
    availableFastMCGRecoveryViaSRB3: request.requestedFastMCGRecoveryViaSRB3 && fastMcgRecovery ? 'true' : undefined,
    scgActivationStatus: asked && `scg-${scg ?? (asked === 'deactivate-scg' ? 'deactivated' : 'activated')}`,
  };
}

function conditionalIes(
  request: SNodeAdditionRequest,
  candidates: readonly CellName[],
): Partial<SNodeAdditionRequestAcknowledge> {
  const { cpaInformationRequest: cpa, ltmpsCellInformationAddReq: ltm, pCellID } = request;
  return {
    cpaInformationAck: cpa && candidateLists(candidates, cpa.sCPACRequestInfo !== undefined),
    ltmpsCellInformationAddReqAck: ltm && { ltmCandidatePSCellPreparedList: ltmCells(candidates, ltm) },
    choinformationAddReqAck: request.choinformationAddReq && pCellID && { pCellID },
    ltmInformationSCGAddReqAck: request.ltmInformationSCGAddReq && pCellID && { pCellID },
  };
}

function acknowledge(
  { leg, request }: In<'admitting'>,
  decision: Decision,
  self: Self<SecondaryEvents>,
): Next<Secondary> {
  const former = formerMaster(leg.ue, request, self);
  const verdict = catchRejection(() => judge(request, former, decision, self));
  if (verdict instanceof Rejection) return reject(request, unusableAnswer(leg, verdict, self), self);
  if ('cause' in verdict) return reject(request, verdict.cause, self);
  const { plan, proposal } = verdict;
  const endpoints = new Endpoints(self, decision.tunnels);
  const refused = (side: 'snTerminated' | 'mnTerminated'): Plan['refused'] | undefined =>
    orNone(plan.refused.filter(({ pduSessionId }) => itemFor(request.pduSessionToBeAddedAddReq, pduSessionId)?.[side]));
  const kind = decision.rrcConfigKind ?? (request.sNGRANnodeAdditionTriggerInd && (former ? 'delta' : 'full'));
  const proposed: Outbound<'SNodeAdditionRequestAcknowledge'> = {
    // The list is mandatory. Beside No PDU Session Indication, the master ignores it.
    pduSessionAdmittedAddedAddReqAck: orNone(
      plan.added.map((session) => addedItem(session, former?.sessions ?? [], endpoints)),
    ) ?? [{ pduSessionId: 0 }],
    pduSessionNotAdmittedAddReqAck: unlessEmpty({
      pduSessionResourcesNotAdmittedSNterminated: refused('snTerminated'),
      pduSessionResourcesNotAdmittedMNterminated: refused('mnTerminated'),
    }),
    snToMNContainer: decision.rrcConfig,
    // 8.3.1.2: in an addition, a request to activate is binding.
    ...grants(request, request.scgActivationRequest === 'activate-scg' ? { ...decision, scg: 'activated' } : decision),
    rrcConfigIndication: kind && `${kind}-config`,
    locationInformationSN: proposal.candidates.length === 0 ? targetCgi(proposal.psCell) : undefined,
    ...conditionalIes(request, proposal.candidates),
    ...decision.ies,
    ...idsAtSecondary(self),
  };
  const answer = catchRejection(() =>
    withItemIes('SNodeAdditionRequestAcknowledge', proposed, decision.itemIes, endpoints),
  );
  if (answer instanceof Rejection) return reject(request, unusableAnswer(leg, answer, self), self);
  self.send('SNodeAdditionRequestAcknowledge', answer);
  const configuration = withScgBearers(afterAddition(request, answer), layoutsOf(plan));
  const teids = union(teidsAt('secondary', configuration.sessions).filter((teid) => former?.teids.includes(teid)));
  // 8.3.1.2: the SCG history goes on for as long as the UE stays in this node's cells, under whichever master.
  const visits = former?.visits ?? [];
  const next = endpoints.keptBy({
    ...leg,
    configuration,
    teids,
    visits,
    traces: withTrace([], request.traceActivation),
  });
  if (former) self.signal(former.ref as Ref<SecondaryEvents>, 'takenOver', undefined);
  if (isCandidate(configuration)) {
    announce(next, self);
    return enterActive(next, self);
  }
  // 8.3.1.2: the timer is for an addition that admits a session.
  if (plan.added.length > 0) self.start('dcOverall', self.config.timersMs.dcOverall);
  return enterActive({ ...next, awaiting: {} }, self);
}

export const admitting: On<'admitting'> = {
  admitAddition: (state, { answer }, self) =>
    answer?.admit ? acknowledge(state, answer, self) : reject(state.request, answer?.cause ?? HOST_LATE, self),
  requireRelease: ({ request }, { cause }, self) => reject(request, cause, self),
};
