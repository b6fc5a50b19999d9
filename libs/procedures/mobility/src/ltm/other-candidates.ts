/** What a serving node tells one LTM candidate node about the candidates at the others (8.6.1.2, 8.6.3.2). */

import type { Step } from '@xnplane/engine';
import { cellName, type NodeName, neighbourCells, nrCgi, type UeContext } from '@xnplane/ran';
import type { LTMUEAssociationInformationList } from '@xnplane/xnap';
import { candidateFor } from '../handover/candidates.ts';
import type { CandidateSet, UnderWay } from '../handover/under-way.ts';
import { type CellForwarding, inheritedForwarding, MAX_LTM_CELLS } from './forwarding.ts';
import { preparedOf } from './source.ts';

export function ltmSetsBeside({ sets }: UnderWay, neighbour: NodeName): CandidateSet[] {
  return sets.filter((set) => set.state.kind === 'ltm' && set.neighbour !== neighbour);
}

/** The candidates that the last source left, and that this node has neither taken over nor prepared anew. */
function notTakenOver(
  step: Step,
  { origin }: UeContext,
  sets: readonly CandidateSet[],
  neighbour: NodeName,
): LTMUEAssociationInformationList {
  return (origin?.ltmCandidates ?? []).filter(({ candidateCellID: nr }) => {
    const cell = cellName({ nr });
    return (
      step.get(neighbourCells, cell)?.neighbour !== neighbour && !sets.some(({ state }) => candidateFor(state, cell))
    );
  });
}

export function associationsBeside(step: Step, found: UnderWay, neighbour: NodeName): LTMUEAssociationInformationList {
  const sets = ltmSetsBeside(found, neighbour);
  const own = sets.flatMap(({ state }) =>
    preparedOf(state).flatMap(({ cell, targetId }) =>
      targetId === undefined ? [] : [{ candidateCellID: nrCgi(cell), lastTargetNGRANnodeUEXnAPID: targetId }],
    ),
  );
  return [...own, ...notTakenOver(step, found.context, sets, neighbour)].slice(0, MAX_LTM_CELLS);
}

export function forwardingBeside(step: Step, found: UnderWay, neighbour: NodeName): CellForwarding[] {
  const sets = ltmSetsBeside(found, neighbour);
  const own = sets.flatMap(({ state }) =>
    preparedOf(state).map(({ cell, terms }) => ({ cell, sessions: terms?.forwarding ?? [] })),
  );
  const left = notTakenOver(step, found.context, sets, neighbour).map(({ candidateCellID: nr }) => cellName({ nr }));
  return [...own, ...left.map((cell) => ({ cell, sessions: inheritedForwarding(found.context, cell) }))];
}
