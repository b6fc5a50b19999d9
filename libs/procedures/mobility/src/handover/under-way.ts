/** What a source's commands need to know of a UE's associations. They run in the partition that holds them. */

import { type Ref, Rejection, type Step } from '@xnplane/engine';
import { type CellName, requireUe, type UeContext, type UeId } from '@xnplane/ran';
import { running } from '../context/associations.ts';
import { type CandidateEvents, type CandidateSource, candidateSource } from './candidate-source.ts';
import { type CandidateKind, candidateFor, isPending } from './candidates.ts';

export interface CandidateSet {
  readonly ref: Ref<CandidateEvents>;
  readonly neighbour: string;
  readonly state: CandidateSource;
}

export interface UnderWay {
  readonly context: UeContext;
  /** The associations whose candidates wait for the UE. */
  readonly sets: readonly CandidateSet[];
  /** The association through which the UE is moving: an immediate handover, an executed candidate or a retrieval. */
  readonly moving: Ref | undefined;
}

export function underWay(step: Step, ue: UeId): UnderWay {
  const context = requireUe(step, ue);
  const sets = running(step, candidateSource, context.mobility)
    .filter(({ state }) => state.name !== 'left')
    .map(({ ref, state }) => ({ ref, state, neighbour: step.instance(ref)?.neighbour ?? '' }));
  return { context, sets, moving: context.mobility.find((ref) => !sets.some((set) => set.ref === ref)) };
}

/** A connected UE that is not on its way anywhere. */
export function requireSettled(step: Step, ue: UeId): UnderWay {
  const found = underWay(step, ue);
  if (found.context.state === 'inactive') throw new Rejection('wrong-state', `${ue} is inactive`);
  if (found.moving) throw new Rejection('wrong-state', `a handover or a retrieval of ${ue} is under way`);
  return found;
}

/** 5.2: one procedure at a time. Only preparations of one kind may run beside each other (8.2.1.1). */
export function requireNoProcedure(ue: UeId, sets: readonly CandidateSet[], beside?: CandidateKind): void {
  const busy = sets.some(
    ({ state }) =>
      (state.name === 'ltm' && state.awaits) || (state.kind !== beside && state.candidates.some(isPending)),
  );
  if (busy) throw new Rejection('wrong-state', `another procedure of ${ue} is under way`);
}

export function requireSetOf(sets: readonly CandidateSet[], cell: CellName, kind: CandidateKind): CandidateSet {
  const set = sets.find(({ state }) => state.kind === kind && candidateFor(state, cell));
  if (set === undefined) throw new Rejection('not-found', `${cell} is no ${kind} candidate of this UE`);
  return set;
}
