/** What the old node makes of the identities in a RETRIEVE UE CONTEXT REQUEST. */
import type { Step } from '@xnplane/engine';
import {
  type CellName,
  cellNamesOf,
  type NodeName,
  neighbourCells,
  ownCells,
  type RadioIdentity,
  radioIdentityOf,
  rntiKeys,
  type UeId,
  uesByRnti,
} from '@xnplane/ran';
import type { NGRANCellIdentity, UEContextID } from '@xnplane/xnap';

/** 9.2.3.40. Cells on different frequencies may share a PCI, so only the MAC-I tells which of these UEs it is. */
export function uesNamedBy(step: Step, id: UEContextID): UeId[] {
  const keys = keysOf(step, id);
  step.store.prefetch(uesByRnti, keys);
  return keys.flatMap((key) => step.get(uesByRnti, key) ?? []);
}

function keysOf(step: Step, { rrcResume, rrrcReestablishment }: UEContextID): string[] {
  const { iRNTIFull, iRNTIShort } = rrcResume?.iRnti ?? {};
  if (iRNTIFull !== undefined) return [rntiKeys.full(iRNTIFull)];
  if (iRNTIShort !== undefined) return [rntiKeys.short(iRNTIShort)];
  if (rrrcReestablishment === undefined) return [];
  const { cRnti, failureCellPCI } = rrrcReestablishment;
  const pci = step.config.node.type === 'gnb' ? failureCellPCI.nr : failureCellPCI.eUtra;
  return ownCells(step).flatMap((cell) => (cell.pci === pci ? [rntiKeys.inCell(cell.name, cRnti)] : []));
}

/** The request gives the new cell without its PLMN, which as a rule is the neighbour's own. */
export function newCellOf(
  step: Step,
  neighbour: NodeName,
  { nr, eUtra }: NGRANCellIdentity,
): { cell: CellName | undefined; target: RadioIdentity | undefined } {
  const [start, end] = [nr === undefined ? 'eutra:' : 'nr:', `:${nr ?? eUtra}`];
  const likely = start + neighbour.split(':')[1] + end;
  const cell =
    step.get(neighbourCells, likely)?.neighbour === neighbour
      ? likely
      : cellNamesOf(step, neighbour).find((name) => name.startsWith(start) && name.endsWith(end));
  const served = cell === undefined ? undefined : step.get(neighbourCells, cell);
  return { cell, target: served && radioIdentityOf(served) };
}
