/** What a source does in the same way for a handover of every kind. */

import type { Outcome, PeerId, Self } from '@xnplane/engine';
import { type CellName, cellName, rememberHandover, type UeId, ues } from '@xnplane/ran';
import type { Inbound } from '@xnplane/signalling';
import type { HandoverRequestAcknowledge, HandoverSuccess, ProcedureStageChoice } from '@xnplane/xnap';
import { handoverEnded, handoverSucceeded } from './host-contract.ts';

interface ToCell {
  readonly ue: UeId;
  readonly cell: CellName;
}

/** The target's id and its container have criticality ignore, but no handover can go on without both. */
export function usableTargetId(acknowledge: Inbound<'HandoverRequestAcknowledge'>): PeerId | undefined {
  return acknowledge.target2SourceNGRANnodeTranspContainer && acknowledge.targetNGRANnodeUEXnAPID;
}

/** 8.2.1.2: the list of admitted sessions is ignored for a UE without sessions, and so is any session in it that the UE does not have. */
export function admittedSessions(
  self: Self,
  ue: UeId,
  acknowledge: Pick<HandoverRequestAcknowledge, 'pduSessionResourcesAdmittedList'>,
): number[] {
  const admitted = new Set(acknowledge.pduSessionResourcesAdmittedList?.map(({ pduSessionId }) => pduSessionId));
  return (self.get(ues, ue)?.sessions ?? []).map(({ pduSessionId }) => pduSessionId).filter((id) => admitted.has(id));
}

export function sendEarlyStatus(self: Self, targetId: PeerId, procedureStage: ProcedureStageChoice): void {
  self.send('EarlyStatusTransfer', {
    sourceNGRANnodeUEXnAPID: self.localId,
    targetNGRANnodeUEXnAPID: targetId,
    procedureStage,
  });
}

export function tellSuccess(
  self: Self,
  { ue, cell, sessions, daps }: ToCell & { readonly sessions: readonly number[]; readonly daps: readonly number[] },
  { accessedPSCellID: nr }: HandoverSuccess,
): void {
  self.tell(handoverSucceeded, { ue, cell, neighbour: self.neighbour, psCell: nr && cellName({ nr }), sessions, daps });
}

export function tellEnded(
  self: Self,
  { ue, cell, mobilityInformation }: ToCell & { readonly mobilityInformation?: number | undefined },
  wasPrepared: boolean,
  outcome: Outcome,
): void {
  if (wasPrepared) {
    const { cell: sourceCell, cRnti } = self.get(ues, ue) ?? {};
    const { result } = outcome;
    rememberHandover(self, { role: 'source', ue, result, sourceCell, targetCell: cell, cRnti, mobilityInformation });
  }
  self.tell(handoverEnded, { ue, role: 'source', cell, neighbour: self.neighbour, outcome });
}
