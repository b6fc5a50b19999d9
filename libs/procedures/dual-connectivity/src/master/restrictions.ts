/** The Mobility Restriction List, applied to the choice of a secondary node (8.2.1.2). */

import { Rejection, type Step } from '@xnplane/engine';
import {
  accessesOf,
  barsScgRat,
  type CellName,
  cellNamesOf,
  type NodeName,
  neighbourCells,
  neighbours,
  scgFault,
  ues,
} from '@xnplane/ran';
import type { Addition } from './host-contract.ts';

type Choice = Pick<Addition, 'ue' | 'neighbour' | 'conditional'>;

/** A node may have cells that it has not announced. */
function listsAllCells(step: Step, neighbour: NodeName): boolean {
  const details = step.get(neighbours, neighbour)?.details;
  return !details?.partialListIndicatorNR && !details?.partialListIndicatorEUTRA;
}

/** Why the UE may use none of the neighbour's cells, if that is so. Which of them it gets is the secondary's choice. */
export function restrictionOn(step: Step, { ue, neighbour, conditional }: Choice): string | undefined {
  const mrl = step.get(ues, ue)?.stored.mrl;
  if (barsScgRat(mrl, neighbour.startsWith('gnb') ? 'nr' : 'eutra')) return 'its RAT is restricted';
  const suggested = conditional?.kind === 'ltm' ? conditional.cells : undefined;
  if (!suggested && !listsAllCells(step, neighbour)) return undefined;
  const faultIn = (name: CellName): string | undefined => {
    const cell = step.get(neighbourCells, name);
    return cell && scgFault(mrl, accessesOf(cell));
  };
  const names = suggested ?? cellNamesOf(step, neighbour);
  // The first cell nearly always settles it, so the others are read only if it is barred.
  const fault = names[0] && faultIn(names[0]);
  if (!fault) return undefined;
  step.store.prefetch(neighbourCells, names);
  return names.every(faultIn) ? fault : undefined;
}

export function requireUnrestricted(step: Step, choice: Choice): void {
  const fault = restrictionOn(step, choice);
  if (fault) throw new Rejection('not-allowed', `${choice.ue} may use no cell of ${choice.neighbour}: ${fault}`);
}
