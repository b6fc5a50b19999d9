/**
 * The change that the secondary requires, at the master (TS 38.423 8.3.5).
 *
 *   ◀── S-NODE CHANGE REQUIRED
 *   the targets are added                   and the UE is reconfigured, unless they are candidates
 *   CONFIRM | REFUSE ──▶
 *
 * A conditional change, or one for LTM, is confirmed once the candidates are prepared, and releases nothing.
 */

import type { AnswerOf, Next, Self } from '@xnplane/engine';
import {
  HOST_LATE,
  neighbours,
  nodeName,
  SEMANTIC_ERROR,
  type SessionForwarding,
  ues,
  WRONG_STATE,
} from '@xnplane/ran';
import type { Cause, SNodeChangeConfirm, SNodeChangeRequired } from '@xnplane/xnap';
import { radio, UNSPECIFIED } from '../association/causes.ts';
import { Endpoints } from '../association/endpoints.ts';
import { about, idsAtMaster } from '../association/leg.ts';
import { afterChangeConfirm } from '../state/change-confirm.ts';
import { partOf } from '../state/configuration.ts';
import { psCellItems } from '../state/exchanges.ts';
import { orNone, present, union, unlessEmpty, without } from '../state/lists.ts';
import { acceptOffers } from './addresses.ts';
import {
  type AdmittedChange,
  ltmSharedIn,
  MOBILITY,
  prepareTarget,
  targetsOf,
  updateOtherCandidates,
} from './change-targets.ts';
import { admitRequiredChange, confirmRequiredChange, secondaryChangeRequired } from './host-contract.ts';
import { enterReleased } from './release.ts';
import { forgetChange, takeReport, updateReport } from './secondary-reports.ts';
import { handoverUnderWay, type In, MASTER, type Master, type MasterEvents, type MasterSide } from './state.ts';
import { enterActive } from './transitions.ts';

type Additions = AnswerOf<typeof confirmRequiredChange>;

export function refuseChange<S extends Master>(state: S, cause: Cause, self: Self<MasterEvents>): S {
  self.send('SNodeChangeRefuse', { ...idsAtMaster(self), cause });
  return state;
}

/** Refuses a change that had begun. */
function giveUp(leg: MasterSide, cause: Cause, self: Self<MasterEvents>): Master {
  if (leg.changeTargets.length === 0) forgetChange(leg, self);
  return refuseChange(enterActive(leg, self), cause, self);
}

function faultOf(
  { ue, configuration }: MasterSide,
  required: SNodeChangeRequired,
  self: Self<MasterEvents>,
): Cause | undefined {
  // 8.3.5.4: a handover under way refuses the change, and so does a session without its info.
  if (handoverUnderWay(self, ue)) return radio('mN-Mobility');
  if (required.pduSessionSNChangeRequiredList?.some((item) => !item.snTerminated)) return SEMANTIC_ERROR;
  // A candidate has nothing to hand on, and a UE that has gone cannot be reconfigured.
  return configuration.serving && self.get(ues, ue) ? undefined : WRONG_STATE;
}

export function changeRequired(
  state: In<'active'>,
  required: SNodeChangeRequired,
  self: Self<MasterEvents>,
): Next<Master> {
  const fault = faultOf(state.leg, required, self);
  if (fault) return refuseChange(state, fault, self);
  const said = { sourcePsCell: required.sourcePSCellID, snMobilityInformation: required.snMobilityInformation };
  const conditional = required.cpcInformationRequired ?? required.ltmpsCellInformationChangeRequired;
  // Both describe one change, so those of an earlier one go even if it has none. A change with candidates goes on.
  const report = conditional && state.leg.changeTargets.length > 0 ? present(said) : said;
  const { sourcePsCell } = { ...state.leg, ...report };
  const leg = { ...takeReport(state.leg, required, self), sourcePsCell };
  updateReport(leg.ue, report, self);
  self.tell(secondaryChangeRequired, { ...about(leg, self), required });
  const sessions = (required.pduSessionSNChangeRequiredList ?? []).map(({ pduSessionId, snTerminated }) => ({
    pduSessionId,
    dataforwardingInfofromSource: snTerminated?.dataforwardinginfofromSource,
  }));
  const kind = required.cpcInformationRequired
    ? 'cpc'
    : required.ltmpsCellInformationChangeRequired
      ? 'ltm'
      : 'by-secondary';
  const changing: In<'changing'> = { name: 'changing', leg, kind, waiting: [], prepared: [], sessions };
  if (!self.config.dualConnectivity.askBeforeConfirm) return prepareTargets(changing, { required, sessions }, self);
  self.ask(admitRequiredChange, { ...about(leg, self), required });
  return { ...changing, undecided: required };
}

export function changeDecided(
  { undecided: required, ...state }: In<'changing'>,
  { answer }: MasterEvents['admitRequiredChange'],
  self: Self<MasterEvents>,
): Next<Master> {
  if (!required) return state;
  if (!answer?.admit) return giveUp(state.leg, answer?.cause ?? HOST_LATE, self);
  const fault = faultOf(state.leg, required, self);
  if (fault) return giveUp(state.leg, fault, self);
  return prepareTargets(state, { required, sessions: state.sessions, candidates: answer.candidates }, self);
}

function prepareTargets(state: In<'changing'>, change: AdmittedChange, self: Self<MasterEvents>): Next<Master> {
  const targets = [...new Map(targetsOf(change.required).map((target) => [nodeName(target.id) ?? '', target]))];
  const shared = ltmSharedIn(change.required);
  updateOtherCandidates(
    state.leg,
    shared,
    targets.map(([neighbour]) => neighbour),
    self,
  );
  const waiting = targets.flatMap(
    ([neighbour, target]) => prepareTarget(state.leg, neighbour, target, change, self) ?? [],
  );
  const cancelled = targets.flatMap(([neighbour, { cancel }]) => (cancel ? [neighbour] : []));
  const leg = {
    ...state.leg,
    changeTargets: without(state.leg.changeTargets, cancelled),
    ltmShared: unlessEmpty({ ...state.leg.ltmShared, ...shared }),
  };
  // A cancellation cannot fail, and has been done.
  const refusable = cancelled.length === 0;
  return confirmOrRefuse({ ...state, leg, waiting, refusable, cause: radio('target-not-allowed') }, self);
}

/** Answers the secondary, once no target is awaited. 8.3.5.3: a change for which no target is prepared is refused. */
export function confirmOrRefuse(state: In<'changing'>, self: Self<MasterEvents>, additions?: Additions): Next<Master> {
  const { leg, waiting, prepared } = state;
  if (waiting.length > 0) return state;
  if (prepared.length === 0 && state.refusable) return giveUp(leg, state.cause ?? UNSPECIFIED, self);
  if (additions || !self.config.dualConnectivity.askBeforeConfirm) return confirm(state, additions ?? {}, self);
  const targets = prepared.map(({ neighbour: node, conditional, acknowledge }) => ({ node, conditional, acknowledge }));
  self.ask(confirmRequiredChange, { ...about(leg, self), targets });
  return { ...state, confirming: true };
}

function confirm(state: In<'changing'>, additions: Additions, self: Self<MasterEvents>): Next<Master> {
  const { leg, prepared, kind, sessions } = state;
  const endpoints = new Endpoints(self, additions.tunnels);
  const returning = kind === 'by-secondary' ? acceptOffers(leftToMaster(state, self), endpoints) : [];
  const message = { ...confirmOf(state, returning, additions, self), ...additions.ies, ...idsAtMaster(self) };
  self.send('SNodeChangeConfirm', message);
  if (kind === 'by-secondary')
    return enterReleased(
      { ...state, leg: endpoints.keptBy({ ...leg, successor: prepared[0] }) },
      MOBILITY,
      sessions,
      self,
    );
  const changeTargets = union(
    leg.changeTargets,
    prepared.map(({ neighbour }) => neighbour),
  );
  if (changeTargets.length === 0) forgetChange(leg, self);
  return enterActive({ ...leg, changeTargets, configuration: afterChangeConfirm(leg.configuration, message) }, self);
}

/** The sessions that the old secondary gives up, and that the new one has not admitted. */
function leftToMaster(
  { sessions, prepared: [target] }: In<'changing'>,
  self: Self<MasterEvents>,
): In<'changing'>['sessions'] {
  const taken = (target && MASTER.stateAt(self, target.ref)?.leg.configuration.sessions) ?? [];
  return sessions.filter(({ pduSessionId }) => !partOf(taken, pduSessionId, 'secondary'));
}

function confirmOf(
  { kind, prepared, sessions }: In<'changing'>,
  returning: readonly SessionForwarding[],
  additions: Additions,
  self: Self<MasterEvents>,
): SNodeChangeConfirm {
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
          dataforwardinginfoTarget: [...forwarding, ...returning].find(({ session }) => session === pduSessionId)
            ?.accepted,
        }));
        const additional = orNone(others.map((info) => ({ pduSessionResourceChangeConfirmInfoSNterminated: info })));
        return {
          pduSessionId,
          snTerminated: {
            ...first,
            drbIDsTakenintouse: additions.sessions?.find(({ session }) => session === pduSessionId)?.drbIdsTakenIntoUse,
          },
          additionalListofPDUSessionResourceChangeConfirmInfoSNterminated: additional,
        };
      }),
    ),
    cpcInformationConfirm: kind === 'cpc' && candidates.length > 0 ? { cpcTargetSnConfirmList: candidates } : undefined,
    mnToSNContainer: additions.rrcResponse,
    ltmpsCellInformationChangeConfirm: kind === 'ltm' ? {} : undefined,
  };
}
