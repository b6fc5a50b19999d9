/** A RAN Paging Area (9.2.3.38), and who serves it. */

import type { Step } from '@xnplane/engine';
import {
  broadcastsPlmn,
  type CellName,
  cellNameOfGlobalId,
  cellNameSchema,
  cellNamesOf,
  globalCellId,
  type Neighbour,
  type NodeName,
  neighbourCells,
  neighbourNames,
  neighbours,
  ownCell,
  ownCells,
  plmnIdentity,
} from '@xnplane/ran';
import { xnapValue } from '@xnplane/signalling';
import type { RANAreaID, RANPagingArea } from '@xnplane/xnap';
import { z } from 'zod';

/** Cells of one RAT and PLMN, or RAN areas of the node's PLMN. */
export const areaSchema = z.union(
  [
    z.strictObject({
      cells: z
        .array(cellNameSchema)
        .min(1)
        .max(32)
        .refine(
          (cells) => new Set(cells.map((name) => name.slice(0, name.lastIndexOf(':')))).size === 1,
          'must be cells of one RAT and one PLMN',
        ),
    }),
    z.strictObject({ ranAreas: z.array(xnapValue('RANAreaID')).min(1).max(16) }),
  ],
  { error: 'must have either cells, 1 to 32 of one RAT and one PLMN, or ranAreas, 1 to 16' },
);

export function pagingArea(step: Step, area: z.output<typeof areaSchema>): RANPagingArea {
  if ('ranAreas' in area)
    return { plmnIdentity: plmnIdentity(step.config.node.plmn), ranPagingAreaChoice: { ranAreaIDList: area.ranAreas } };
  const ids = area.cells.map(globalCellId);
  return {
    plmnIdentity: ids[0]?.plmnId ?? 0,
    ranPagingAreaChoice: { cellList: ids.map(({ ngRANCellId }) => ngRANCellId) },
  };
}

function listedCells({ plmnIdentity: plmnId, ranPagingAreaChoice }: RANPagingArea): CellName[] {
  return [...new Set(ranPagingAreaChoice.cellList?.map((ngRANCellId) => cellNameOfGlobalId({ plmnId, ngRANCellId })))];
}

/** A cell without a RAN area code is in every RAN area of its tracking area: a page too many costs less than one lost. */
function isIn(areas: readonly RANAreaID[], cell: RANAreaID): boolean {
  return areas.some(({ tac, ranac }) => tac === cell.tac && (ranac === undefined || ranac === (cell.ranac ?? ranac)));
}

export function ownCellsIn(step: Step, area: RANPagingArea): CellName[] {
  const areas = area.ranPagingAreaChoice.ranAreaIDList;
  const cells = areas
    ? ownCells(step).filter((cell) => broadcastsPlmn(cell, area.plmnIdentity) && isIn(areas, cell))
    : listedCells(area).flatMap((name) => ownCell(step, name) ?? []);
  return cells.filter((cell) => !cell.dormant).map(({ name }) => name);
}

export function neighboursIn(step: Step, area: RANPagingArea): NodeName[] {
  const areas = area.ranPagingAreaChoice.ranAreaIDList;
  if (areas === undefined) {
    const cells = listedCells(area);
    step.store.prefetch(neighbourCells, cells);
    return [...new Set(cells.flatMap((name) => step.get(neighbourCells, name)?.neighbour ?? []))];
  }
  const names = neighbourNames(step);
  step.store.prefetch(neighbours, names);
  return names.filter((name) => {
    const neighbour = step.get(neighbours, name);
    return neighbour !== undefined && serves(step, neighbour, area.plmnIdentity, areas);
  });
}

/** A neighbour's tracking areas decide. Its cells are read only for a RAN area code, and only if it has listed them all. */
function serves(step: Step, neighbour: Neighbour, plmn: number, all: readonly RANAreaID[]): boolean {
  const { name, cellCount, configuredTacs, details } = neighbour;
  const areas = all.filter((area) => plmnsIn(neighbour, area.tac).includes(plmn));
  if (areas.length === 0) return false;
  const partial =
    cellCount === 0 || configuredTacs || details.partialListIndicatorNR || details.partialListIndicatorEUTRA;
  if (partial || areas.some(({ ranac }) => ranac === undefined)) return true;
  const cells = cellNamesOf(step, name);
  step.store.prefetch(neighbourCells, cells);
  return cells.some((cellName) => {
    const cell = step.get(neighbourCells, cellName);
    const info = cell?.nr?.servedCellInfoNR ?? cell?.eutra?.servedCellInfoEUTRA;
    return info !== undefined && isIn(areas, info);
  });
}

/** A tracking area that only a configured cell has is taken to be of the neighbour's own PLMN. */
function plmnsIn({ name, configuredTacs, details }: Neighbour, tac: number): number[] {
  const announced = details.taiSupportList?.filter((area) => area.tac === tac) ?? [];
  if (announced.length === 0 && configuredTacs?.includes(tac)) return [plmnIdentity(name.split(':')[1] ?? '')];
  return announced.flatMap(({ broadcastPLMNs }) => broadcastPLMNs.map(({ plmnId }) => plmnId));
}
