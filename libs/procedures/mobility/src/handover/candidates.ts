/** The candidate cells that a source has at one neighbour for one UE: how each is prepared, and how it goes. */

import {
  type Answered,
  type Expiry,
  end,
  type Next,
  type Outcome,
  type PeerId,
  type Ref,
  type Result,
  type Self,
} from '@xnplane/engine';
import {
  type CellName,
  cellName,
  type RadioIdentity,
  requireUe,
  SEMANTIC_ERROR,
  type SessionForwarding,
  targetCgi,
  type UeId,
  ues,
} from '@xnplane/ran';
import type { Inbound } from '@xnplane/signalling';
import type { Cause } from '@xnplane/xnap';
import { reportSent } from '../context/sent-messages.ts';
import { withHandoverCommand } from '../quirks/bare-container.ts';
import { type Destination, draftRequest, type Given, handoverRequest, type KindIes } from './context-transfer.ts';
import { describeHandover, type Prepared, type SourceContribution } from './host-contract.ts';
import { forwardingIn, servingLeg, type Terms, termsOf } from './secondary-node.ts';
import { admittedSessions, tellEnded, usableTargetId } from './source-steps.ts';

/** How many target ids without a candidate stay bound. */
const MAX_IDLE_IDS = 16;

export type CandidateKind = 'conditional' | 'ltm';

/** The preparation of one cell, as a command asks for it. */
export interface CandidateRequest extends Destination {
  readonly given: Given;
  readonly arrivalProbability?: number | undefined;
}

export interface Candidate {
  readonly cell: CellName;
  readonly target: RadioIdentity;
  /** An LTM request is `queued` behind another. A `withdrawn` cell waits only for a late HANDOVER SUCCESS. */
  readonly stage: 'describing' | 'queued' | 'preparing' | 'prepared' | 'withdrawn';
  /** The command's request, until HANDOVER REQUEST is sent. */
  readonly wish?: CandidateRequest | undefined;
  /** The target's id, from the first acknowledge on, also while the preparation is replaced. */
  readonly targetId?: PeerId | undefined;
  readonly sessions: readonly number[];
  /** The PSCell of each conditional reconfiguration, and '' for the one without a candidate PSCell. */
  readonly configurations: readonly string[];
  readonly mobilityInformation?: number | undefined;
  /** The UE's secondary node, if the request named it. */
  readonly namedLeg?: Ref | undefined;
  readonly terms?: Terms | undefined;
  /** 9.2.3.202: each candidate secondary node of the target has an admission of its own. */
  readonly withPsCells?: readonly PsCellAdmission[] | undefined;
}

interface PsCellAdmission {
  readonly psCells: readonly CellName[];
  readonly sessions: readonly number[];
  readonly forwarding: readonly SessionForwarding[];
}

/** A HANDOVER PREPARATION FAILURE that named no cell, and the unanswered requests that it may be for. */
export interface UnnamedFailure {
  readonly cause: Cause | undefined;
  readonly among: readonly CellName[];
}

export interface Candidates {
  readonly kind: CandidateKind;
  readonly ue: UeId;
  readonly candidates: readonly Candidate[];
  /** The target's Maximum Number of CHO Preparations. */
  readonly most?: number | undefined;
  /** The PCIs of the requests that were cancelled unanswered. */
  readonly abandoned?: readonly number[];
  /** The oldest first. */
  readonly unnamed?: readonly UnnamedFailure[] | undefined;
}

/** What each candidate waits for. The tag is its cell. */
export interface CandidateWaits {
  describeHandover: Answered<SourceContribution>;
  relocPrep: Expiry;
  lateSuccess: Expiry;
}

export function isPending({ stage }: Candidate): boolean {
  return stage !== 'prepared' && stage !== 'withdrawn';
}

export function candidateFor({ candidates }: Candidates, name: CellName): Candidate | undefined {
  return candidates.find(({ cell }) => cell === name);
}

export function withCandidate<S extends Candidates>(state: S, candidate: Candidate): S {
  const old = candidateFor(state, candidate.cell);
  const candidates = old
    ? state.candidates.map((other) => (other === old ? candidate : other))
    : [...state.candidates, candidate];
  return { ...state, candidates };
}

/** Holds the current command until the cell is prepared, or not. A cell that is prepared already is replaced. */
export function prepare<S extends Candidates>(state: S, requested: CandidateRequest, self: Self<CandidateWaits>): S {
  const { cell, target } = requested;
  const old = candidateFor(state, cell);
  const rest = old?.stage === 'withdrawn' ? drop(state, [old], { result: 'withdrawn' }, self) : state;
  self.hold(cell);
  if (!requested.given.rrcContext) {
    const { ue, kind } = state;
    const ies = kindIes(rest, candidateFor(rest, cell)?.targetId, requested);
    const draft = draftRequest(self, requireUe(self, ue), requested, requested.given, ies);
    self.ask(describeHandover, { ue, kind, cell, target, draft }, cell);
  }
  const stage = requested.given.rrcContext ? 'queued' : 'describing';
  return withCandidate(rest, {
    sessions: [],
    configurations: [],
    ...candidateFor(rest, cell),
    cell,
    target,
    stage,
    wish: requested,
  });
}

/**
 * Follows every change of the candidates: sends the HANDOVER REQUESTs that are ready, or ends an association that has
 * no cell left. An LTM acknowledge names no cell, so LTM requests go one at a time.
 */
export function sendRequests<S extends Candidates>(state: S, self: Self<CandidateWaits>): Next<S> {
  const sent = state.candidates.reduce((next, candidate) => {
    const held = next.kind === 'ltm' && next.candidates.some(({ stage }) => stage === 'preparing');
    return candidate.stage === 'queued' && !held ? sendRequest(next, candidate, self) : next;
  }, state);
  return sent.candidates.length > 0 ? sent : end('cancelled');
}

/** Ends a command whose HANDOVER REQUEST could not be sent. A preparation that it was to replace still stands. */
export function giveUpRequest<S extends Candidates, O extends Outcome>(
  state: S,
  candidate: Candidate,
  outcome: O,
  self: Self<CandidateWaits>,
): S {
  if (candidate.targetId === undefined) return drop(state, [candidate], outcome, self);
  self.settle(outcome, candidate.cell);
  return withCandidate(state, { ...candidate, stage: 'prepared', wish: undefined });
}

function sendRequest<S extends Candidates>(state: S, candidate: Candidate, self: Self<CandidateWaits>): S {
  const ue = self.get(ues, state.ue);
  const { wish: requested, cell } = candidate;
  const rrcContext = requested?.given.rrcContext;
  // A released UE's associations are aborted next.
  if (ue === undefined || requested === undefined || rrcContext === undefined) return state;
  const contribution = { ...requested.given, rrcContext };
  const message = handoverRequest(self, ue, requested, contribution, kindIes(state, candidate.targetId, requested));
  if (typeof message === 'string') return giveUpRequest(state, candidate, { result: 'failed', reason: message }, self);
  self.send('HandoverRequest', message);
  if (contribution.report) reportSent(self, ue.id, { request: message });
  self.start('relocPrep', self.config.timersMs.relocPrep, cell);
  const { mobilityInformation } = message;
  const namedLeg = message.ueContextRefAtSNHORequest && servingLeg(self, ue.id);
  return withCandidate(state, { ...candidate, stage: 'preparing', wish: undefined, mobilityInformation, namedLeg });
}

function kindIes(
  state: Candidates,
  targetId: PeerId | undefined,
  { given: { ies }, arrivalProbability }: CandidateRequest,
): KindIes {
  if (state.kind === 'ltm') {
    const established = targetId ?? state.candidates.find(({ stage }) => stage === 'prepared')?.targetId;
    return {
      ltmHandoverInformationRequest: { ...ies?.ltmHandoverInformationRequest, targetNGRANnodeUEXnAPID: established },
    };
  }
  return {
    choinformationReq: {
      choEstimatedArrivalProbability: arrivalProbability,
      ...ies?.choinformationReq,
      choTrigger: targetId === undefined ? 'cho-initiation' : 'cho-replace',
      targetNGRANnodeUEXnAPID: targetId,
    },
  };
}

/** The request that an answer is for: the one that it names, or else the only one that is out. */
export function answeredCandidate(state: Candidates, named: CellName | undefined): Candidate | undefined {
  const out = state.candidates.filter(({ stage, cell }) => stage === 'preparing' && cell === (named ?? cell));
  return out.length === 1 ? out[0] : undefined;
}

export function takeAcknowledge<S extends Candidates>(
  state: S,
  acknowledge: Inbound<'HandoverRequestAcknowledge'>,
  self: Self<CandidateWaits>,
): S {
  const { choinformationAck: cho, ltmHandoverInformationRequestAcknowledge: ltm } = acknowledge;
  const candidate = answeredCandidate(state, cho && cellName(cho.requestedTargetCellGlobalID));
  // 8.2.1.3: an answer that comes after the cancel is ignored. A late LTM answer is known by its PCI alone.
  if (candidate === undefined) return state;
  const pcis = ltm?.ssbInformation.map(({ pci }) => pci) ?? [];
  if (!pcis.includes(candidate.target.pci) && pcis.some((pci) => state.abandoned?.includes(pci))) return state;

  const targetId = usableTargetId(acknowledge);
  if (targetId === undefined || (state.kind === 'ltm' ? ltm : cho) === undefined) {
    const named = { ...candidate, targetId: acknowledge.targetNGRANnodeUEXnAPID ?? candidate.targetId };
    return cancel(withCandidate(state, named), [named], 'failed', SEMANTIC_ERROR, self);
  }
  const { ue } = state;
  const { cell } = candidate;
  self.bind(targetId);
  self.stop('relocPrep', cell);
  const prepared: Prepared = {
    ue,
    cell,
    neighbour: self.neighbour,
    daps: [],
    acknowledge: withHandoverCommand(self, state.kind, cell, acknowledge),
  };
  self.settle({ result: 'prepared', ...prepared }, cell);
  const cpac = cho?.choCPACInfo;
  const withPsCells = cpac?.choTargetSNNodeList.map((node) => ({
    psCells: node.choCandidatePSCellsList.map(({ pscellId }) => cellName({ nr: pscellId })),
    sessions: admittedSessions(self, ue, node),
    forwarding: forwardingIn(node.pduSessionResourcesAdmittedList),
  }));
  const configurations = [
    ...(cpac?.choCPACConfigIndicator ? [] : ['']),
    ...(withPsCells ?? []).flatMap(({ psCells }) => psCells),
  ];
  const sessions = admittedSessions(self, ue, acknowledge);
  return withCandidate(
    { ...state, most: cho?.maxCHOoperations ?? state.most },
    { ...candidate, stage: 'prepared', targetId, sessions, configurations, terms: termsOf(acknowledge), withPsCells },
  );
}

/** 8.2.8.2: the candidate as the UE has executed it, with what the target admitted for the PSCell that it accessed. */
export function executedWith(candidate: Candidate, psCell: CellName | undefined): Candidate {
  const admission = candidate.withPsCells?.find(({ psCells }) => psCells.some((other) => other === psCell));
  if (admission === undefined) return candidate;
  const { sessions, forwarding } = admission;
  return { ...candidate, sessions, terms: { kept: false, ...candidate.terms, forwarding } };
}

/** 8.2.3: one HANDOVER CANCEL for each id of the target. It lists the cells, as others may stay under the same ids. */
export function cancel<S extends Candidates>(
  state: S,
  going: readonly Candidate[],
  result: Result,
  cause: Cause,
  self: Self<CandidateWaits>,
): S {
  const known = going.filter(
    ({ stage, targetId }) =>
      stage === 'preparing' || stage === 'prepared' || (stage !== 'withdrawn' && targetId !== undefined),
  );
  for (const id of new Set(known.map(({ targetId }) => targetId))) {
    self.send('HandoverCancel', {
      sourceNGRANnodeUEXnAPID: self.localId,
      targetNGRANnodeUEXnAPID: id,
      cause,
      targetCellsToCancel: known.flatMap(({ cell, targetId }) =>
        targetId === id ? [{ targetCell: targetCgi(cell) }] : [],
      ),
    });
  }
  const unanswered = going.flatMap(({ stage, target }) => (stage === 'preparing' ? [target.pci] : []));
  const abandoned = [...new Set([...(state.abandoned ?? []), ...unanswered])];
  // A failure that named no cell may have been for a request that is cancelled here.
  return drop(
    unanswered.length > 0 ? { ...state, abandoned, unnamed: undefined } : state,
    going,
    { result, cause },
    self,
  );
}

/**
 * Ends candidates, and tells their commands and the host. A candidate's target id stays bound while the
 * association lasts: a message that crosses the cancel would otherwise have an inconsistent id, and end every cell.
 */
export function drop<S extends Candidates, O extends Outcome>(
  state: S,
  going: readonly Candidate[],
  outcome: O,
  self: Self<CandidateWaits>,
): S {
  for (const candidate of going) {
    const { cell, stage, targetId } = candidate;
    self.stop('relocPrep', cell);
    self.stop('lateSuccess', cell);
    self.stop('describeHandover', cell);
    self.settle(outcome, cell);
    const ended: Outcome = stage === 'withdrawn' ? { result: 'withdrawn' } : outcome;
    tellEnded(self, { ...candidate, ue: state.ue }, targetId !== undefined, ended);
  }
  const candidates = state.candidates.filter((candidate) => !going.includes(candidate));
  const idle = self.peerIds.filter((id) => !candidates.some(({ targetId }) => targetId === id));
  for (const id of idle.slice(0, -MAX_IDLE_IDS)) self.unbind(id);
  return { ...state, candidates };
}
