/**
 * HANDOVER PREPARATION FAILURE for a candidate cell (8.2.1.3). Some targets leave out the Requested Target Cell ID.
 * With several requests out, such a failure is matched only when the other answers leave no doubt which it is for.
 */
import type { Self } from '@xnplane/engine';
import { cellName, same } from '@xnplane/ran';
import type { Inbound } from '@xnplane/signalling';
import type { Cause } from '@xnplane/xnap';
import {
  answeredCandidate,
  type Candidate,
  type Candidates,
  type CandidateWaits,
  cancel,
  drop,
  withCandidate,
} from './candidates.ts';

export const CANCELLED: Cause = { radioNetwork: 'procedure-cancelled' };

export function takeFailure<S extends Candidates>(
  state: S,
  { cause, requestedTargetCellGlobalID: named }: Inbound<'HandoverPreparationFailure'>,
  self: Self<CandidateWaits>,
): S {
  const candidate = answeredCandidate(state, named && cellName(named));
  if (candidate) return matchUnnamedFailures(refuse(state, candidate, cause, self), self);
  const among = unanswered(state).map(({ cell }) => cell);
  // After a request was cancelled unanswered, the failure may be its late answer.
  if (named || among.length === 0 || state.abandoned?.length) return state;
  return matchUnnamedFailures({ ...state, unnamed: [...(state.unnamed ?? []), { cause, among }] }, self);
}

/**
 * Follows every answer. A request that was out at one failure and is out still was so at each later one, so the first
 * n failures are matched once only n requests remain for the last of them.
 */
export function matchUnnamedFailures<S extends Candidates>(state: S, self: Self<CandidateWaits>): S {
  if (!state.unnamed?.length) return state;
  const out = unanswered(state);
  const unnamed = state.unnamed
    .map(({ cause, among }) => ({ cause, among: among.filter((name) => out.some(({ cell }) => cell === name)) }))
    .filter(({ among }) => among.length > 0);
  const matched = unnamed.slice(0, unnamed.findIndex(({ among }, index) => among.length <= index + 1) + 1);
  const last = matched.at(-1);
  if (last === undefined) return { ...state, unnamed };
  // Where the causes differ, nothing says which cell had which.
  const cause = matched.every((failure) => same(failure.cause, last.cause)) ? last.cause : undefined;
  const refused = out.filter(({ cell }) => last.among.includes(cell));
  const rest: S = { ...state, unnamed: unnamed.slice(matched.length) };
  return matchUnnamedFailures(
    refused.reduce((next, candidate) => refuse(next, candidate, cause, self), rest),
    self,
  );
}

function unanswered({ candidates }: Candidates): Candidate[] {
  return candidates.filter(({ stage }) => stage === 'preparing');
}

function refuse<S extends Candidates>(
  state: S,
  candidate: Candidate,
  cause: Cause | undefined,
  self: Self<CandidateWaits>,
): S {
  if (candidate.targetId === undefined) return drop(state, [candidate], { result: 'refused', cause }, self);
  // The standard leaves open whether a refused replacement has removed the preparation before it.
  self.settle({ result: 'refused', cause }, candidate.cell);
  const earlier: Candidate = { ...candidate, stage: 'prepared' };
  return cancel(withCandidate(state, earlier), [earlier], 'refused', CANCELLED, self);
}
