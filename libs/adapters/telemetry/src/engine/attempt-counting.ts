/** Finds the attempts that an input began and ended. docs/observability.md says where each ending is counted. */
import type { Attempt, InputReport, MessageSummary, Outcome, Transition } from '@xnplane/engine';
import type { NeighbourCounters } from './neighbour-counters.ts';
import type { Verdict } from './verdicts.ts';

const NONE: readonly Attempt[] = [];

function counterpart(attempts: readonly Attempt[], { stage, cell }: Attempt): Attempt | undefined {
  for (const attempt of attempts) if (attempt.stage === stage && attempt.cell === cell) return attempt;
  return undefined;
}

function isRefusal({ type }: MessageSummary): boolean {
  return type === 'HandoverPreparationFailure' || type === 'SNodeAdditionRequestReject';
}

export interface Counted {
  readonly kind: Attempt['kind'] | undefined;
  /** Of the first attempt that failed. */
  readonly failure: Verdict | undefined;
}

export function countTransition(counters: NeighbourCounters, account: InputReport, transition: Transition): Counted {
  const { attempts, before, after, outcome, subject } = transition;
  if (attempts === undefined) return { kind: undefined, failure: undefined };
  const neighbour = subject.neighbour || 'unknown';
  const earlier = before ? attempts.inState(before) : NONE;
  const later = after ? attempts.inState(after) : NONE;
  let failure: Verdict | undefined;
  let refused = 0;
  for (const attempt of earlier) {
    if (attempt.succeeded) continue;
    const now = counterpart(later, attempt);
    if (now && !now.succeeded) continue;
    const ending = now ? undefined : endingOf(account, transition, attempt);
    if (ending === undefined || ending.result === 'completed') counters.succeeded(attempt, neighbour);
    else {
      counters.failed(attempt, neighbour, ending);
      failure ??= ending;
      refused++;
    }
  }
  for (const attempt of later) {
    const was = counterpart(earlier, attempt);
    if (!attempt.succeeded && (was === undefined || was.succeeded)) counters.requested(attempt, neighbour);
  }
  const last = before && outcome?.result === 'completed' ? attempts.onCompletion?.(before) : undefined;
  if (last && counterpart(earlier, last) === undefined) {
    counters.requested(last, neighbour);
    counters.succeeded(last, neighbour);
  }
  const kind = (later[0] ?? earlier[0])?.kind;
  // A request that is refused at once is in no state.
  for (let index = transition.first; index < transition.end; index++) {
    const fact = account.facts[index];
    if (fact?.within !== transition || fact.activity.kind !== 'sent' || !isRefusal(fact.activity.message)) continue;
    if (refused-- <= 0) countRefusal(counters, account, fact.activity.message, neighbour, kind);
  }
  return { kind, failure };
}

/** A message that was sent outside any machine refuses a request under overload, for a barred neighbour, or by clause 10. */
export function countLoose(
  counters: NeighbourCounters,
  account: InputReport,
  sent: MessageSummary,
  neighbour = 'unknown',
): void {
  const request = account.received?.type;
  const isRequest = request === 'HandoverRequest' || request === 'SNodeAdditionRequest';
  if (isRefusal(sent) || (isRequest && sent.type === 'ErrorIndication' && account.transitions.length === 0))
    countRefusal(counters, account, sent, neighbour, undefined);
}

function countRefusal(
  counters: NeighbourCounters,
  { received }: InputReport,
  { type, cause }: MessageSummary,
  neighbour: string,
  kind: Attempt['kind'] | undefined,
): void {
  const isAddition = type === 'SNodeAdditionRequestReject' || received?.type === 'SNodeAdditionRequest';
  const attempt: Attempt = {
    stage: 'resource-allocation',
    kind: isAddition ? 'addition' : (received?.variant ?? kind ?? 'immediate'),
  };
  const refusal: Verdict = { result: 'refused', cause };
  counters.requested(attempt, neighbour);
  counters.failed(attempt, neighbour, refusal);
}

/** A cell ends as the host is told, which may differ from how its machine does. */
function endingOf({ facts, received }: InputReport, transition: Transition, { cell }: Attempt): Verdict {
  let ending: Verdict | undefined = transition.outcome;
  let said: unknown;
  for (let index = transition.first; index < transition.end; index++) {
    const fact = facts[index];
    if (fact?.within !== transition) continue;
    const { activity } = fact;
    if (activity.kind === 'sent') said = activity.message.cause ?? said;
    else if (cell !== undefined && activity.kind === 'indication' && activity.name === 'handoverEnded') {
      const told = activity.payload as { cell: string; outcome: Outcome };
      if (told.cell === cell) ending = told.outcome;
    }
  }
  if (ending === undefined) return { result: 'failed', cause: said };
  // A replacement that the target refuses is cancelled too, and the target's cause says more than that of our cancel.
  const wasRefused = said && ending.result === 'refused' && received?.info?.kind === 'unsuccessfulOutcome';
  return wasRefused ? { result: 'refused', cause: received.cause } : ending;
}
