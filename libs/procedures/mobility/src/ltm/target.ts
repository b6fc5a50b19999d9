/**
 * LTM at a candidate node, once its cells are prepared (TS 38.423 8.6.1, 8.6.3, 8.6.5).
 *
 *   ──▶ LTM CONFIGURATION UPDATE             from the source, or from a new serving node, which takes the cells over
 *   ACKNOWLEDGE | FAILURE ◀──
 *   ──▶ CSI-RS COORDINATION REQUEST
 *   RESPONSE ◀──
 *   ──▶ CELL SWITCH NOTIFICATION
 */

import type { Answered, Handlers, Next, Self, Step } from '@xnplane/engine';
import {
  type CellName,
  cellName,
  chooseAlgorithms,
  HOST_LATE,
  pick,
  protectionFault,
  targetCgi,
  type UeContext,
  type UeId,
  ues,
  updateUe,
} from '@xnplane/ran';
import { reportLogicalError } from '@xnplane/signalling';
import type { Cause, LTMConfigurationUpdate, NRCGI } from '@xnplane/xnap';
import {
  type Holding,
  keep,
  letGo,
  ltmCells,
  ltmKey,
  preparedCells,
  type TargetCell,
  unlessEmpty,
} from '../handover/target-cells.ts';
import { csiRsAsked, csiRsResponse } from './csi-rs.ts';
import {
  activateCsiRs,
  admitLtmUpdate,
  type CsiRs,
  cellSwitchNotified,
  type Handles,
  type UpdateDecision,
} from './host-contract.ts';

/** The association of a new serving node has no cells until its update is admitted. */
export interface LtmHolding extends Holding {
  readonly name: 'ltm';
  readonly switchedTo?: CellName | undefined;
  /** The requests that the host is deciding. */
  readonly update?: LTMConfigurationUpdate | undefined;
  readonly csiRs?: CsiRs | undefined;
}

export interface LtmTargetEvents {
  admitLtmUpdate: Answered<UpdateDecision>;
  activateCsiRs: Answered<CsiRs>;
  takenOver: UeId;
}

export const ltmAtTarget = {
  LTMConfigurationUpdate: considerUpdate,
  admitLtmUpdate({ update, ...holding }, { answer }, self) {
    if (update === undefined) return holding;
    if (!answer?.admit) return failUpdate(holding, answer?.cause ?? HOST_LATE, self);
    const next = holding.cells.length === 0 ? takeOver(holding, update, self) : holding;
    if (next.cells.length === 0) return failUpdate(next, UNKNOWN, self);
    const cells = preparedCells(next);
    for (const held of cells) {
      updateUe(self, held.ue, (ue) => updated(self, ue, update) ?? {});
      keep(next, held, self);
    }
    const configurations = (answer.configurations ?? [])
      .filter(({ cell }) => cells.some((held) => held.cell === cell))
      .map(({ cell, configuration, complete }) => ({
        candidateCellID: targetCgi(cell).nr as NRCGI,
        ltmCandidateConfiguration: configuration,
        completeCandidateConfigurationIndicator: complete ? ('complete' as const) : undefined,
      }));
    self.send('LTMConfigurationUpdateAcknowledge', {
      ltmUpdatesFromCandidateCellInformationList: configurations.length > 0 ? configurations : undefined,
      ...answer.ies,
      ...idsOf(next, self),
    });
    return next;
  },
  takenOver(holding, ue, self) {
    const going = holding.cells.filter((cell) => cell.ue === ue);
    return unlessEmpty(letGo(holding, going, { result: 'taken-over' }, self), 'taken-over');
  },

  CSIRSCoordinationRequest(holding, request, self) {
    // 5.2 allows no second request, but the first must not go without an answer.
    if (holding.csiRs) respond(holding, undefined, self);
    const csiRs = csiRsAsked(request.csiRSCoordinationRequest);
    self.ask(activateCsiRs, { ...csiRs, candidates: handles(preparedCells(holding)), neighbour: self.neighbour });
    return { ...holding, csiRs };
  },
  activateCsiRs: (holding, { answer }, self) => respond(holding, answer, self),

  CellSwitchNotification(holding, notification, self) {
    const { neighbour } = self;
    const held = preparedCells(holding).find(({ cell }) => cell === cellName(notification.targetCellGlobalID));
    if (held === undefined) {
      reportLogicalError(self, self.link, 'CellSwitchNotification', notification, {
        radioNetwork: 'cell-not-available',
      });
      return holding;
    }
    const { ue, cell } = held;
    const ltmCandidates = notification.ltmueAssociationInformationList;
    updateUe(self, ue, ({ origin }) => ({ origin: { ...origin, neighbour, ltmCandidates } }));
    self.tell(cellSwitchNotified, { ue, cell, neighbour, notification });
    return { ...holding, switchedTo: cell };
  },
} satisfies Handlers<LtmHolding, LtmHolding, LtmTargetEvents>;

const UNKNOWN: Cause = { radioNetwork: 'unknown-local-NG-RAN-node-UE-XnAP-ID' };

function idsOf({ sourceId }: Holding, self: Self): { ngranNode1ID: number; ngranNode2ID: number } {
  return { ngranNode1ID: sourceId, ngranNode2ID: self.localId };
}

function handles(cells: readonly TargetCell[]): Handles {
  return cells.map(({ ue, cell }) => ({ ue, cell }));
}

function respond({ csiRs, ...holding }: LtmHolding, answer: CsiRs | undefined, self: Self): LtmHolding {
  if (csiRs)
    self.send('CSIRSCoordinationResponse', {
      ...idsOf(holding, self),
      csiRSCoordinationResponse: csiRsResponse(csiRs, answer),
    });
  return holding;
}

/** Answers the requests that the host is still deciding, when no candidate will be left for its answer. */
export function answerUndecided(holding: LtmHolding, self: Self): void {
  if (holding.update) failUpdate(holding, { radioNetwork: 'procedure-cancelled' }, self);
  respond(holding, undefined, self);
  self.stop('admitLtmUpdate');
  self.stop('activateCsiRs');
}

export function considerUpdate(holding: LtmHolding, update: LTMConfigurationUpdate, self: Self): Next<LtmHolding> {
  if (holding.update) {
    reportLogicalError(self, self.link, 'LTMConfigurationUpdate', update);
    return holding;
  }
  const newServingNode = holding.cells.length === 0;
  const cells = newServingNode ? namedIn(self, update).map(({ held }) => held) : preparedCells(holding);
  const [first] = cells;
  if (first === undefined) return failUpdate(holding, UNKNOWN, self);
  const cause = cells.map(({ ue }) => securityFault(self, ue, update)).find((fault) => fault !== undefined);
  if (cause) return failUpdate(holding, cause, self);
  self.serve(first.ue);
  self.ask(admitLtmUpdate, { candidates: handles(cells), neighbour: self.neighbour, newServingNode, update });
  return { ...holding, update };
}

function failUpdate(holding: LtmHolding, cause: Cause, self: Self): Next<LtmHolding> {
  const ngranNode2ID = holding.cells.length > 0 ? self.localId : undefined;
  self.send('LTMConfigurationUpdateFailure', { ngranNode1ID: holding.sourceId, ngranNode2ID, cause });
  return unlessEmpty(holding, 'refused');
}

/** Our cells that an update names by the id that we last gave for them. */
function namedIn(step: Step, update: LTMConfigurationUpdate): { key: string; held: TargetCell }[] {
  const keys = (update.ltmUpdatesToCandidateCellInformationList ?? []).flatMap((item) =>
    [item, ...(item.ltmueAssociation ?? [])].flatMap(({ candidateCellID: nr, lastTargetNGRANnodeUEXnAPID: id }) =>
      id === undefined ? [] : [ltmKey(id, cellName({ nr }))],
    ),
  );
  step.store.prefetch(ltmCells, keys);
  const found = keys.flatMap((key) => {
    const held = step.get(ltmCells, key);
    return held && step.get(ues, held.ue)?.state === 'expected' ? [{ key, held }] : [];
  });
  return [...new Map(found.map((one) => [one.held.cell, one])).values()];
}

/** The records move in one commit, so the association before cannot free what has become ours. */
function takeOver(holding: LtmHolding, update: LTMConfigurationUpdate, self: Self): LtmHolding {
  return namedIn(self, update).reduce((next, { key, held }) => {
    self.remove(ltmCells, key);
    for (const ref of self.get(ues, held.ue)?.mobility ?? []) self.signal(ref, 'takenOver', held.ue);
    updateUe(self, held.ue, () => ({ mobility: [self.ref], origin: { neighbour: self.neighbour } }));
    return keep(next, { ...held, hasStatus: false, dataCollection: undefined }, self);
  }, holding);
}

/** A candidate's context with the update's security, unless the UE would have none of the allowed algorithms. */
function updated(step: Step, ue: UeContext, update: LTMConfigurationUpdate): UeContext | undefined {
  const { ltmueSecurityCapabilities: nr, ltmUserPlaneSecurityInformationList: policies } =
    update.ltmueSecurityInformation ?? {};
  const capabilities = { ...ue.security.capabilities, ...(nr && pick(nr, NR_ALGORITHMS)) };
  const algorithms = chooseAlgorithms(step.config, capabilities);
  const fresh = update.ltmUpdatesToCandidateCellInformationList?.find(
    (item) => cellName({ nr: item.candidateCellID }) === ue.cell,
  )?.asSecurityInformation;
  const sessions = ue.sessions.map((session) => {
    const securityIndication = policies?.find((item) => item.pduSessionID === session.pduSessionId)?.securityIndication;
    return securityIndication ? { ...session, securityIndication } : session;
  });
  const key = fresh && { key: fresh.keyNGRANStar, ncc: fresh.ncc };
  return algorithms && { ...ue, sessions, security: { ...ue.security, ...key, capabilities, algorithms } };
}

const NR_ALGORITHMS = ['nrEncyptionAlgorithms', 'nrIntegrityProtectionAlgorithms'] as const;

function securityFault(step: Step, id: UeId, update: LTMConfigurationUpdate): Cause | undefined {
  const before = step.get(ues, id);
  if (before === undefined) return UNKNOWN;
  const ue = updated(step, before, update);
  if (ue === undefined) return { radioNetwork: 'encryption-and-or-integrity-protection-algorithms-not-supported' };
  return ue.sessions
    .map((session) => protectionFault(step, session.securityIndication, ue.security.algorithms))
    .find((fault) => fault !== undefined);
}
