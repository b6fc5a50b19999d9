/**
 * The master's modification, and Reconfiguration Completion, at the secondary node (TS 38.423 8.3.3, 8.3.2).
 *
 *   ──▶ S-NODE MODIFICATION REQUEST
 *   ACKNOWLEDGE | REJECT ◀──                starts TXnDCoverall if the UE is to be reconfigured
 *   ──▶ S-NODE RECONFIGURATION COMPLETE
 */

import { type AnswerOf, catchRejection, type Next, Rejection, type Self } from '@xnplane/engine';
import {
  chooseAlgorithms,
  collectUeData,
  HOST_LATE,
  SEMANTIC_ERROR,
  scgHistory,
  targetCgi,
  withVisit,
} from '@xnplane/ran';
import type { Outbound } from '@xnplane/signalling';
import type {
  Cause,
  SNodeModificationRequest,
  SNodeModificationRequestAcknowledge,
  SNodeReconfigurationComplete,
} from '@xnplane/xnap';
import { radio } from '../association/causes.ts';
import { Endpoints } from '../association/endpoints.ts';
import { withItemIes } from '../association/item-ies.ts';
import { about, announce, idsAtSecondary, peerIdOf } from '../association/leg.ts';
import { passAuthorization } from '../iab/ties.ts';
import { type Configuration, partsAt, srbsOf, srbTypes, withoutKeys } from '../state/configuration.ts';
import { afterCompletion, afterModification, awaitsCompletion } from '../state/exchanges.ts';
import { hasOnly, orNone, union, unlessEmpty, without } from '../state/lists.ts';
import { offloaded } from '../state/offloading.ts';
import { sessionIdsOf } from '../state/sessions.ts';
import { storedAfter } from '../state/stored.ts';
import { grants, type Judgement, NO_ALGORITHM, unusableAnswer } from './addition.ts';
import { allowedCells, candidateLists, chooseCandidates, choosePsCell } from './cells.ts';
import { type Admission, admitModification, reconfigurationCompleted } from './host-contract.ts';
import { causeIfNothingAdmitted } from './nothing-admitted.ts';
import { requireRelease } from './release.ts';
import { addedItem, layoutsOf, modifiedItem, withScgBearers } from './session-answers.ts';
import { type Plan, planSessions, proposedSessions } from './session-plan.ts';
import { type In, type On, OWN, type Secondary, type SecondaryEvents, type SecondarySide } from './state.ts';
import { enterActive, reconfigure } from './transitions.ts';

const HEAD = ['mNGRANnodeUEXnAPID', 'sNGRANnodeUEXnAPID', 'cause', 'ueContextInfoSNModRequest'];

/** 8.3.4.4: a request that carries only a key or LCIDs, or that ours triggered, lets our own modification go on. */
function servesOurs(request: Partial<SNodeModificationRequest>): boolean {
  const context = request.ueContextInfoSNModRequest ?? {};
  const onlyLcids = (context.pduSessionResourceToBeModified ?? []).every(
    (item) =>
      hasOnly(item, ['pduSessionId', 'snTerminated']) &&
      hasOnly(item.snTerminated ?? {}, ['drbsToBeModifiedList']) &&
      item.snTerminated?.drbsToBeModifiedList?.every((drb) => hasOnly(drb, ['drbID', 'lcid'])),
  );
  return (
    request.snTriggered !== undefined ||
    (hasOnly(request, HEAD) &&
      hasOnly(context, ['sNgRANnodeSecurityKey', 'pduSessionResourceToBeModified']) &&
      onlyLcids)
  );
}

/** 8.3.3.4: an id that is listed twice is released once. */
function releasedBy(request: SNodeModificationRequest): number[] {
  return union(sessionIdsOf(request.ueContextInfoSNModRequest?.pduSessionResourceToBeReleased?.pduSessionList));
}

function judge(
  before: Configuration,
  request: SNodeModificationRequest,
  admission: Partial<Admission>,
  self: Self<SecondaryEvents>,
): Judgement {
  const context = request.ueContextInfoSNModRequest ?? {};
  const { pduSessionResourceToBeAdded: added = [], pduSessionResourceToBeModified: modified = [] } = context;
  // 8.3.3.4: an item without setup or modification info fails the procedure.
  if ([...added, ...modified].some((item) => !item.snTerminated && !item.mnTerminated))
    return { cause: SEMANTIC_ERROR };
  const stored = storedAfter(before.stored, request);
  const algorithms =
    stored.ueSecurityCapabilities && chooseAlgorithms(self.config, stored.ueSecurityCapabilities, false);
  // 8.3.3.4: the UE has none of the algorithms that this node allows.
  if (algorithms === undefined) return { cause: NO_ALGORITHM };
  const allowed = allowedCells(self, stored, before.psCell);
  const cpa = request.cpaInformationModReq;
  const prepared = before.conditional?.cells ?? [];
  const unchanged = cpa?.maxNoOfPscells === undefined && prepared.length > 0 ? prepared : undefined;
  const candidates = cpa
    ? chooseCandidates(
        allowed,
        cpa.maxNoOfPscells ?? 8,
        admission.candidates ? undefined : unchanged,
        admission.candidates,
      )
    : [];
  // 8.3.3.2: a candidate cannot take a restriction list that bars all the cells that it has prepared.
  const stranded =
    request.mobilityRestrictionList &&
    !cpa &&
    !before.serving &&
    prepared.length > 0 &&
    !allowed.some(({ name }) => prepared.includes(name));
  const present = allowed.find(({ name }) => name === (before.psCell ?? prepared[0]))?.name;
  const cell = choosePsCell(
    self,
    allowed,
    [...before.sessions.map(({ slice }) => slice), ...added.map((item) => item.sNSSAI)],
    admission.psCell ?? present,
  );
  // 8.3.3.3: no cell is left that the UE may use.
  if (cell === undefined || stranded || (cpa && candidates.length === 0)) return { cause: radio('cell-not-available') };
  const released = releasedBy(request);
  const parts = before.sessions.filter(({ session }) => !released.includes(session));
  const drbIds = union(before.drbIds, request.additionalDRBIDs).sort((a, b) => a - b);
  const planned = planSessions(
    { step: self, stored, tac: cell.tac, algorithms, parts, drbIds, inherited: [], admission },
    added,
    modified,
  );
  // There is nothing to release of an unknown session, so it is listed as not admitted.
  const unknown = without(released, [
    ...before.sessions.map(({ session }) => session),
    ...sessionIdsOf([...added, ...modified]),
  ]);
  const plan = {
    ...planned,
    refused: [
      ...planned.refused,
      ...unknown.map((pduSessionId) => ({ pduSessionId, cause: radio('unknown-PDU-session-ID') })),
    ].slice(0, 256),
  };
  const cause = causeIfNothingAdmitted(before, request, plan, admission);
  if (cause) return { cause };
  return {
    plan,
    proposal: { algorithms, psCell: cell.name, candidates, sessions: proposedSessions(plan), refused: plan.refused },
  };
}

export function rejectModification<S extends Secondary>(state: S, cause: Cause, self: Self<SecondaryEvents>): S {
  self.send('SNodeModificationRequestReject', { ...idsAtSecondary(self), cause });
  return state;
}

/** What becomes of our own modification when a request of the master comes. */
function afterCrossing(
  before: SecondarySide,
  request: SNodeModificationRequest,
  self: Self<SecondaryEvents>,
): SecondarySide {
  // The master has had our answer to its last request, so it has refused by now what that request overtook.
  const leg = { ...before, refusalsDue: 0 };
  if (!leg.modification || servesOurs(request)) return leg;
  // 8.3.4.2: the container may hold the measurement gaps that ours needs. Only the master's answer to ours will tell.
  if (servesOurs({ ...request, mnToSNContainer: undefined }))
    return { ...leg, modification: { ...leg.modification, likelyEnd: { result: 'overtaken' } } };
  self.stop('dcOverall', OWN);
  self.settle({ result: 'overtaken' });
  return { ...leg, modification: undefined, refusalsDue: 1 };
}

export function modificationRequested(
  state: In<'active'>,
  request: SNodeModificationRequest,
  self: Self<SecondaryEvents>,
): Secondary {
  const leg = afterCrossing(state.leg, request, self);
  const verdict = judge(leg.configuration, request, {}, self);
  if ('cause' in verdict) return rejectModification(enterActive(leg, self), verdict.cause, self);
  self.ask(admitModification, {
    ...about(leg, self),
    request,
    proposal: verdict.proposal,
    configuration: withoutKeys(leg.configuration),
  });
  return { name: 'modifying', leg, request };
}

type Decision = AnswerOf<typeof admitModification> & { readonly admit: true };

function sessionIes(
  { sessions }: Configuration,
  request: SNodeModificationRequest,
  plan: Plan,
  endpoints: Endpoints,
): SNodeModificationRequestAcknowledge {
  const released = sessions.filter(({ session }) => releasedBy(request).includes(session));
  const queried =
    request.scgConfigurationQuery && orNone(partsAt(without(sessions, released), 'secondary').map(offloaded));
  return {
    pduSessionAdmittedSNModResponse: unlessEmpty({
      pduSessionResourcesAdmittedToBeAdded: orNone(plan.added.map((session) => addedItem(session, [], endpoints))),
      pduSessionResourcesAdmittedToBeModified: orNone(
        plan.modified.map((session) => modifiedItem(session, sessions, endpoints)),
      ),
      pduSessionResourcesAdmittedToBeReleased: unlessEmpty({
        snTerminated: orNone(partsAt(released, 'secondary').map(offloaded)),
        mnTerminated: orNone(partsAt(released, 'master').map(({ session }) => ({ pduSessionId: session }))),
      }),
    }),
    pduSessionNotAdmittedSNModResponse: unlessEmpty({ pduSessionResourcesNotAdmittedList: orNone(plan.refused) }),
    pduSessionDataForwardingSNModResponse: queried && { snTerminated: queried },
  };
}

function acknowledge({ leg, request }: In<'modifying'>, decision: Decision, self: Self<SecondaryEvents>): Secondary {
  const before = leg.configuration;
  const unanswered = request.scgConfigurationQuery && !(decision.rrcConfig ?? decision.ies?.snToMNContainer);
  const verdict = unanswered
    ? new Rejection('invalid', 'a query needs an rrcConfig')
    : catchRejection(() => judge(before, request, decision, self));
  const rejected = (cause: Cause): Secondary => rejectModification(enterActive(leg, self), cause, self);
  if (verdict instanceof Rejection) return rejected(unusableAnswer(leg, verdict, self));
  if ('cause' in verdict) return rejected(verdict.cause);
  const { plan, proposal } = verdict;
  const endpoints = new Endpoints(self, decision.tunnels);
  const cpa = request.cpaInformationModReq;
  // After an execution among several candidates the PSCell is not known, until the host names it.
  const moved = before.serving && (before.psCell ?? decision.psCell) !== undefined && proposal.psCell !== before.psCell;
  const visits = moved ? withVisit(leg.visits, proposal.psCell, self.now) : leg.visits;
  const wantsHistory =
    request.psCellHistoryInformationRetrieve ?? (moved ? before.stored.psCellChangeHistory : undefined);
  const proposed: Outbound<'SNodeModificationRequestAcknowledge'> = {
    ...sessionIes(before, request, plan, endpoints),
    snToMNContainer: decision.rrcConfig,
    ...grants(request, decision),
    admittedSplitSRBrelease: srbTypes(
      srbsOf(request.requestedSplitSRBrelease).filter((srb) => before.splitSrbs.includes(srb)),
    ),
    releaseFastMCGRecoveryViaSRB3: request.requestedFastMCGRecoveryViaSRB3Release,
    locationInformationSN: moved || request.locationInformationSNReporting ? targetCgi(proposal.psCell) : undefined,
    scgueHistoryInformation: wantsHistory && scgHistory(visits, self.now),
    rrcConfigIndication: decision.rrcConfigKind && `${decision.rrcConfigKind}-config`,
    cpaInformationModReqAck:
      cpa &&
      candidateLists(
        proposal.candidates,
        cpa.sCPACRequestInfo !== undefined || before.conditional?.kind === 'subsequent-cpac',
      ),
    sourceSNToTargetSNQMCInfo: request.srcSNToTgtSNQMCInfoInquiry && before.stored.sourceSNToTargetSNQMCInfo,
    ...decision.ies,
    ...idsAtSecondary(self),
  };
  const answer = catchRejection(() =>
    withItemIes('SNodeModificationRequestAcknowledge', proposed, decision.itemIes, endpoints),
  );
  if (answer instanceof Rejection) return rejected(unusableAnswer(leg, answer, self));
  passAuthorization(leg, request, self);
  self.send('SNodeModificationRequestAcknowledge', answer);
  const configuration = withScgBearers(afterModification(before, request, answer), layoutsOf(plan));
  const next = endpoints.keptBy<SecondarySide>({
    ...leg,
    configuration,
    changeTargets: configuration.serving ? leg.changeTargets : [],
  });
  if (awaitsCompletion(before, request, answer)) {
    self.start('dcOverall', self.config.timersMs.dcOverall);
    return enterActive({ ...next, awaiting: leg.awaiting ?? { fallback: before } }, self);
  }
  if (leg.modification && request.snTriggered)
    return enterActive({ ...next, modification: { fallback: before, ...leg.modification } }, self);
  if (!request.scgConfigurationQuery) announce(next, self);
  return enterActive(next, self);
}

export const modifying: On<'modifying'> = {
  admitModification: (state, { answer }, self) =>
    answer?.admit
      ? acknowledge(state, answer, self)
      : rejectModification(enterActive(state.leg, self), answer?.cause ?? HOST_LATE, self),
};

export function reconfigurationComplete(
  state: Secondary,
  complete: SNodeReconfigurationComplete,
  self: Self<SecondaryEvents>,
): Next<Secondary> {
  const { leg } = state;
  const response = complete.responseInfoReconfCompl?.responseTypeReconfComplete;
  const applied = response?.configurationRejectedByMNGRANNode === undefined;
  self.stop('dcOverall');
  self.tell(reconfigurationCompleted, { ...about(leg, self), applied, complete });
  if (!applied) {
    // The master releases an addition that failed. If it does not, we do.
    if (leg.awaiting && !leg.awaiting.fallback) self.start('guard', self.config.dualConnectivity.releaseGuardMs);
    return reconfigure(
      state,
      { configuration: leg.awaiting?.fallback ?? leg.configuration, awaiting: undefined, refusalsDue: 0 },
      self,
    );
  }
  const configuration = afterCompletion(leg.configuration, response?.configurationSuccessfullyApplied?.skCounter);
  // 8.3.2.2: the SK-counter names no key that this node has, so it cannot talk to the UE.
  if (configuration === undefined) return requireRelease(state, { cause: SEMANTIC_ERROR }, self);
  self.stop('guard');
  const id = configuration.stored.dataCollectionID;
  if (id && !leg.configuration.serving) collectUeData(self, self.link, { id, ue: leg.ue, peerId: peerIdOf(self) });
  const next = reconfigure(state, { configuration, awaiting: undefined, refusalsDue: 0 }, self);
  announce(next.leg, self);
  return next;
}
