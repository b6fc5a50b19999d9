/** Which of its cells a secondary node uses, or prepares, for a UE. */
import { Rejection, type Step } from '@xnplane/engine';
import {
  type CellName,
  cellName,
  cellNameOfGlobalId,
  neighbourCells,
  networksOfOwnCell,
  type OwnCell,
  ownCells,
  sameSlice,
  scgFault,
  slicesOf,
} from '@xnplane/ran';
import type {
  CPAInformationAck,
  GlobalNGRANCellID,
  LTMPSCellInformationAddReq,
  LTMPSCellPreparedList,
  SNSSAI,
} from '@xnplane/xnap';
import type { Stored } from '../state/configuration.ts';
import { cellsOf, psCellItems } from '../state/exchanges.ts';
import { orNone, without } from '../state/lists.ts';

/**
 * 8.3.1.2, 8.3.3.2: the cells that the Mobility Restriction List leaves the UE, the neighbours of its PCell first.
 * A dormant cell takes no UE, unless that is `present` there.
 */
export function allowedCells(step: Step, { mobilityRestrictionList, pCellID }: Stored, present?: CellName): OwnCell[] {
  const allowed = ownCells(step).filter(
    (cell) => (!cell.dormant || cell.name === present) && !scgFault(mobilityRestrictionList, networksOfOwnCell(cell)),
  );
  const near = allowed.length > 1 && pCellID ? neighboursOf(step, pCellID) : [];
  return allowed.sort((a, b) => Number(near.includes(b.name)) - Number(near.includes(a.name)));
}

/** The NR neighbours that the master has announced for one of its cells. */
function neighboursOf(step: Step, id: GlobalNGRANCellID): CellName[] {
  const cell = step.get(neighbourCells, cellNameOfGlobalId(id));
  return (cell?.nr ?? cell?.eutra)?.neighbourInfoNR?.map(({ nrCgi }) => cellName({ nr: nrCgi })) ?? [];
}

/** The cell that the host names, or else the first that has the most of the slices. */
export function choosePsCell(
  step: Step,
  allowed: readonly OwnCell[],
  slices: readonly SNSSAI[],
  named: CellName | undefined,
): OwnCell | undefined {
  if (named !== undefined) {
    const cell = allowed.find(({ name }) => name === named);
    if (!cell) throw new Rejection('invalid', `${named} is not a cell of this node that the UE may use`);
    return cell;
  }
  const served = (tac: number): number => {
    const own = slicesOf(step, tac);
    return slices.filter((slice) => own.some((other) => sameSlice(slice, other))).length;
  };
  const [best] = [...new Set(allowed.map(({ tac }) => tac))].sort((a, b) => served(b) - served(a));
  return allowed.find(({ tac }) => tac === best);
}

/** Only an NR cell can be a candidate. `suggested` are the only ones that LTM may prepare. */
export function chooseCandidates(
  allowed: readonly OwnCell[],
  max: number,
  suggested: readonly CellName[] | undefined,
  named: readonly CellName[] | undefined,
): CellName[] {
  const possible = allowed
    .map(({ name }) => name)
    .filter((name) => name.startsWith('nr:') && (suggested?.includes(name) ?? true));
  const [impossible] = without(named ?? [], possible);
  if (impossible !== undefined) throw new Rejection('invalid', `${impossible} cannot be a candidate`);
  if ((named?.length ?? 0) > max) throw new Rejection('invalid', `the master allows ${max} candidates`);
  return (named ?? possible).slice(0, Math.min(max, 8));
}

export function suggestedCells(request: LTMPSCellInformationAddReq | undefined): CellName[] | undefined {
  return request && cellsOf(request.suggestedLTMCandidatePSCellList);
}

/** 8.3.1.2: the list with other information says that subsequent CPAC is accepted. */
export function candidateLists(cells: readonly CellName[], subsequent: boolean): CPAInformationAck {
  return {
    candidatePscells: psCellItems(cells),
    cpaccandidatePSCellsWotherInfoList: subsequent ? psCellItems(cells) : undefined,
  };
}

/** A switch between our own cells needs no new key, so they share one id. */
export function ltmCells(
  cells: readonly CellName[],
  request: LTMPSCellInformationAddReq,
): LTMPSCellPreparedList | undefined {
  const [ltmNoSecurityChangeID = 1] = request.proposedLTMNoSecurityChangeIDList;
  return orNone(psCellItems(cells).map((item) => ({ ...item, ltmNoSecurityChangeID })));
}
