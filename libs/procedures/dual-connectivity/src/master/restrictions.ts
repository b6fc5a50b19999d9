/** The Mobility Restriction List, applied to the master's choice of a secondary node (8.2.1.2). */

import { Rejection, type Step } from '@xnplane/engine';
import { ues } from '@xnplane/ran';
import { nodeFault } from '../association/restrictions.ts';
import type { Addition } from './host-contract.ts';

type Choice = Pick<Addition, 'ue' | 'neighbour' | 'conditional'>;

/** Why the UE may use none of the neighbour's cells, if that is so. Which of them it gets is the secondary's choice. */
export function restrictionOn(step: Step, { ue, neighbour, conditional }: Choice): string | undefined {
  const suggested = conditional?.kind === 'ltm' ? conditional.cells : undefined;
  return nodeFault(step, step.get(ues, ue)?.stored.mrl, neighbour, suggested);
}

export function requireUnrestricted(step: Step, choice: Choice): void {
  const fault = restrictionOn(step, choice);
  if (fault) throw new Rejection('not-allowed', `${choice.ue} may use no cell of ${choice.neighbour}: ${fault}`);
}
