/** The phases of a handover that TS 28.552 5.1.1.6 counts, as the states of its machines show them. */
import { type Attempt, attemptsOf, type Definition } from '@xnplane/engine';
import { candidateSource } from './candidate-source.ts';
import { sourceHandover } from './source.ts';
import { TARGET_HANDOVER } from './target-state.ts';

const kindWith = (daps: readonly number[]): Attempt['kind'] => (daps.length > 0 ? 'daps' : 'immediate');

/** A preparation is a DAPS one if DAPS was asked for, and an execution if the target has accepted it. */
const atSource = attemptsOf(sourceHandover, {
  inState({ name, daps }) {
    if (name === 'describing') return [];
    const kind = kindWith(daps);
    if (name === 'preparing') return [{ stage: 'preparation', kind }];
    return [
      { stage: 'preparation', kind, succeeded: true },
      { stage: 'execution', kind },
    ];
  },
});

/** The UE decides when to go to a candidate, so the source knows of an execution only once the UE has arrived. */
const atCandidateSource = attemptsOf(candidateSource, {
  inState({ name, kind, candidates }) {
    const preparations = candidates
      .filter(({ stage }) => stage === 'preparing' || stage === 'prepared')
      .map(({ cell, stage }): Attempt => ({ stage: 'preparation', kind, cell, succeeded: stage === 'prepared' }));
    return name === 'left' ? [...preparations, { stage: 'execution', kind }] : preparations;
  },
  onCompletion: ({ kind }) => ({ stage: 'execution', kind }),
});

const atTarget = attemptsOf(TARGET_HANDOVER, {
  inState: ({ kind, cells }) =>
    cells.map(({ cell, asked, daps }) => ({
      stage: 'resource-allocation',
      kind: kind === 'immediate' ? kindWith(asked?.daps ?? daps) : kind,
      cell,
      succeeded: asked === undefined,
    })),
});

export const handoverAttempts: readonly Definition[] = [atSource, atCandidateSource, atTarget];
