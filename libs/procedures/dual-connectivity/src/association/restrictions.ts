/** The Mobility Restriction List, applied to the cells of a neighbour that is to be a secondary node (8.2.1.2, 8.3.1.2). */

import type { Step } from '@xnplane/engine';
import {
  accessesOf,
  barsScgRat,
  type CellName,
  cellNamesOf,
  type NodeName,
  neighbourCells,
  neighbours,
  scgFault,
} from '@xnplane/ran';
import type { MobilityRestrictionList } from '@xnplane/xnap';

/** A node may have cells that it has not announced. */
function listsAllCells(step: Step, neighbour: NodeName): boolean {
  const details = step.get(neighbours, neighbour)?.details;
  return !details?.partialListIndicatorNR && !details?.partialListIndicatorEUTRA;
}

/** A cell that is not known is for its own node to judge. */
export function cellFault(step: Step, mrl: MobilityRestrictionList | undefined, name: CellName): string | undefined {
  const cell = step.get(neighbourCells, name);
  return cell && scgFault(mrl, accessesOf(cell));
}

/** Why the UE may use none of the neighbour's cells, or none of those `suggested`, if that is so. */
export function nodeFault(
  step: Step,
  mrl: MobilityRestrictionList | undefined,
  neighbour: NodeName,
  suggested: readonly CellName[] | undefined,
): string | undefined {
  if (barsScgRat(mrl, neighbour.startsWith('gnb') ? 'nr' : 'eutra')) return 'its RAT is restricted';
  if (!suggested && !listsAllCells(step, neighbour)) return undefined;
  const names = suggested ?? cellNamesOf(step, neighbour);
  // The first cell nearly always settles it, so the others are read only if it is barred.
  const fault = names[0] && cellFault(step, mrl, names[0]);
  if (!fault) return undefined;
  step.store.prefetch(neighbourCells, names);
  return names.every((name) => cellFault(step, mrl, name)) ? fault : undefined;
}
