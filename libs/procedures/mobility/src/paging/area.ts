/** A RAN Paging Area (9.2.3.38), and who serves it. */

import type { Step } from '@xnplane/engine';
import {
  type Access,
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
  ownCells,
  plmnIdentity,
  plmnText,
} from '@xnplane/ran';
import { xnapValue } from '@xnplane/signalling';
import type { RANAreaID, RANPagingArea } from '@xnplane/xnap';
import { z } from 'zod';
import { type Identity, identitiesOf, identitiesOfOwnCell } from './identities.ts';

/** Cells of one RAT and PLMN, or RAN areas of one PLMN. */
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
    z.strictObject({
      ranAreas: z.array(xnapValue('RANAreaID')).min(1).max(16),
      plmn: z
        .string()
        .regex(/^\d{3}-\d{2,3}$/, 'must be like 001-01')
        .optional(),
    }),
  ],
  { error: 'must have either cells, 1 to 32 of one RAT and one PLMN, or ranAreas, 1 to 16' },
);

/** Which networks of a cell are worth paging in. Without it, all are. */
export type Usable = ((access: Access) => boolean) | undefined;

/** RAN areas for which the host names no PLMN are of `plmn`. */
export function pagingArea(area: z.output<typeof areaSchema>, plmn: number): RANPagingArea {
  if ('ranAreas' in area)
    return {
      plmnIdentity: area.plmn ? plmnIdentity(area.plmn) : plmn,
      ranPagingAreaChoice: { ranAreaIDList: area.ranAreas },
    };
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

function holds(
  { plmnIdentity: plmn, ranPagingAreaChoice }: RANPagingArea,
  identities: readonly Identity[],
  usable: Usable,
): boolean {
  const { ranAreaIDList: areas, cellList } = ranPagingAreaChoice;
  const isListed = ({ rat, id }: Identity): boolean =>
    cellList?.some(({ nr, eUtra }) => id === (rat === 'nr' ? nr : eUtra)) ?? false;
  return identities.some(
    (one) => one.plmn === plmn && (areas ? isIn(areas, one) : isListed(one)) && (usable?.(one) ?? true),
  );
}

export function ownCellsIn(step: Step, area: RANPagingArea, usable?: Usable): CellName[] {
  const listed = listedCells(area);
  return ownCells(step)
    .filter((cell) => !cell.dormant && isPaged(area, identitiesOfOwnCell(cell), listed.includes(cell.name), usable))
    .map(({ name }) => name);
}

/** A cell that is listed by its name is in the area, whatever PLMNs it broadcasts. */
function isPaged(area: RANPagingArea, identities: readonly Identity[], byName: boolean, usable: Usable): boolean {
  return byName ? !usable || identities.some(usable) : holds(area, identities, usable);
}

export function neighboursIn(step: Step, area: RANPagingArea, usable?: Usable): NodeName[] {
  const areas = area.ranPagingAreaChoice.ranAreaIDList;
  if (areas)
    return allNeighbours(step)
      .filter((neighbour) => serves(step, neighbour, area, areas, usable))
      .map(({ name }) => name);
  const listed = listedCells(area);
  step.store.prefetch(neighbourCells, listed);
  const known = listed.flatMap((name) => step.get(neighbourCells, name) ?? []);
  // The networks of a cell that is only configured are not known.
  const byName = known.filter((cell) => cell.configuredBy || isPaged(area, identitiesOf(cell), true, usable));
  // A shared cell is named by its first PLMN, so under any other it is found only by what it broadcasts.
  const sharing = (known.length < listed.length ? allNeighbours(step) : []).filter(
    (neighbour) => sharesWith(neighbour, area.plmnIdentity) && hasCellIn(step, neighbour, area, usable),
  );
  return [...new Set([...byName.map(({ neighbour }) => neighbour), ...sharing.map(({ name }) => name)])];
}

function allNeighbours(step: Step): Neighbour[] {
  const names = neighbourNames(step);
  step.store.prefetch(neighbours, names);
  return names.flatMap((name) => step.get(neighbours, name) ?? []);
}

function sharesWith({ name, details }: Neighbour, plmn: number): boolean {
  const broadcasts = details.taiSupportList?.some(({ broadcastPLMNs }) =>
    broadcastPLMNs.some(({ plmnId }) => plmnId === plmn),
  );
  return broadcasts === true && name.split(':')[1] !== plmnText(plmn);
}

function hasCellIn(step: Step, { name }: Neighbour, area: RANPagingArea, usable: Usable): boolean {
  const cells = cellNamesOf(step, name);
  step.store.prefetch(neighbourCells, cells);
  return cells.some((cellName) => {
    const cell = step.get(neighbourCells, cellName);
    return cell !== undefined && holds(area, identitiesOf(cell), usable);
  });
}

/**
 * A neighbour's tracking areas decide. Its cells are read only for a RAN area code or a restricted UE, and only if it
 * has listed them all.
 */
function serves(
  step: Step,
  neighbour: Neighbour,
  area: RANPagingArea,
  all: readonly RANAreaID[],
  usable: Usable,
): boolean {
  const { cellCount, configuredTacs, details } = neighbour;
  const areas = all.filter(({ tac }) => plmnsIn(neighbour, tac).includes(area.plmnIdentity));
  if (areas.length === 0) return false;
  const partial =
    cellCount === 0 || configuredTacs || details.partialListIndicatorNR || details.partialListIndicatorEUTRA;
  if (partial || (!usable && areas.some(({ ranac }) => ranac === undefined))) return true;
  return hasCellIn(step, neighbour, area, usable);
}

/** A tracking area that only a configured cell has is taken to be of the neighbour's own PLMN. */
function plmnsIn({ name, configuredTacs, details }: Neighbour, tac: number): number[] {
  const announced = details.taiSupportList?.filter((area) => area.tac === tac) ?? [];
  if (announced.length === 0 && configuredTacs?.includes(tac)) return [plmnIdentity(name.split(':')[1] ?? '')];
  return announced.flatMap(({ broadcastPLMNs }) => broadcastPLMNs.map(({ plmnId }) => plmnId));
}
