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
 * The answer to S-NODE CHANGE REQUIRED is in `required-change.ts`.
 */

import { catchRejection, type Next, Rejection, type Self } from '@xnplane/engine';
import { requireLink, requireUe } from '@xnplane/ran';
import { radio } from '../association/causes.ts';
import { idsAtMaster, withLeg } from '../association/leg.ts';
import { nodeIdOf } from '../association/node-ids.ts';
import { isCandidate, staysPrepared } from '../state/configuration.ts';
import { without } from '../state/lists.ts';
import { openLeg } from './addition.ts';
import { likeServing, MOBILITY } from './change-targets.ts';
import type { Change } from './host-contract.ts';
import { modify } from './modification.ts';
import { advance, release } from './release.ts';
import { changeDecided, confirmOrRefuse } from './required-change.ts';
import { requireUnrestricted } from './restrictions.ts';
import { forgetChange, updateReport } from './secondary-reports.ts';
import { resolveSessions } from './session-requests.ts';
import { secondaryAmbr } from './shares.ts';
import {
  handoverUnderWay,
  type In,
  liveLegs,
  type Master,
  type MasterEvents,
  type On,
  type RequestedAddition,
  type Successor,
} from './state.ts';
import { enterActive } from './transitions.ts';

/** The query comes first, so that the target learns of the DRBs, the PSCells and the QoE measurements that the master does not see. */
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
  forgetChange(leg, self);
  const ies = { psCellHistoryInformationRetrieve: 'query', srcSNToTgtSNQMCInfoInquiry: 'true' } as const;
  return modify(leg, { cause: MOBILITY, query: true, ies }, { change }, self);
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
      ...likeServing(leg, change, self, sessions, acknowledge?.sourceSNToTargetSNQMCInfo),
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

export const changing: On<'changing'> = {
  admitRequiredChange: changeDecided,
  // The targets are ready, and the UE may have moved, so a late host does not undo the change.
  confirmRequiredChange: (state, { answer }, self) => confirmOrRefuse(state, self, answer ?? {}),
  // The secondary that asked for the change is released by the confirm.
  displaced: (state, successor, self) =>
    state.confirming && state.kind === 'by-secondary' && state.prepared[0]?.ref === successor.ref
      ? state
      : displaced(state, successor, self),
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
        {
          ...state,
          leg: targetSettled(state, target, self).leg,
          prepared,
          waiting: without(state.waiting, [ref]),
          cause: outcome.cause ?? state.cause,
        },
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
    state.name === 'released' ||
    // A candidate that is being added anew has not gone.
    liveLegs(self, state.leg.ue, ref).some((other) => other.neighbour === neighbour)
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
  updateReport(state.leg.ue, { successor: successor.ref }, self);
  const next = withLeg(state, { successor });
  if (next.name !== 'active' || !staysPrepared(configuration))
    return release(next, { cause: MOBILITY, force: true }, self);
  const ies =
    configuration.conditional?.kind === 'ltm'
      ? ({ ltmInterSNExecutionNotification: 'executed' } as const)
      : ({ cpaInformationModReq: { sCPACInterSNExecutionNotify: 'executed' } } as const);
  return modify({ ...next.leg, changeTargets: [] }, { cause: MOBILITY, ies }, { displaced: true }, self);
}
