/**
 * LTM at a candidate node, once its cells are prepared (TS 38.423 8.6.1, 8.6.3, 8.6.5).
 *
 *   ──▶ LTM CONFIGURATION UPDATE             from the source, or from a new serving node, which takes the cells over
 *   ACKNOWLEDGE | FAILURE ◀──
 *   ──▶ CSI-RS COORDINATION REQUEST
 *   RESPONSE ◀──
 *   ──▶ CELL SWITCH NOTIFICATION
 */

import {
  type Answered,
  asLocalId,
  end,
  type Handlers,
  type LocalId,
  type Next,
  type PeerId,
  type Self,
  type Step,
} from '@xnplane/engine';
import {
  type CellName,
  cellName,
  HOST_LATE,
  isXnHandoverBarred,
  nrCgi,
  ownCell,
  pick,
  type UeId,
  ues,
  updateUe,
} from '@xnplane/ran';
import { reportLogicalError } from '@xnplane/signalling';
import type { Cause, LTMConfigurationUpdate } from '@xnplane/xnap';
import { securityResults } from '../context/sessions.ts';
import {
  awaitArrival,
  type CellEvents,
  endCells,
  ltmCells,
  ltmKey,
  preparedCells,
  type TargetCell,
  type TargetCells,
} from '../handover/target-cells.ts';
import { csiRsAsked, csiRsResponse } from './csi-rs.ts';
import { withUpdatedForwarding } from './forwarding.ts';
import {
  activateCsiRs,
  admitLtmUpdate,
  type CsiRs,
  cellSwitchNotified,
  type Handles,
  type UpdateDecision,
} from './host-contract.ts';
import { securityFault, withUpdatedSecurity } from './security.ts';

/** The association of a new serving node has no cells until its update is admitted. */
export interface LtmWaiting extends TargetCells {
  readonly name: 'ltm';
  readonly switchedTo?: CellName | undefined;
  /** The requests that the host is deciding. */
  readonly update?: LTMConfigurationUpdate | undefined;
  readonly csiRs?: CsiRs | undefined;
}

export interface LtmTargetEvents extends CellEvents {
  admitLtmUpdate: Answered<UpdateDecision>;
  activateCsiRs: Answered<CsiRs>;
  /** A new serving node's association has taken over the cell with this UE handle. */
  takenOver: UeId;
}

export const ltmAtTarget = {
  LTMConfigurationUpdate: takeUpdate,
  admitLtmUpdate({ update, ...handover }, { answer }, self) {
    if (update === undefined) return handover;
    if (!answer?.admit) return sendUpdateFailure(handover, answer?.cause ?? HOST_LATE, self);
    const next = handover.cells.length === 0 ? takeOver(handover, update, self) : handover;
    if (next.cells.length === 0) return sendUpdateFailure(next, UNKNOWN, self);
    const cells = preparedCells(next);
    for (const held of cells) {
      updateUe(self, held.ue, (ue) => ({
        ...withUpdatedSecurity(self, ue, update),
        origin: withUpdatedForwarding(self, ue.origin, update),
      }));
      awaitArrival(next, held, self);
    }
    const configurations = (answer.configurations ?? [])
      .filter(({ cell }) => cells.some((held) => held.cell === cell))
      .map(({ cell, configuration, complete, csiReport }) => ({
        candidateCellID: nrCgi(cell),
        ltmCandidateConfiguration: configuration,
        completeCandidateConfigurationIndicator: complete ? ('complete' as const) : undefined,
        csiRSReportConfigurationForEarlyCSIAcquisition: csiReport,
      }));
    self.send('LTMConfigurationUpdateAcknowledge', {
      ltmUpdatesFromCandidateCellInformationList: configurations.length > 0 ? configurations : undefined,
      ...answer.ies,
      ...idsOf(next, self),
    });
    // 8.6.4: the cancel of a cell that has gone went to an earlier serving node, or to none.
    const gone = handover.cells.length === 0 ? goneCells(self, update, cells) : [];
    if (gone.length > 0)
      self.send('LTMCancel', {
        sourceNGRANnodeUEXnAPID: next.sourceId,
        targetNGRANnodeUEXnAPID: self.localId,
        cause: { radioNetwork: 'resource-optimisation' },
        ltmCandidateCellsToBeCancelledList: gone.map((cell) => ({ targetCellID: nrCgi(cell) })),
      });
    return next;
  },
  takenOver(handover, ue, self) {
    const going = handover.cells.filter((cell) => cell.ue === ue);
    return endCells(handover, going, { result: 'taken-over' }, self);
  },

  CSIRSCoordinationRequest(handover, request, self) {
    // 5.2 allows no second request, but the first must not go without an answer.
    if (handover.csiRs) sendCsiRsResponse(handover, undefined, self);
    const csiRs = csiRsAsked(request.csiRSCoordinationRequest);
    self.ask(activateCsiRs, { ...csiRs, candidates: handles(preparedCells(handover)), neighbour: self.neighbour });
    return { ...handover, csiRs };
  },
  activateCsiRs: (handover, { answer }, self) => sendCsiRsResponse(handover, answer, self),

  CellSwitchNotification(handover, notification, self) {
    const { neighbour } = self;
    const held = preparedCells(handover).find(({ cell }) => cell === cellName(notification.targetCellGlobalID));
    // 10.4: no UE can switch to a cell that is not prepared, and the procedure has no failure message.
    if (held === undefined) {
      reportLogicalError(self, self.link, 'CellSwitchNotification', notification, {
        radioNetwork: 'cell-not-available',
      });
      return handover;
    }
    const { ue, cell } = held;
    const ltmCandidates = notification.ltmueAssociationInformationList;
    updateUe(self, ue, ({ origin }) => ({ origin: { ...origin, neighbour, ltmCandidates } }));
    self.tell(cellSwitchNotified, { ue, cell, neighbour, notification });
    return { ...handover, switchedTo: cell };
  },
} satisfies Handlers<LtmWaiting, LtmWaiting, LtmTargetEvents>;

const UNKNOWN: Cause = { radioNetwork: 'unknown-local-NG-RAN-node-UE-XnAP-ID' };

function idsOf(
  { sourceId }: TargetCells,
  self: Self<LtmTargetEvents>,
): { ngranNode1ID: PeerId; ngranNode2ID: LocalId } {
  return { ngranNode1ID: sourceId, ngranNode2ID: self.localId };
}

function handles(cells: readonly TargetCell[]): Handles {
  return cells.map(({ ue, cell }) => ({ ue, cell }));
}

function sendCsiRsResponse(
  { csiRs, ...handover }: LtmWaiting,
  answer: CsiRs | undefined,
  self: Self<LtmTargetEvents>,
): LtmWaiting {
  if (csiRs)
    self.send('CSIRSCoordinationResponse', {
      ...idsOf(handover, self),
      csiRSCoordinationResponse: csiRsResponse(csiRs, answer),
    });
  return handover;
}

/** Answers the requests that the host is still deciding, when no candidate will be left for its answer. */
export function failPendingRequests(handover: LtmWaiting, self: Self<LtmTargetEvents>): void {
  if (handover.update) sendUpdateFailure(handover, { radioNetwork: 'procedure-cancelled' }, self);
  sendCsiRsResponse(handover, undefined, self);
  self.stop('admitLtmUpdate');
  self.stop('activateCsiRs');
}

export function takeUpdate(
  handover: LtmWaiting,
  update: LTMConfigurationUpdate,
  self: Self<LtmTargetEvents>,
): Next<LtmWaiting> {
  // 5.2 allows one procedure at a time, so a second update is a logical error (10.4).
  if (handover.update) {
    reportLogicalError(self, self.link, 'LTMConfigurationUpdate', update);
    return handover;
  }
  const newServingNode = handover.cells.length === 0;
  if (newServingNode && isXnHandoverBarred(self, self.neighbour))
    return sendUpdateFailure(handover, { radioNetwork: 'handover-target-not-allowed' }, self);
  const cells = newServingNode ? namedIn(self, update).map(({ held }) => held) : preparedCells(handover);
  const [first] = cells;
  // 8.6.1.3: an update cannot be accepted without a candidate, or if a candidate could not be protected after it.
  if (first === undefined) return sendUpdateFailure(handover, UNKNOWN, self);
  for (const { ue } of cells) {
    const context = self.get(ues, ue);
    const cause = context ? securityFault(self, context, update) : UNKNOWN;
    if (cause) return sendUpdateFailure(handover, cause, self);
  }
  const security = cells.flatMap(({ ue }) => {
    const before = self.get(ues, ue);
    const after = before && withUpdatedSecurity(self, before, update);
    return after ? [{ ue, algorithms: after.security.algorithms, results: securityResults(self, after) }] : [];
  });
  self.serve(first.ue);
  self.ask(admitLtmUpdate, { candidates: handles(cells), neighbour: self.neighbour, newServingNode, security, update });
  return { ...handover, update };
}

function sendUpdateFailure(handover: LtmWaiting, cause: Cause, self: Self<LtmTargetEvents>): Next<LtmWaiting> {
  const ngranNode2ID = handover.cells.length > 0 ? self.localId : undefined;
  self.send('LTMConfigurationUpdateFailure', { ngranNode1ID: handover.sourceId, ngranNode2ID, cause });
  return handover.cells.length > 0 ? handover : end('refused', { cause });
}

/** Our cells that an update names by the id that we last gave for them. */
function namedIn(step: Step, update: LTMConfigurationUpdate): { key: string; held: TargetCell }[] {
  const keys = (update.ltmUpdatesToCandidateCellInformationList ?? []).flatMap((item) =>
    [item, ...(item.ltmueAssociation ?? [])].flatMap(({ candidateCellID: nr, lastTargetNGRANnodeUEXnAPID: id }) =>
      id === undefined ? [] : [ltmKey(asLocalId(id), cellName({ nr }))],
    ),
  );
  step.store.prefetch(ltmCells, keys);
  const found = keys.flatMap((key) => {
    const held = step.get(ltmCells, key);
    return held && step.get(ues, held.ue)?.state === 'expected' ? [{ key, held }] : [];
  });
  return [...new Map(found.map((one) => [one.held.cell, one])).values()];
}

/** Our cells that a new serving node takes for prepared, and that are not. */
function goneCells(step: Step, update: LTMConfigurationUpdate, held: readonly TargetCell[]): CellName[] {
  return (update.ltmUpdatesToCandidateCellInformationList ?? [])
    .map(({ candidateCellID: nr }) => cellName({ nr }))
    .filter((cell) => ownCell(step, cell) && !held.some((one) => one.cell === cell));
}

/** The records move in one commit, so the cell's earlier association cannot free what has become ours. */
function takeOver(handover: LtmWaiting, update: LTMConfigurationUpdate, self: Self<LtmTargetEvents>): LtmWaiting {
  return namedIn(self, update).reduce((next, { key, held }) => {
    self.remove(ltmCells, key);
    // The only association of an expected UE is the target's that has held the cell so far.
    for (const ref of self.get(ues, held.ue)?.mobility ?? []) self.signal(ref as typeof self.ref, 'takenOver', held.ue);
    updateUe(self, held.ue, ({ origin }) => ({
      mobility: [self.ref],
      // What the last source said of its own handover ends here. What this node admitted, and the tunnels, stay.
      origin: { ...(origin && pick(origin, ['alternatives', 'ltmForwarding'])), neighbour: self.neighbour },
    }));
    return awaitArrival(next, { ...held, hasStatus: false, dataCollection: undefined }, self);
  }, handover);
}
