/** What a target checks in the host's answer to `admitHandover`, and what it takes from it into the UE's context. */
import type { Self, Step } from '@xnplane/engine';
import { type CellName, cellName, renameUe, type UeId, ues } from '@xnplane/ran';
import { storeAlgorithms, strayName, unfitAlgorithms } from '../context/admission-answer.ts';
import { type Admitted, type Asked, finalAdmission } from './acknowledge.ts';
import type { HandoverKind } from './host-contract.ts';

interface Admitting {
  readonly ue: UeId;
  readonly cell: CellName;
  readonly keepsSecondary?: boolean | undefined;
}

/** Why the answer cannot be acted on, if it cannot. */
export function answerFault(
  step: Step,
  kind: HandoverKind,
  { ue, cell, keepsSecondary }: Admitting,
  asked: Asked,
  answer: Admitted,
): string | undefined {
  const cho = answer.ies?.choinformationAck;
  if (cho && kind !== 'conditional') return 'ies.choinformationAck is for a conditional handover';
  if (cho && cellName(cho.requestedTargetCellGlobalID) !== cell)
    return `ies.choinformationAck must name the requested cell ${cell}`;
  if (answer.ue !== undefined && step.get(ues, answer.ue)) return `there is already a UE ${answer.ue}`;
  // The association with the secondary node is in the partition of the handle under which it began.
  if (answer.ue !== undefined && keepsSecondary) return 'a UE that keeps its secondary node keeps its handle too';
  return (
    strayName(asked.admission, answer) ??
    (answer.algorithms && unfitAlgorithms(step, ue, finalAdmission(asked, answer), answer.algorithms))
  );
}

/** Stores the host's algorithms and its handle, and gives the handle that the UE has from now on. */
export function adoptUe(self: Self, ue: UeId, { ue: own, algorithms }: Admitted): UeId {
  storeAlgorithms(self, ue, algorithms);
  // A UE that has just been released is still here for its association, whose abort follows.
  if (own === undefined || self.get(ues, ue) === undefined) return ue;
  renameUe(self, ue, own);
  self.serve(own);
  return own;
}
