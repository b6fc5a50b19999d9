/**
 * Change of the secondary node, at the master's leg to the old one (TS 38.423 8.3.5, 8.3.19; TS 37.340 10.5.2).
 * The new secondary has a leg of its own, and the two signal to each other.
 *
 *   By the master                           By the secondary
 *   MODIFICATION REQUEST ──▶ (a query)      ◀── S-NODE CHANGE REQUIRED
 *   the target is added                     the target is added, and the UE reconfigured
 *   S-NODE RELEASE REQUEST ──▶              CONFIRM | REFUSE ──▶
 *   the UE is reconfigured
 *                    ◀── SN STATUS TRANSFER, passed on to the target
 *                    UE CONTEXT RELEASE ──▶
 *
 * A conditional change, or one for LTM, is confirmed once the candidates are prepared, and releases nothing.
 */

import { catchRejection, type Next, type Ref, Rejection, type Self, type Step } from '@xnplane/engine';
import {
  type NodeName,
  neighbours,
  nodeName,
  ownNodeName,
  requireLink,
  requireUe,
  SEMANTIC_ERROR,
  ues,
  WRONG_STATE,
} from '@xnplane/ran';
import type {
  Cause,
  GlobalNGRANNodeID,
  PDUSessionListWithDataForwardingRequest,
  SNodeChangeConfirm,
  SNodeChangeRequired,
} from '@xnplane/xnap';
import { radio, UNSPECIFIED } from '../association/causes.ts';
import { idsAtMaster, withLeg } from '../association/leg.ts';
import { nodeIdOf } from '../association/node-ids.ts';
import { isCandidate, staysPrepared } from '../state/configuration.ts';
import { cellsOf, psCellItems } from '../state/exchanges.ts';
import { orNone, present, union, without } from '../state/lists.ts';
import { openLeg } from './addition.ts';
import type { Addition, Change } from './host-contract.ts';
import { modify } from './modification.ts';
import { advance, enterReleased, release } from './release.ts';
import { requireUnrestricted, restrictionOn } from './restrictions.ts';
import { resolveSessions, sessionsLike } from './session-requests.ts';
import { secondaryAmbr } from './shares.ts';
import {
  handoverUnderWay,
  type In,
  liveLegs,
  type Master,
  type MasterEvents,
  type MasterSide,
  type On,
  type RequestedAddition,
  type Successor,
} from './state.ts';
import { enterActive } from './transitions.ts';

const MOBILITY = radio('sN-Mobility');

/** Where the host does not say otherwise, the new secondary gets what the old one has. */
export function likeServing(
  leg: MasterSide,
  request: Addition,
  step: Step,
  offers?: PDUSessionListWithDataForwardingRequest,
): Addition {
  const { sessions, ambr, drbIds, splitSrbs, stored } = leg.configuration;
  const inherited = request.sessions
    ? {}
    : { sessions: sessionsLike(requireUe(step, leg.ue), sessions, offers), drbIds: orNone(drbIds)?.slice() };
  return {
    ...request,
    ambr,
    splitSrbs: [...splitSrbs],
    activityLevel: stored.desiredActNotificationLevel,
    ...inherited,
    ...present(request),
  };
}

/** The query comes first, so that the target learns of the DRBs that the master does not see. */
export function changeOnCommand({ leg }: In<'active'>, change: Change, self: Self<MasterEvents>): Master {
  if (!leg.configuration.serving) throw new Rejection('wrong-state', 'a candidate cannot be changed');
  if (handoverUnderWay(self, leg.ue)) throw new Rejection('wrong-state', `a handover of ${leg.ue} is under way`);
  if (change.neighbour === self.neighbour) throw new Rejection('invalid', `${self.neighbour} is the secondary already`);
  if (liveLegs(self, leg.ue).some(({ neighbour }) => neighbour === change.neighbour))
    throw new Rejection('already-exists', `${change.neighbour} is a candidate already`);
  requireLink(self, change.neighbour);
  requireUnrestricted(self, change);
  const ue = requireUe(self, leg.ue);
  resolveSessions(self, ue, change.sessions ?? [], [], change.drbIds ?? []);
  secondaryAmbr(self.config, ue, change.ambr);
  self.hold('change');
  return modify(leg, { cause: MOBILITY, query: true }, { change }, self);
}

export function queried(
  state: In<'active'>,
  { change, acknowledge }: MasterEvents['queried'],
  self: Self<MasterEvents>,
): Master {
  const { leg } = state;
  const sessions = acknowledge?.pduSessionDataForwardingSNModResponse?.snTerminated ?? [];
  const target = catchRejection(() => {
    const addition: RequestedAddition = {
      ...likeServing(leg, change, self, sessions),
      trigger: 'change',
      sourceRrcConfig: acknowledge?.snToMNContainer,
    };
    return openLeg(self, addition, { predecessor: self.ref, held: true });
  });
  if (!(target instanceof Rejection))
    return { name: 'changing', leg, kind: 'by-master', waiting: [target], prepared: [], sessions };
  self.settle({ result: 'rejected', code: target.code, reason: target.message }, 'change');
  return state;
}

interface Target {
  readonly id: GlobalNGRANNodeID;
  readonly sourceRrcConfig: Uint8Array;
  readonly conditional?: Addition['conditional'];
  readonly cancel?: boolean;
}

/** 9.1.2.11: the lists for CPC and LTM replace the single target. */
function targetsOf(required: SNodeChangeRequired): Target[] {
  const { cpcInformationRequired: cpc, ltmpsCellInformationChangeRequired: ltm } = required;
  if (cpc) {
    return cpc.cpcTargetSnRequiredList.map((item) => ({
      id: item.targetSNGRANnodeID,
      sourceRrcConfig: item.snToMNContainer,
      cancel: item.cpcIndicator === 'cpc-cancellation',
      conditional: {
        kind: cpc.sCPACRequest ? 'subsequent-cpac' : 'cpac',
        maxCells: item.maxNoOfPscells,
        arrivalProbability: item.cpacEstimatedArrivalProbability,
      },
    }));
  }
  return (
    ltm?.multipleSNChangeRequiredList.map((item) => ({
      id: item.sNGRANnodeID,
      sourceRrcConfig: item.snToMNContainer,
      cancel: item.suggestedLTMCandidatePSCellList === undefined,
      conditional: {
        kind: 'ltm',
        maxCells: item.maxNrofPSCellsToPrepare,
        cells: cellsOf(item.suggestedLTMCandidatePSCellList),
      },
    })) ?? [{ id: required.targetSNGRANnodeID, sourceRrcConfig: required.snToMNContainer }]
  );
}

export function refuseChange<S extends Master>(state: S, cause: Cause, self: Self<MasterEvents>): S {
  self.send('SNodeChangeRefuse', { ...idsAtMaster(self), cause });
  return state;
}

export function changeRequired(
  state: In<'active'>,
  required: SNodeChangeRequired,
  self: Self<MasterEvents>,
): Next<Master> {
  const { ue } = state.leg;
  // 8.3.5.4: a handover under way refuses the change, and so does a session without its info.
  if (handoverUnderWay(self, ue)) return refuseChange(state, radio('mN-Mobility'), self);
  if (required.pduSessionSNChangeRequiredList?.some((item) => !item.snTerminated))
    return refuseChange(state, SEMANTIC_ERROR, self);
  // A candidate has nothing to hand on, and a UE that has gone cannot be reconfigured.
  if (!state.leg.configuration.serving || !self.get(ues, ue)) return refuseChange(state, WRONG_STATE, self);
  const sessions = (required.pduSessionSNChangeRequiredList ?? []).map(({ pduSessionId, snTerminated }) => ({
    pduSessionId,
    dataforwardingInfofromSource: snTerminated?.dataforwardinginfofromSource,
  }));
  const targets = new Map(targetsOf(required).map((target) => [nodeName(target.id) ?? '', target]));
  const waiting = [...targets].flatMap(
    ([neighbour, target]) => prepareTarget(state.leg, neighbour, target, required, sessions, self) ?? [],
  );
  const cancelled = [...targets].flatMap(([neighbour, { cancel }]) => (cancel ? [neighbour] : []));
  const leg = {
    ...state.leg,
    ...present({
      scgHistory: required.scgueHistoryInformation,
      snMobilityInformation: required.snMobilityInformation,
      sourcePsCell: required.sourcePSCellID,
    }),
    changeTargets: without(state.leg.changeTargets, cancelled),
  };
  const kind = required.cpcInformationRequired
    ? 'cpc'
    : required.ltmpsCellInformationChangeRequired
      ? 'ltm'
      : 'by-secondary';
  // A cancellation cannot fail, and has been done.
  const cause = cancelled.length > 0 ? undefined : radio('target-not-allowed');
  return confirmOrRefuse(
    { name: 'changing', leg, kind, waiting, prepared: [], sessions, refusable: cause !== undefined, cause },
    self,
  );
}

/** Starts what the secondary wants for one target, and gives the leg to wait for. */
function prepareTarget(
  leg: MasterSide,
  neighbour: NodeName,
  { conditional, cancel, sourceRrcConfig }: Target,
  required: SNodeChangeRequired,
  sessions: PDUSessionListWithDataForwardingRequest,
  self: Self<MasterEvents>,
): Ref<MasterEvents> | undefined {
  const existing = liveLegs(self, leg.ue, self.ref).find((other) => other.neighbour === neighbour);
  const own = existing && leg.changeTargets.includes(neighbour);
  if (cancel) {
    if (own)
      self.signal(existing.ref, 'release', { cause: required.cause ?? radio('procedure-cancelled'), force: true });
    return undefined;
  }
  if (
    own &&
    existing.state.name === 'active' &&
    existing.state.leg.predecessor === self.ref &&
    conditional &&
    conditional.kind !== 'ltm'
  ) {
    self.signal(existing.ref, 'prepareAgain', { cause: MOBILITY, conditional });
    return existing.ref;
  }
  // The target must be a third node that we have Xn with, and a UE has only one leg to each.
  if (existing || [self.neighbour, ownNodeName(self.config)].includes(neighbour) || !self.get(neighbours, neighbour))
    return undefined;
  if (restrictionOn(self, { ue: leg.ue, neighbour, conditional })) return undefined;
  const ies = present({ sourceSNToTargetSNQMCInfo: required.sourceSNToTargetSNQMCInfo });
  const request = likeServing(leg, { ue: leg.ue, neighbour, conditional, ies }, self, sessions);
  return openLeg(self, { ...request, trigger: 'change-required', sourceRrcConfig }, { predecessor: self.ref });
}

function confirmOf({ kind, prepared, sessions }: In<'changing'>, self: Self<MasterEvents>): SNodeChangeConfirm {
  const candidates = prepared.flatMap(({ neighbour, conditional }) => {
    const targetSNGRANnodeID = self.get(neighbours, neighbour)?.id;
    if (!targetSNGRANnodeID || !conditional) return [];
    const cpacPreparationType = conditional.kind === 'subsequent-cpac' ? ('s-cpac' as const) : undefined;
    return { targetSNGRANnodeID, candidatePscells: psCellItems(conditional.cells), cpacPreparationType };
  });
  return {
    pduSessionSNChangeConfirmList: orNone(
      sessions.map(({ pduSessionId }) => {
        const [first = {}, ...others] = prepared.map(({ forwarding }) => ({
          dataforwardinginfoTarget: forwarding.find(({ session }) => session === pduSessionId)?.accepted,
        }));
        const additional = orNone(others.map((info) => ({ pduSessionResourceChangeConfirmInfoSNterminated: info })));
        return {
          pduSessionId,
          snTerminated: first,
          additionalListofPDUSessionResourceChangeConfirmInfoSNterminated: additional,
        };
      }),
    ),
    cpcInformationConfirm: kind === 'cpc' && candidates.length > 0 ? { cpcTargetSnConfirmList: candidates } : undefined,
    ltmpsCellInformationChangeConfirm: kind === 'ltm' ? {} : undefined,
  };
}

/** Answers the secondary, once no target is awaited. 8.3.5.3: a change for which no target is prepared is refused. */
function confirmOrRefuse(state: In<'changing'>, self: Self<MasterEvents>): Next<Master> {
  const { leg, waiting, prepared, kind } = state;
  if (waiting.length > 0) return state;
  if (prepared.length === 0 && state.refusable)
    return refuseChange(enterActive(leg, self), state.cause ?? UNSPECIFIED, self);
  self.send('SNodeChangeConfirm', { ...confirmOf(state, self), ...idsAtMaster(self) });
  if (kind === 'by-secondary')
    return enterReleased(withLeg(state, { successor: prepared[0] }), MOBILITY, state.sessions, self);
  return enterActive(
    {
      ...leg,
      changeTargets: union(
        leg.changeTargets,
        prepared.map(({ neighbour }) => neighbour),
      ),
    },
    self,
  );
}

export const changing: On<'changing'> = {
  targetPrepared(state, target, self) {
    if (!state.waiting.includes(target.ref)) return state;
    if (state.kind === 'by-master')
      return release({ name: 'active', leg: { ...state.leg, successor: target } }, { cause: MOBILITY }, self);
    const waiting = state.kind === 'by-secondary' ? state.waiting : without(state.waiting, [target.ref]);
    return confirmOrRefuse({ ...state, waiting, prepared: [...state.prepared, target] }, self);
  },
  targetSettled(state, target, self) {
    const { ref, outcome } = target;
    const prepared = state.prepared.flatMap((one) =>
      one.ref !== ref ? [one] : outcome.result === 'changed' ? [{ ...one, outcome }] : [],
    );
    if (!state.waiting.includes(ref)) return targetSettled({ ...state, prepared }, target, self);
    if (state.kind !== 'by-master')
      return confirmOrRefuse(
        { ...state, prepared, waiting: without(state.waiting, [ref]), cause: outcome.cause },
        self,
      );
    self.settle(outcome, 'change');
    return enterActive(state.leg, self);
  },
};

export function targetSettled(
  state: Master,
  { ref, neighbour, outcome }: MasterEvents['targetSettled'],
  self: Self<MasterEvents>,
): Master {
  const { successor, changeTargets } = state.leg;
  if (successor?.ref === ref && !successor.outcome) {
    const next = withLeg(state, { successor: { ...successor, outcome } });
    return next.name === 'released' ? advance(next, self) : next;
  }
  const targetSNGRANnodeID = nodeIdOf(neighbour);
  if (
    outcome.result === 'changed' ||
    !changeTargets.includes(neighbour) ||
    state.name === 'releasing' ||
    state.name === 'released'
  )
    return state;
  // 8.3.19: the secondary hears that a candidate which it asked for has gone.
  self.send('CPCCancel', { ...idsAtMaster(self), cause: outcome.cause, targetSNGRANnodeID });
  return withLeg(state, { changeTargets: without(changeTargets, [neighbour]) });
}

/** Another secondary serves the UE now. This one stays only if it is prepared for the UE's return. */
export function displaced(state: Master, successor: Successor, self: Self<MasterEvents>): Next<Master> {
  const { configuration } = state.leg;
  if (state.name === 'released' || state.name === 'releasing')
    return release(state, { cause: MOBILITY, force: true }, self);
  if (!configuration.serving)
    return isCandidate(configuration) && staysPrepared(configuration)
      ? state
      : release(state, { cause: radio('procedure-cancelled'), force: true }, self);
  const next = withLeg(state, { successor });
  if (next.name !== 'active' || !staysPrepared(configuration))
    return release(next, { cause: MOBILITY, force: true }, self);
  const ies =
    configuration.conditional?.kind === 'ltm'
      ? ({ ltmInterSNExecutionNotification: 'executed' } as const)
      : ({ cpaInformationModReq: { sCPACInterSNExecutionNotify: 'executed' } } as const);
  return modify({ ...next.leg, changeTargets: [] }, { cause: MOBILITY, ies }, { displaced: true }, self);
}
