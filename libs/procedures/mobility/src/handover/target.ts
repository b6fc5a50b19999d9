/**
 * Handover at the target (TS 38.423 8.2.1 to 8.2.3, 8.2.7 to 8.2.10, 8.6.4).
 *
 *   ──▶ HANDOVER REQUEST                         CHO, LTM: one for each candidate cell
 *   ACKNOWLEDGE | PREPARATION FAILURE ◀──
 *   ──▶ EARLY STATUS TRANSFER                    DAPS, CHO
 *   HANDOVER SUCCESS ◀──                         DAPS, CHO, LTM: once the UE has arrived
 *   ──▶ SN STATUS TRANSFER
 *   UE CONTEXT RELEASE ◀──                       once the UE has arrived, and its path is switched
 *
 *   ──▶ HANDOVER CANCEL
 *   CONDITIONAL HANDOVER CANCEL | LTM CANCEL ◀──
 */

import {
  type AbortReason,
  type Answered,
  type Expiry,
  end,
  ignore,
  machine,
  type Next,
  Rejection,
  receiver,
  type Self,
} from '@xnplane/engine';
import {
  type CellName,
  cellName,
  collectUeData,
  type LegToHandover,
  type PathSwitchEvents,
  targetCgi,
  type UeId,
  ues,
} from '@xnplane/ran';
import type { Cause, EarlyStatusTransfer, HandoverRequest, NRCGI, SNStatusTransfer } from '@xnplane/xnap';
import { type Arrival, isKnownToPeer, markArrived, releasePeer } from '../context/associations.ts';
import { statusTransferred, storeStatus } from '../context/status.ts';
import { answerUndecided, type LtmHolding, type LtmTargetEvents, ltmAtTarget } from '../ltm/target.ts';
import { earlyStatusTransferred, type TargetDecision } from './host-contract.ts';
import { keptLeg } from './secondary-node.ts';
import {
  admit,
  answer,
  type Holding,
  letGo,
  preparedCells,
  refuse,
  secondaryKept,
  sendFailure,
  type TargetCell,
  unlessEmpty,
  withCell,
} from './target-cells.ts';
import { kindOf } from './target-rules.ts';

/** Until the UE arrives, the state has the name of the handover's kind. */
export type TargetHandover =
  | (Holding & { readonly name: 'immediate' })
  | (Holding & { readonly name: 'conditional' })
  | LtmHolding
  | (Holding & { readonly name: 'arrived' })
  | (Holding & { readonly name: 'switching' });

export interface Withdrawal {
  readonly ue: UeId;
  readonly cause: Cause;
  readonly psCells?: readonly CellName[] | undefined;
}

export interface TargetEvents extends LtmTargetEvents, PathSwitchEvents, Pick<LegToHandover, 'secondaryKept'> {
  admitHandover: Answered<TargetDecision>;
  /** A further request under our id: it replaces the preparation of its cell, or for LTM adds a cell. */
  requested: HandoverRequest;
  superseded: CellName;
  /** The UE has arrived in a cell under another id of ours. */
  overtaken: undefined;
  withdraw: Withdrawal;
  arrived: Arrival;
  arrival: Expiry;
  status: Expiry;
  secondary: Expiry;
}

/** For a request that the UE's arrival in another cell has made void. */
const OVERTAKEN: Cause = { radioNetwork: 'procedure-cancelled' };

const candidate = { withdraw, requested, overtaken };

export const targetHandover = machine<TargetHandover, TargetEvents>({
  name: 'handover-target',
  states: {
    immediate: { secondaryKept, secondary: (handover, _, self) => secondaryKept(handover, undefined, self) },
    conditional: candidate,
    ltm: { ...candidate, ...ltmAtTarget },
    arrived: {
      SNStatusTransfer(handover, status, self) {
        const next = takeStatus(handover, status, self);
        return next.cells[0]?.hasStatus ? complete(next, self) : next;
      },
      // A source has no status to send where no DRB keeps it.
      status: (handover, _, self) => complete(handover, self),
      // These crossed our HANDOVER SUCCESS, and the UE is here all the same.
      HandoverCancel: ignore,
      CellSwitchNotification: ignore,
      superseded: ignore,
      aborted: (handover, reason, self) =>
        reason === 'ue-released' ? finish(handover, self) : complete(handover, self, isKnownToPeer(reason)),
    },
    switching: {
      pathSwitchEnded(handover, outcome, self) {
        if (outcome.result === 'completed') return finish(handover, self);
        // The source is not released, so that its TXnRELOCoverall has the AMF clear its side.
        return unlessEmpty(letGo(handover, handover.cells, outcome, self), outcome.result);
      },
      HandoverCancel: ignore,
      CellSwitchNotification: ignore,
      superseded: ignore,
      aborted: (handover, reason, self) => finish(handover, self, isKnownToPeer(reason)),
    },
  },
  // There is no `exit`: every ending, `aborted` included, takes each cell through `letGo`.
  always: {
    admitHandover: (handover, { answer: decision, tag }, self) =>
      unlessEmpty(answer(handover, tag, decision, self), 'refused'),
    SNStatusTransfer: takeStatus,
    EarlyStatusTransfer: takeEarlyStatus,
    HandoverCancel(handover, { cause, targetCellsToCancel }, self) {
      // 8.2.3.4: an immediate handover ignores the list, and any other the cells in it that it has not prepared.
      const listed = handover.kind === 'immediate' ? undefined : targetCellsToCancel;
      const names = listed?.map(({ targetCell }) => cellName(targetCell));
      const going = handover.cells.filter(({ cell }) => names?.includes(cell) ?? true);
      return unlessEmpty(letGo(handover, going, { result: 'cancelled', cause }, self), 'cancelled');
    },
    superseded: (handover, cell, self) => unlessEmpty(replaced(handover, cell, self), 'replaced'),
    arrived: arrive,
    arrival(handover, ue, self) {
      const going = handover.cells.filter((cell) => cell.ue === ue);
      sendCancel(handover, going, { radioNetwork: 'resource-optimisation' }, self);
      return unlessEmpty(letGo(handover, going, { result: 'expired' }, self), 'expired');
    },
    aborted,
  },
});

export const handoverRequested = receiver('HandoverRequest', ({ link, neighbour, ies: request }, step) => {
  const [kind, sourceId] = [kindOf(request), request.sourceNGRANnodeUEXnAPID];
  const cell = cellName(request.targetCellGlobalID);
  const fail = (cause: Cause): void => sendFailure(step, link, { kind, sourceId }, cell, cause, sourceId);
  const earlier = step.refs(link, sourceId).flatMap((ref) => {
    const state = targetHandover.stateAt(step, ref);
    return state ? [{ ref, state, parallel: kind !== 'immediate' && state.name === kind }] : [];
  });
  const { choinformationReq: cho, ltmHandoverInformationRequest: ltm } = request;
  const targetId = (cho ?? ltm)?.targetNGRANnodeUEXnAPID;
  const named = earlier.find(({ ref, parallel }) => parallel && step.instance(ref)?.localId === targetId);
  if (named === undefined && (targetId !== undefined || cho?.choTrigger === 'cho-replace'))
    return fail({ radioNetwork: 'unknown-local-NG-RAN-node-UE-XnAP-ID' });
  // 8.2.1.4
  if (cho && named && !preparedCells(named.state).some((held) => held.cell === cell))
    return fail({ protocol: 'semantic-error' });
  // It has crossed our HANDOVER SUCCESS, and the source still owes the status under this id.
  if (kind !== 'immediate' && earlier.some(({ state }) => state.name !== kind && state.kind === kind))
    return fail(OVERTAKEN);
  const others = earlier.flatMap(({ state, parallel }) => (parallel ? state.cells : []));
  if (others.filter((held) => held.cell !== cell).length >= step.config.mobility.maxCandidates)
    return fail({ radioNetwork: 'no-radio-resources-available-in-target-cell' });

  // The source has evidently let go of whatever this request cannot run beside.
  for (const other of earlier) {
    if (!other.parallel) step.abort(other.ref, 'superseded');
    else if (other !== named) step.signal(other.ref, 'superseded', cell);
  }
  if (named) return step.signal(named.ref, 'requested', request);
  step.open(targetHandover, { link, neighbour, peerId: sourceId }, (self) =>
    unlessEmpty(admit<TargetHandover>({ name: kind, kind, sourceId, cells: [] }, request, self), 'refused'),
  );
});

function requested(handover: TargetHandover, request: HandoverRequest, self: Self): Next<TargetHandover> {
  return unlessEmpty(admit(replaced(handover, cellName(request.targetCellGlobalID), self), request, self), 'refused');
}

function replaced(handover: TargetHandover, name: CellName, self: Self): TargetHandover {
  const going = handover.cells.filter(({ cell }) => cell === name);
  return letGo(handover, going, { result: 'replaced' }, self);
}

/** 8.2.2.4: a cell that is not prepared ignores it. */
function takeStatus(handover: TargetHandover, status: SNStatusTransfer, self: Self): TargetHandover {
  const switchedTo = handover.name === 'ltm' ? handover.switchedTo : undefined;
  const concerned = preparedCells(handover).filter(({ cell }) => cell === (switchedTo ?? cell));
  return concerned.reduce((next, held) => {
    const { ue, daps } = held;
    storeStatus(self, ue, status);
    self.tell(statusTransferred, { ue, during: daps.length > 0 ? 'daps' : handover.kind, status });
    // The other DRBs of a DAPS handover send their status first.
    const last = daps.length === 0 || status.drbsSubjectToStatusTransferList?.some(({ drbID }) => daps.includes(drbID));
    return last ? withCell(next, { ...held, hasStatus: true }) : next;
  }, handover);
}

/** 8.2.10.4: only a prepared DAPS or conditional handover takes it. */
function takeEarlyStatus(
  handover: TargetHandover,
  { procedureStage }: EarlyStatusTransfer,
  self: Self,
): TargetHandover {
  for (const { ue, daps } of preparedCells(handover)) {
    if (handover.kind === 'conditional' || daps.length > 0)
      self.tell(earlyStatusTransferred, { ue, stage: procedureStage });
  }
  return handover;
}

function requirePrepared(handover: TargetHandover, ue: UeId): TargetCell {
  const held =
    handover.name === 'arrived' || handover.name === 'switching'
      ? undefined
      : preparedCells(handover).find((cell) => cell.ue === ue);
  if (held === undefined) throw new Rejection('wrong-state', `no handover of ${ue} is prepared`);
  return held;
}

function arrive(handover: TargetHandover, arrival: Arrival, self: Self): Next<TargetHandover> {
  const { kind, sourceId } = handover;
  const held = requirePrepared(handover, arrival.ue);
  const { ue } = held;
  markArrived(self, arrival);
  const kept = held.keepsSecondary && keptLeg(self, ue);
  if (kept) self.signal(kept, 'ueArrived', undefined);
  self.serve(ue);
  self.stop('arrival', ue);
  if (held.dataCollection) collectUeData(self, self.link, { id: held.dataCollection, ue, peerId: sourceId });
  const arrived = { name: 'arrived', kind, sourceId, cells: [held] } as const;
  if (kind === 'immediate' && held.daps.length === 0) return complete(arrived, self);

  self.send('HandoverSuccess', {
    sourceNGRANnodeUEXnAPID: sourceId,
    targetNGRANnodeUEXnAPID: self.localId,
    requestedTargetCellGlobalID: targetCgi(held.cell),
    accessedPSCellID: arrival.psCell === undefined ? undefined : targetCgi(arrival.psCell).nr,
  });
  if (handover.name === 'ltm') answerUndecided(handover, self);
  // 8.2.8.2. Sources differ on whether our other ids count as the same connection, so none waits for a cancel.
  const siblings = preparedCells(handover).filter((cell) => cell !== held);
  letGo(refuseUndecided(handover, self), siblings, { result: 'cancelled' }, self);
  for (const ref of self.refs(self.link, sourceId))
    if (ref !== self.ref && targetHandover.stateAt(self, ref)) self.signal(ref, 'overtaken', undefined);
  if (held.hasStatus || self.get(ues, ue)?.sessions.length === 0) return complete(arrived, self);
  self.start('status', self.config.mobility.statusMs);
  return arrived;
}

function overtaken(handover: TargetHandover, _: undefined, self: Self): Next<TargetHandover> {
  if (handover.name === 'ltm') answerUndecided(handover, self);
  return aborted(refuseUndecided(handover, self), 'superseded', self);
}

/** 8.2.8.2 cancels only the preparations that were accepted. The others are still owed an answer. */
function refuseUndecided(handover: TargetHandover, self: Self): TargetHandover {
  return handover.cells.reduce((next, cell) => (cell.asked ? refuse(next, cell, OVERTAKEN, self) : next), handover);
}

/** The UE is here, and the source has nothing more to give. */
function complete(handover: Holding, self: Self, sourceIsGone = false): Next<TargetHandover> {
  const [held] = handover.cells;
  self.stop('status');
  const switching = held && self.ports.coreNetwork.switchPath(self, held.ue, held.refused);
  return switching && !sourceIsGone ? { ...handover, name: 'switching' } : finish(handover, self, sourceIsGone);
}

function finish(handover: Holding, self: Self, sourceIsGone = false): Next<TargetHandover> {
  if (!sourceIsGone) releasePeer(self, handover.sourceId);
  letGo(handover, handover.cells, { result: 'completed' }, self);
  return end('completed');
}

function withdraw(handover: TargetHandover, { ue, cause, psCells }: Withdrawal, self: Self): Next<TargetHandover> {
  const held = requirePrepared(handover, ue);
  if (psCells === undefined) {
    sendCancel(handover, [held], cause, self);
    return unlessEmpty(letGo(handover, [held], { result: 'withdrawn', cause }, self), 'withdrawn');
  }
  if (handover.kind === 'ltm') throw new Rejection('invalid', 'an LTM candidate has no candidate PSCells');
  self.send('ConditionalHandoverCancel', {
    sourceNGRANnodeUEXnAPID: handover.sourceId,
    targetNGRANnodeUEXnAPID: self.localId,
    cause,
    conditionalReconfigToCancelList: psCells.map((psCell) => ({
      pCellID: targetCgi(held.cell),
      psCellID: targetCgi(psCell).nr,
    })),
  });
  return handover;
}

/** 8.2.9, 8.6.4. The target of an immediate handover has no such message. */
function sendCancel(handover: TargetHandover, cells: readonly TargetCell[], cause: Cause, self: Self): void {
  const { kind, sourceId } = handover;
  if (handover.name === 'ltm' && cells.length === handover.cells.length) answerUndecided(handover, self);
  if (cells.length === 0) return;
  const cancel = { sourceNGRANnodeUEXnAPID: sourceId, targetNGRANnodeUEXnAPID: self.localId, cause };
  const ids = cells.map(({ cell }) => targetCgi(cell));
  if (kind === 'conditional')
    self.send('ConditionalHandoverCancel', { ...cancel, targetCellsToCancel: ids.map((id) => ({ targetCell: id })) });
  if (kind === 'ltm') {
    const ltmCandidateCellsToBeCancelledList = ids.map(({ nr }) => ({ targetCellID: nr as NRCGI }));
    self.send('LTMCancel', { ...cancel, ltmCandidateCellsToBeCancelledList });
  }
}

function aborted(handover: TargetHandover, reason: AbortReason, self: Self): Next<TargetHandover> {
  const going = handover.cells.filter(({ ue }) => reason !== 'ue-released' || self.get(ues, ue) === undefined);
  const outcome = { result: 'aborted', reason };
  if (isKnownToPeer(reason) || reason === 'superseded')
    return unlessEmpty(letGo(handover, going, outcome, self), 'aborted');
  const cause: Cause = { radioNetwork: 'unspecified' };
  const prepared = going.filter((cell) => !cell.asked);
  sendCancel(handover, prepared, cause, self);
  const rest = going.reduce((next, cell) => (cell.asked ? refuse(next, cell, cause, self) : next), handover);
  return unlessEmpty(letGo(rest, prepared, outcome, self), 'aborted');
}
