/**
 * Conditional handover and LTM at the source (TS 38.423 8.2.1 to 8.2.3, 8.2.7 to 8.2.10, 8.6.4).
 * One association holds all of a UE's candidate cells of one kind at one neighbour.
 *
 *   HANDOVER REQUEST ──▶                           for each cell, with a TXnRELOCprep of its own
 *   ◀── ACKNOWLEDGE | PREPARATION FAILURE          no TXnRELOCoverall follows
 *   EARLY STATUS TRANSFER ──▶                      CHO
 *   ◀── HANDOVER SUCCESS                           the other candidates are cancelled, at every neighbour
 *   SN STATUS TRANSFER ──▶                         with the DRBs of the UE's secondary node, once that is released
 *   ◀── UE CONTEXT RELEASE
 *
 *   HANDOVER CANCEL ──▶
 *   ◀── CONDITIONAL HANDOVER CANCEL | LTM CANCEL
 */

import {
  type Expiry,
  end,
  type Handlers,
  ignore,
  machine,
  type Next,
  type PeerId,
  Rejection,
  type Self,
} from '@xnplane/engine';
import { type CellName, cellName, type LegToHandover, removeUe } from '@xnplane/ran';
import type { Inbound } from '@xnplane/signalling';
import type { Cause, ProcedureStageChoice } from '@xnplane/xnap';
import { detach, isKnownToPeer, otherAssociations } from '../context/associations.ts';
import type { Status } from '../context/host-contract.ts';
import { type LtmCandidates, type LtmSourceEvents, ltmAtSource, ltmWhenLeft } from '../ltm/source.ts';
import {
  type Candidate,
  type CandidateRequest,
  type Candidates,
  cancel,
  candidateFor,
  drop,
  executedWith,
  giveUpRequest,
  prepare,
  sendRequests,
  takeAcknowledge,
  withCandidate,
} from './candidates.ts';
import { combined } from './context-transfer.ts';
import { candidateCancelled } from './host-contract.ts';
import { CANCELLED, matchUnnamedFailures, takeFailure } from './refusals.ts';
import {
  endParting,
  type Parting,
  partingOf,
  releaseSecondary,
  sendStatusOrWait,
  sendWaitingStatus,
} from './secondary-node.ts';
import { sendEarlyStatus, tellSuccess } from './source-steps.ts';

/**
 * The phase before the UE leaves, in which one cell may be prepared while another is being prepared. It is stored under
 * the name of the handover's kind, as earlier releases stored it.
 */
type Waiting = (Candidates & { readonly name: 'conditional' }) | LtmCandidates;
/** The UE has gone to the one candidate that remains. */
type Left = Candidates & { readonly name: 'left'; readonly targetId: PeerId; readonly secondary?: Parting | undefined };
export type CandidateSource = Waiting | Left;

export interface CandidateEvents
  extends LtmSourceEvents,
    Pick<LegToHandover, 'secondaryStopped' | 'secondaryEarlyStatus'> {
  prepare: CandidateRequest;
  release: Expiry;
  secondary: Expiry;
  cancel: { readonly cause: Cause; readonly cells?: readonly CellName[] | undefined };
  transferStatus: Status;
  transferEarlyStatus: { readonly cell: CellName; readonly stage: ProcedureStageChoice };
}

type Source = Self<CandidateEvents>;
type Phase = Handlers<Waiting, CandidateSource, CandidateEvents>;

/** 8.2.1: from the command for a cell to the answer to its HANDOVER REQUEST. */
const preparing: Phase = {
  prepare: (state, requested, self) => sendRequests(prepare(state, requested, self), self),
  describeHandover(state, { answer, tag: cell }, self) {
    const candidate = candidateFor(state, cell);
    if (candidate?.wish === undefined) return state;
    if (!answer) return sendRequests(giveUpRequest(state, candidate, { result: 'host-late' }, self), self);
    const requested = { ...candidate.wish, given: combined(answer, candidate.wish.given) };
    return sendRequests(withCandidate(state, { ...candidate, stage: 'queued', wish: requested }), self);
  },
  HandoverRequestAcknowledge: (state, acknowledge, self) =>
    sendRequests(matchUnnamedFailures(takeAcknowledge(state, acknowledge, self), self), self),
  HandoverPreparationFailure: (state, failure, self) => sendRequests(takeFailure(state, failure, self), self),
  relocPrep(state, name, self) {
    const going = state.candidates.filter(({ cell }) => cell === name);
    return sendRequests(cancel(state, going, 'timed-out', { radioNetwork: 'tXnRELOCprep-expiry' }, self), self);
  },
};

/** From a cell's acknowledge until the UE leaves, or either node takes the cell back. */
const prepared: Phase = {
  HandoverSuccess: succeed,
  cancel(state, { cause, cells }, self) {
    const going = state.candidates.filter(({ cell }) => cells?.includes(cell) ?? true);
    return sendRequests(cancel(state, going, 'cancelled', cause, self), self);
  },
  lateSuccess(state, name, self) {
    const going = state.candidates.filter(({ cell }) => cell === name);
    return sendRequests(drop(state, going, { result: 'withdrawn' }, self), self);
  },
  // 8.2.7.2: the release tells of success also where no HANDOVER SUCCESS came before it.
  UEContextRelease(state, { targetNGRANnodeUEXnAPID: id }, self) {
    const held = state.candidates.filter(({ targetId }) => targetId === id);
    const chosen = held.find(({ cell }) => state.name === 'ltm' && cell === state.switched?.cell) ?? held[0];
    return chosen ? complete(leave(state, chosen, id, self), self) : state;
  },
  aborted(state, reason, self) {
    if (isKnownToPeer(reason)) drop(state, state.candidates, { result: 'aborted', reason }, self);
    else cancel(state, state.candidates, 'aborted', CANCELLED, self);
    return end('aborted', { reason });
  },
};

export const candidateSource = machine<CandidateSource, CandidateEvents>({
  name: 'candidate-source',
  states: {
    conditional: {
      ...preparing,
      ...prepared,
      transferEarlyStatus(state, { cell, stage }, self) {
        const candidate = candidateFor(state, cell);
        if (candidate?.stage !== 'prepared' || candidate.targetId === undefined)
          throw new Rejection('wrong-state', `${cell} is not prepared`);
        sendEarlyStatus(self, candidate.targetId, stage);
        return state;
      },
      // 8.2.10.2: the source's master passes on what its secondary node has sent.
      secondaryEarlyStatus(state, stage, self) {
        const ids = state.candidates.map((candidate) =>
          candidate.stage === 'withdrawn' ? undefined : candidate.targetId,
        );
        for (const id of new Set(ids)) if (id !== undefined) sendEarlyStatus(self, id, stage);
        return state;
      },
      ConditionalHandoverCancel: takeConditionalCancel,
    },
    ltm: {
      ...preparing,
      ...prepared,
      ...ltmAtSource,
      // A UE for which cells are prepared again has not switched, so the last notification no longer holds.
      prepare: (state, requested, self) =>
        sendRequests(prepare({ ...state, switched: undefined }, requested, self), self),
      LTMCancel(state, { targetNGRANnodeUEXnAPID: id, cause, ltmCandidateCellsToBeCancelledList: list }, self) {
        const cells = list?.map(({ targetCellID }) => cellName({ nr: targetCellID }));
        return withdrawn(state, listedIn(state, id, cells), cause, self);
      },
      handedOn: (state, _, self) => sendRequests(drop(state, state.candidates, { result: 'handed-on' }, self), self),
    },
    left: {
      transferStatus(state, status, self) {
        const next = { ...state, secondary: sendStatusOrWait(state.secondary, state.targetId, status, self) };
        const mobilityInformation = status.ies?.mobilityInformation;
        return mobilityInformation === undefined
          ? next
          : { ...next, candidates: state.candidates.map((candidate) => ({ ...candidate, mobilityInformation })) };
      },
      secondaryStopped,
      // A secondary that does not stop in time must not hold up the status of the other bearers.
      secondary: (state, _, self) => secondaryStopped(state, [], self),
      UEContextRelease: (state, _, self) => complete(state, self),
      // The UE is known to be at the target, so nothing here is worth keeping, and the AMF must not release it.
      release: (state, _, self) => complete(state, self),
      aborted: (state, _, self) => complete(state, self),
      // These messages have crossed our cancels, or repeat the success.
      HandoverRequestAcknowledge: ignore,
      HandoverPreparationFailure: ignore,
      HandoverSuccess: ignore,
      ConditionalHandoverCancel: ignore,
      LTMCancel: ignore,
      ...ltmWhenLeft,
    },
  },
  exit({ ue }, outcome, self) {
    detach(self, ue);
    if (outcome.result === 'completed') removeUe(self, ue, 'handed-over');
  },
});

/** 8.2.8.2: a cell counts even if the target has cancelled it. 8.2.8.4: a cell that we do not have is ignored. */
function succeed(state: CandidateSource, success: Inbound<'HandoverSuccess'>, self: Source): Next<CandidateSource> {
  const id = success.targetNGRANnodeUEXnAPID;
  const candidate = candidateFor(state, cellName(success.requestedTargetCellGlobalID));
  if (candidate?.targetId !== id) return state;
  const { accessedPSCellID: nr } = success;
  const executed = executedWith(candidate, nr && cellName({ nr }));
  const left = leave(withCandidate(state, executed), executed, id, self);
  self.start('release', self.config.timersMs.relocOverall);
  tellSuccess(self, { ...executed, ue: state.ue, daps: [] }, success);
  return left;
}

function leave(state: CandidateSource, chosen: Candidate, targetId: PeerId, self: Source): Left {
  const { kind, ue } = state;
  const others = state.candidates.filter((candidate) => candidate !== chosen);
  // 8.2.8.2: the candidates under the same ids are cancelled without a message.
  const sameIds = others.filter((candidate) => candidate.targetId === targetId);
  const rest = drop(state, sameIds, { result: 'cancelled' }, self);
  const otherIds = rest.candidates.filter((candidate) => candidate !== chosen);
  cancel(rest, otherIds, 'cancelled', CANCELLED, self);
  const kept = state.name === 'ltm' && state.switched?.cell === chosen.cell ? state.switched.kept : [];
  for (const ref of otherAssociations(self, ue)) {
    const handedOn = kept.find((other) => other === ref);
    if (handedOn) self.signal(handedOn, 'handedOn', undefined);
    else self.abort(ref, 'superseded');
  }
  for (const event of ['relocPrep', 'lateSuccess', 'describeHandover'] as const) self.stop(event, chosen.cell);
  for (const slot of [chosen.cell, undefined]) self.settle({ result: 'cancelled' }, slot);
  const parting = partingOf(self, ue, chosen.namedLeg, chosen.terms ?? { kept: false, forwarding: [] });
  const secondary = parting && releaseSecondary(parting, self);
  return {
    name: 'left',
    kind,
    ue,
    targetId,
    secondary,
    candidates: [{ ...chosen, stage: 'prepared', wish: undefined }],
  };
}

function secondaryStopped(state: Left, drbs: LegToHandover['secondaryStopped'], self: Source): Left {
  return { ...state, secondary: sendWaitingStatus(state.secondary, state.targetId, drbs, self) };
}

/** `exit` would not see the secondary where UE CONTEXT RELEASE both begins and ends this phase. */
function complete(state: Left, self: Source): Next<CandidateSource> {
  if (state.secondary) endParting(state.secondary, true, self);
  drop(state, state.candidates, { result: 'completed' }, self);
  return end('completed');
}

/** 8.2.9.4: cells that were not prepared under these ids are ignored. Without a list, every such cell is meant. */
function listedIn({ candidates }: Candidates, id: PeerId, cells: readonly CellName[] | undefined): Candidate[] {
  return candidates.filter(
    ({ cell, stage, targetId }) => targetId === id && stage !== 'withdrawn' && (cells?.includes(cell) ?? true),
  );
}

function withdrawn(
  state: CandidateSource,
  going: readonly Candidate[],
  cause: Cause | undefined,
  self: Source,
): CandidateSource {
  return going.reduce((next, candidate) => {
    const { cell, stage } = candidate;
    self.tell(candidateCancelled, { ue: state.ue, cell, neighbour: self.neighbour, whole: true, cause });
    // A replacement that was sent gets its own answer. A replacement that was not goes on as a first preparation.
    if (stage === 'preparing') return next;
    if (stage !== 'prepared') return withCandidate(next, { ...candidate, targetId: undefined });
    self.start('lateSuccess', self.config.mobility.lateSuccessMs, cell);
    return withCandidate(next, { ...candidate, stage: 'withdrawn' });
  }, state);
}

function takeConditionalCancel(
  state: CandidateSource,
  message: Inbound<'ConditionalHandoverCancel'>,
  self: Source,
): CandidateSource {
  const { targetNGRANnodeUEXnAPID: id, cause, conditionalReconfigToCancelList: reconfigurations } = message;
  const cells = message.targetCellsToCancel?.map(({ targetCell }) => cellName(targetCell));
  let next = withdrawn(state, listedIn(state, id, cells ?? (reconfigurations && [])), cause, self);
  for (const { pCellID, psCellID } of reconfigurations ?? []) {
    const [candidate] = listedIn(next, id, [cellName(pCellID)]);
    const psCell = psCellID && cellName({ nr: psCellID });
    if (!candidate?.configurations.includes(psCell ?? '')) continue;
    const configurations = candidate.configurations.filter((other) => other !== (psCell ?? ''));
    if (configurations.length === 0) next = withdrawn(next, [candidate], cause, self);
    else {
      const { cell } = candidate;
      self.tell(candidateCancelled, { ue: state.ue, cell, neighbour: self.neighbour, whole: false, psCell, cause });
      next = withCandidate(next, { ...candidate, configurations });
    }
  }
  return next;
}
