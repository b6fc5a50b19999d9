/**
 * Handover at the target (TS 38.423 8.2.1 to 8.2.3, 8.2.7 to 8.2.10, 8.6.4).
 *
 *   admitting   ──▶ HANDOVER REQUEST                      CHO, LTM: one for each candidate cell
 *               ACKNOWLEDGE | PREPARATION FAILURE ◀──
 *   prepared    ──▶ EARLY STATUS TRANSFER                 DAPS, CHO
 *               HANDOVER SUCCESS ◀──                      DAPS, CHO, LTM: once the UE has arrived
 *   arrived     ──▶ SN STATUS TRANSFER                    in other handovers it comes before the UE
 *   switching   UE CONTEXT RELEASE ◀──                    once the UE's path is switched
 *
 *               ──▶ HANDOVER CANCEL                       until the UE has arrived
 *               CONDITIONAL HANDOVER CANCEL | LTM CANCEL ◀──
 *
 * One LTM cell may be prepared while the next is admitted, so the first two phases share one stored state.
 */

import {
  end,
  type Handlers,
  ignore,
  machine,
  type Next,
  Rejection,
  receiver,
  type Self,
  type Step,
} from '@xnplane/engine';
import {
  cellName,
  collectUeData,
  HOST_LATE,
  isXnHandoverBarred,
  nrCgi,
  requestRefused,
  TunnelAllocator,
  targetCgi,
  type UeId,
  ues,
  updateUe,
} from '@xnplane/ran';
import type { Cause, HandoverRequest, SNStatusTransfer } from '@xnplane/xnap';
import { type Arrival, isKnownToPeer, markArrived } from '../context/associations.ts';
import { statusTransferred } from '../context/host-contract.ts';
import { awaitOwnPathSwitch, takePathSwitchReport } from '../context/own-path-switch.ts';
import { reportSent } from '../context/sent-messages.ts';
import { sessionsToKeep } from '../context/sessions.ts';
import { storeStatus } from '../context/status.ts';
import { failPendingRequests, ltmAtTarget } from '../ltm/target.ts';
import { containerToSend, NO_HANDOVER_COMMAND } from '../quirks/bare-container.ts';
import { handoverAcknowledge, preparationFailure } from './acknowledge.ts';
import { dapsAccepted } from './daps.ts';
import { earlyStatusTransferred } from './host-contract.ts';
import { OVERTAKEN, relationOf } from './parallel-requests.ts';
import { keptLeg, secondaryIes } from './secondary-node.ts';
import { beginAdmission, concludeAdmission, secondaryDecided } from './target-admission.ts';
import { adoptUe, answerFault } from './target-answer.ts';
import {
  awaitArrival,
  endCells,
  preparedCells,
  releaseCells,
  type TargetCell,
  type TargetCells,
  withCell,
} from './target-cells.ts';
import { kindOf } from './target-rules.ts';
import { TARGET_HANDOVER, type TargetEvents, type TargetHandover, targetsOf, type Waiting } from './target-state.ts';

type Target = Self<TargetEvents>;
type Phase<From> = Handlers<From, TargetHandover, TargetEvents>;

const BARRED: Cause = { radioNetwork: 'handover-target-not-allowed' };
const UNSPECIFIED: Cause = { radioNetwork: 'unspecified' };

export const handoverRequested = receiver('HandoverRequest', ({ link, neighbour, ies: request }, step) => {
  const [kind, sourceId] = [kindOf(request), request.sourceNGRANnodeUEXnAPID];
  const cell = cellName(request.targetCellGlobalID);
  const relation = isXnHandoverBarred(step, neighbour) ? { cause: BARRED } : relationOf(step, link, request);
  if (relation.cause) {
    tellRefused(step, neighbour, request, relation.cause);
    const failure = preparationFailure({ kind, sourceId }, cell, relation.cause);
    return step.sendOn(link, 'HandoverPreparationFailure', failure, sourceId);
  }
  for (const ref of relation.stale) step.abort(ref, 'superseded');
  for (const ref of relation.parallel) step.signal(ref, 'superseded', cell);
  if (relation.named) {
    step.signal(relation.named, 'replacing', cell);
    return step.signal(relation.named, 'requested', request);
  }
  step.open(TARGET_HANDOVER, { link, neighbour, peerId: sourceId }, (self) =>
    takeRequest({ name: kind, kind, sourceId, cells: [] }, request, self),
  );
});

/** 8.2.1: from a cell's HANDOVER REQUEST to its answer. */
const admitting: Phase<Waiting> = {
  // 8.2.1.2: the earlier preparation goes first, so that it does not count against the capacity.
  replacing: (handover, cell, self) =>
    releaseCells(handover, cellsNamed(handover, [cell]), { result: 'replaced' }, self),
  requested: takeRequest,
  secondaryKept: secondaryDecided,
  secondary: (handover, _, self) => secondaryDecided(handover, undefined, self),
  admitHandover(handover, { answer, tag }, self) {
    const held = handover.cells.find((cell) => cell.ue === tag);
    if (held?.asked === undefined) return handover;
    if (!answer?.admit) return refuse(handover, held, answer?.cause ?? HOST_LATE, self);
    const reason = answer.ng
      ? 'ng is for a handover through the AMF'
      : answerFault(self, handover.kind, held, held.asked, answer);
    if (reason) return refuse(handover, held, UNSPECIFIED, self, { reason });
    const verdict = concludeAdmission(held.asked, answer);
    if (verdict.cause) return refuse(handover, held, verdict.cause, self);
    const container = containerToSend(self, handover.kind, held.cell, answer);
    if (container === undefined) return refuse(handover, held, UNSPECIFIED, self, { reason: NO_HANDOVER_COMMAND });

    const { admission } = verdict;
    const ue = adoptUe(self, held.ue, answer);
    if (admission !== held.asked.admission) updateUe(self, ue, () => ({ sessions: sessionsToKeep(admission) }));
    const { alternatives } = answer;
    if (alternatives?.length) updateUe(self, ue, ({ origin }) => ({ origin: origin && { ...origin, alternatives } }));
    const tunnels = new TunnelAllocator(self);
    const answering = Object.assign({}, handover, { cell: held.cell, asked: { ...held.asked, admission } });
    const acknowledge = Object.assign(
      {},
      secondaryIes(self, handover.kind, held),
      handoverAcknowledge(self, answering, answer, tunnels),
      {
        target2SourceNGRANnodeTranspContainer: container,
        sourceNGRANnodeUEXnAPID: handover.sourceId,
        targetNGRANnodeUEXnAPID: self.localId,
      },
    );
    self.send('HandoverRequestAcknowledge', acknowledge);
    if (answer.report) reportSent(self, ue, { acknowledge });
    const daps = dapsAccepted(held.asked.daps, acknowledge);
    const { teids } = tunnels;
    const admitted = Object.assign({}, held, { ue, asked: undefined, refused: admission.refused, teids, daps });
    const rest = ue === held.ue ? handover : { ...handover, cells: handover.cells.filter((cell) => cell !== held) };
    return awaitArrival(rest, admitted, self);
  },
};

/** From a cell's acknowledge until the UE arrives, or either node takes the cell back. */
const prepared: Phase<Waiting> = {
  arrived: arrive,
  HandoverCancel(handover, { cause, targetCellsToCancel }, self) {
    // 8.2.3.4: an immediate handover ignores the list, and any other the cells in it that it has not prepared.
    const listed = handover.kind === 'immediate' ? undefined : targetCellsToCancel;
    const names = listed?.map(({ targetCell }) => cellName(targetCell));
    return endCells(
      handover,
      names ? cellsNamed(handover, names) : handover.cells,
      { result: 'cancelled', cause },
      self,
    );
  },
  withdraw(handover, { ue, cause, psCells }, self) {
    if (handover.kind === 'immediate') throw new Rejection('wrong-state', `${ue} is not a candidate`);
    const held = requirePrepared(handover, ue);
    if (psCells === undefined) {
      sendCancel(handover, [held], cause, self);
      return endCells(handover, [held], { result: 'withdrawn', cause }, self);
    }
    if (handover.kind === 'ltm') throw new Rejection('invalid', 'an LTM candidate has no candidate PSCells');
    const pCellID = targetCgi(held.cell);
    self.send('ConditionalHandoverCancel', {
      sourceNGRANnodeUEXnAPID: handover.sourceId,
      targetNGRANnodeUEXnAPID: self.localId,
      cause,
      conditionalReconfigToCancelList: psCells.map((psCell) => ({ pCellID, psCellID: nrCgi(psCell) })),
    });
    return handover;
  },
  arrival(handover, ue, self) {
    const going = handover.cells.filter((cell) => cell.ue === ue);
    sendCancel(handover, going, { radioNetwork: 'resource-optimisation' }, self);
    return endCells(handover, going, { result: 'expired' }, self);
  },
  superseded: (handover, cell, self) => endCells(handover, cellsNamed(handover, [cell]), { result: 'replaced' }, self),
  overtaken(handover, _, self) {
    failUnanswered(handover, self);
    return endCells(handover, handover.cells, { result: 'aborted', reason: 'superseded', refusal: OVERTAKEN }, self);
  },
  aborted(handover, reason, self) {
    const going = handover.cells.filter(({ ue }) => reason !== 'ue-released' || self.get(ues, ue) === undefined);
    if (isKnownToPeer(reason) || reason === 'superseded')
      return endCells(handover, going, { result: 'aborted', reason }, self);
    const cause = UNSPECIFIED;
    sendCancel(handover, preparedCells({ ...handover, cells: going }), cause, self);
    for (const { cell, asked } of going)
      if (asked) self.send('HandoverPreparationFailure', preparationFailure(handover, cell, cause));
    return endCells(handover, going, { result: 'aborted', reason, refusal: cause }, self);
  },
};

/** These events have crossed our HANDOVER SUCCESS, and the UE is here all the same. */
const tooLate = { HandoverCancel: ignore, CellSwitchNotification: ignore, superseded: ignore };

export const targetHandover = machine<TargetHandover, TargetEvents>({
  name: TARGET_HANDOVER.name,
  states: {
    immediate: { ...admitting, ...prepared },
    conditional: { ...admitting, ...prepared },
    ltm: { ...admitting, ...prepared, ...ltmAtTarget },
    arrived: {
      ...tooLate,
      SNStatusTransfer(handover, status, self) {
        const next = takeStatus(handover, status, self);
        return next.cells[0]?.hasStatus ? switchPath(next, self) : next;
      },
      pathSwitchReported: takeReport,
      ownPathSwitch: () => end('host-late'),
      noStatusOwed: (handover, _, self) => switchPath(handover, self),
      // A source has no status to send where no DRB keeps it.
      status: (handover, _, self) => switchPath(handover, self),
      aborted(handover, reason, self) {
        if (reason === 'ue-released') return releaseSource(handover, self);
        if (!isKnownToPeer(reason)) return switchPath(handover, self);
        // The UE is here, so its path is switched although no source is left to release.
        for (const { ue, refused, ownPathSwitch } of handover.cells)
          if (!ownPathSwitch) self.ports.coreNetwork.switchPath(self, ue, refused);
        return end('completed');
      },
    },
    switching: {
      ...tooLate,
      pathSwitchReported: takeReport,
      ownPathSwitch: () => end('host-late'),
      // After a failure the source is not released, so that its TXnRELOCoverall has the AMF clear its side.
      pathSwitchEnded: (handover, outcome, self) =>
        outcome.result === 'completed' ? releaseSource(handover, self) : end(outcome.result, outcome),
      aborted: (handover, reason, self) => (isKnownToPeer(reason) ? end('completed') : releaseSource(handover, self)),
    },
  },
  always: {
    SNStatusTransfer: takeStatus,
    // 8.2.10.4: only a prepared DAPS or conditional handover takes it.
    EarlyStatusTransfer(handover, { procedureStage: stage }, self) {
      for (const { ue, daps } of preparedCells(handover))
        if (handover.kind === 'conditional' || daps.length > 0) self.tell(earlyStatusTransferred, { ue, stage });
      return handover;
    },
  },
  exit(handover, outcome, self) {
    releaseCells(handover, handover.cells, outcome, self);
  },
});

function takeRequest(handover: Waiting, request: HandoverRequest, self: Target): Next<Waiting> {
  const admission = beginAdmission(request, self);
  if (!admission.cause) return withCell(handover, admission.held);
  const { cause } = admission;
  tellRefused(self, self.neighbour, request, cause);
  self.send('HandoverPreparationFailure', preparationFailure(handover, cellName(request.targetCellGlobalID), cause));
  return handover.cells.length > 0 ? handover : end('refused', { cause });
}

const PROCEDURES = { immediate: 'handover', conditional: 'conditional-handover', ltm: 'ltm' } as const;

function tellRefused(step: Step, neighbour: string, request: HandoverRequest, cause: Cause): void {
  const cell = cellName(request.targetCellGlobalID) || undefined;
  step.tell(requestRefused, { procedure: PROCEDURES[kindOf(request)], neighbour, cell, cause });
}

function refuse(
  handover: Waiting,
  held: TargetCell,
  cause: Cause,
  self: Target,
  details?: { reason: string },
): Next<Waiting> {
  self.send('HandoverPreparationFailure', preparationFailure(handover, held.cell, cause));
  return endCells(handover, [held], { result: 'refused', cause, ...details }, self);
}

/** 8.2.2.4: a cell that is not prepared ignores the status. */
function takeStatus(handover: TargetHandover, status: SNStatusTransfer, self: Self): TargetHandover {
  const switchedTo = handover.name === 'ltm' ? handover.switchedTo : undefined;
  // The cell of the last switch may have been cancelled since.
  const switched = preparedCells(handover).filter(({ cell }) => cell === switchedTo);
  const concerned = switched.length > 0 ? switched : preparedCells(handover);
  return concerned.reduce((next, held) => {
    const { ue, daps } = held;
    storeStatus(self, ue, status);
    self.tell(statusTransferred, { ue, during: daps.length > 0 ? 'daps' : handover.kind, status });
    // In a DAPS handover, the status of the DRBs without DAPS comes first.
    const last = daps.length === 0 || status.drbsSubjectToStatusTransferList?.some(({ drbID }) => daps.includes(drbID));
    return last ? withCell(next, Object.assign({}, held, { hasStatus: true })) : next;
  }, handover);
}

function arrive(handover: Waiting, arrival: Arrival, self: Target): Next<TargetHandover> {
  const { kind, sourceId } = handover;
  const held = requirePrepared(handover, arrival.ue);
  const { ue } = held;
  markArrived(self, arrival);
  const kept = held.keepsSecondary && keptLeg(self, ue);
  if (kept) self.signal(kept, 'ueArrived', undefined);
  self.serve(ue);
  self.stop('arrival', ue);
  if (held.dataCollection) collectUeData(self, self.link, { id: held.dataCollection, ue, peerId: sourceId });
  const here = arrival.ownPathSwitch ? { ...held, ownPathSwitch: awaitOwnPathSwitch(self) } : held;
  const arrived = { name: 'arrived', kind, sourceId, cells: [here] } as const;
  if (kind === 'immediate' && held.daps.length === 0) return switchPath(arrived, self);

  self.send('HandoverSuccess', {
    sourceNGRANnodeUEXnAPID: sourceId,
    targetNGRANnodeUEXnAPID: self.localId,
    requestedTargetCellGlobalID: targetCgi(held.cell),
    accessedPSCellID: arrival.psCell === undefined ? undefined : nrCgi(arrival.psCell),
  });
  failUnanswered(handover, self);
  const others = handover.cells.filter((cell) => cell !== held);
  releaseCells(handover, others, { result: 'cancelled', refusal: OVERTAKEN }, self);
  if (held.hasStatus || self.get(ues, ue)?.sessions.length === 0) self.signal(self.ref, 'noStatusOwed', undefined);
  else self.start('status', self.config.mobility.statusMs);
  // 8.2.8.2. Sources differ on whether our other ids count as the same connection, so we wait for no cancel of them.
  for (const { ref } of targetsOf(self, self.link, sourceId))
    if (ref !== self.ref) self.signal(ref, 'overtaken', undefined);
  return arrived;
}

/** 8.2.8.2 cancels only the preparations that were accepted. Every other request is still owed its answer. */
function failUnanswered(handover: Waiting, self: Target): void {
  if (handover.name === 'ltm') failPendingRequests(handover, self);
  for (const { cell, asked } of handover.cells)
    if (asked) self.send('HandoverPreparationFailure', preparationFailure(handover, cell, OVERTAKEN));
}

/** Without NG, there is a path switch to wait for only if the host has announced its own. */
function switchPath(handover: TargetCells, self: Target): Next<TargetHandover> {
  const [held] = handover.cells;
  self.stop('status');
  if (held?.ownPathSwitch === 'pending') return { ...handover, name: 'switching' };
  if (held?.ownPathSwitch === 'switched') return releaseSource(handover, self);
  return held && self.ports.coreNetwork.switchPath(self, held.ue, held.refused)
    ? { ...handover, name: 'switching' }
    : releaseSource(handover, self);
}

/** The host's path switch may end before the status has come, and the release then waits for that. */
function takeReport(handover: TargetHandover, switched: boolean, self: Target): Next<TargetHandover> {
  const [held] = handover.cells;
  if (held === undefined) return handover;
  const failure = takePathSwitchReport(held.ue, held.ownPathSwitch, switched, self);
  if (failure) return failure;
  return handover.name === 'switching'
    ? releaseSource(handover, self)
    : withCell(handover, { ...held, ownPathSwitch: 'switched' });
}

/** 8.2.7.2 */
function releaseSource({ sourceId }: TargetCells, self: Self): Next<TargetHandover> {
  self.send('UEContextRelease', { sourceNGRANnodeUEXnAPID: sourceId, targetNGRANnodeUEXnAPID: self.localId });
  return end('completed');
}

/** 8.2.9, 8.6.4. The target of an immediate handover has no such message. */
function sendCancel(handover: Waiting, cells: readonly TargetCell[], cause: Cause, self: Target): void {
  if (handover.name === 'ltm' && cells.length === handover.cells.length) failPendingRequests(handover, self);
  if (cells.length === 0) return;
  const cancel = { sourceNGRANnodeUEXnAPID: handover.sourceId, targetNGRANnodeUEXnAPID: self.localId, cause };
  if (handover.kind === 'conditional') {
    const targetCellsToCancel = cells.map(({ cell }) => ({ targetCell: targetCgi(cell) }));
    self.send('ConditionalHandoverCancel', { ...cancel, targetCellsToCancel });
  }
  if (handover.kind === 'ltm') {
    const ltmCandidateCellsToBeCancelledList = cells.map(({ cell }) => ({ targetCellID: nrCgi(cell) }));
    self.send('LTMCancel', { ...cancel, ltmCandidateCellsToBeCancelledList });
  }
}

function cellsNamed({ cells }: TargetCells, names: readonly string[]): TargetCell[] {
  return cells.filter(({ cell }) => names.includes(cell));
}

function requirePrepared(handover: Waiting, ue: UeId): TargetCell {
  const held = preparedCells(handover).find((cell) => cell.ue === ue);
  if (held === undefined) throw new Rejection('wrong-state', `no handover of ${ue} is prepared`);
  return held;
}
