/** A question is open while its machine has the timer that waits for the host. */
import type { QuestionEvent } from '../envelopes.ts';
import type { Instance, Ref, Timer } from '../machine.ts';
import type { Outcome } from '../outcomes.ts';
import type { Store } from '../ports.ts';
import type { Topology } from '../topology.ts';
import { instanceKey } from './instances.ts';
import type { Transaction } from './transaction.ts';

/** What became of an answer. It is late if the time ran out, or the procedure no longer waits for it. */
export type Verdict = 'accepted' | 'late' | 'already-answered';

/** The outcome of a decision that has a command id. A service of an older release leaves the verdict out. */
export interface Judged extends Outcome {
  readonly verdict?: Verdict;
}

/** The numbers of the answered questions, as ascending runs. A host that answers in time leaves a single run. */
type Runs = readonly (readonly [first: number, last: number])[];

const ANSWERED = 'once/answered';
const MAX_RUNS = 256;

export function questionId(name: string, number: number, ref: Ref): string {
  return `${name}#${number}#${ref}`;
}

function answeredRuns(transaction: Transaction): Runs {
  return (transaction.getOwned(ANSWERED) as Runs | undefined) ?? [];
}

export function wasAnswered(transaction: Transaction, number: number): boolean {
  return answeredRuns(transaction).some(([first, last]) => first <= number && number <= last);
}

export function noteAnswered(transaction: Transaction, number: number): void {
  const runs = [...answeredRuns(transaction)];
  const at = runs.findLastIndex(([first]) => first < number) + 1;
  const below = runs[at - 1]?.[1] === number - 1 ? runs[at - 1] : undefined;
  const above = runs[at]?.[0] === number + 1 ? runs[at] : undefined;
  const joined = [below?.[0] ?? number, above?.[1] ?? number] as const;
  runs.splice(below ? at - 1 : at, (below ? 1 : 0) + (above ? 1 : 0), joined);
  transaction.setOwned(ANSWERED, runs.slice(-MAX_RUNS));
}

function questionsOf(ref: Ref, timers: readonly Timer[]): QuestionEvent[] {
  return timers.flatMap(({ event: name, question, asked, deadline }) =>
    asked && question !== undefined
      ? [{ kind: 'question', name, question: questionId(name, question, ref), deadline, ...asked }]
      : [],
  );
}

/** The questions that wait for an attached host and fall due by `until`, the most urgent first. */
export async function openQuestions(
  store: Pick<Store, 'due' | 'readOwned'>,
  topology: Topology,
  until: number,
): Promise<QuestionEvent[]> {
  const byPartition = topology.all().map(async (partition) => {
    const refs = (await store.due(partition, until)) as Ref[];
    const instances = (await store.readOwned(partition, refs.map(instanceKey))) as (Instance | undefined)[];
    return refs.flatMap((ref, index) => questionsOf(ref, instances[index]?.timers ?? []));
  });
  return (await Promise.all(byPartition)).flat().sort((a, b) => (a.deadline ?? 0) - (b.deadline ?? 0));
}
