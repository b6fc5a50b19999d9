import type { Attempt, FailureCount, HistoryTotals, NeighbourCounter, Stage } from '@xnplane/engine';

const STAGES: readonly Stage[] = ['preparation', 'execution', 'resource-allocation'];

/** The words of a count's name. Only a failure has a cause. */
type Name = [kind: Attempt['kind'], stage: Stage, neighbour: string, column?: string, cause?: string];

interface Series {
  readonly name: Name;
  requested: number;
  successful: number;
  readonly failures: FailureCount[];
}

/** Reads a store's counts. */
export function totalsOf(counts: ReadonlyMap<string, number>): HistoryTotals {
  const all = new Map<string, Series>();
  for (const [text, count] of counts) {
    const name = text.split(' ') as Name;
    const [, , , column, cause] = name;
    if (column === undefined) continue;
    const key = name.slice(0, 3).join(' ');
    const series = all.get(key) ?? { name, requested: 0, successful: 0, failures: [] };
    all.set(key, series);
    if (cause !== undefined) series.failures.push({ result: column, cause, count });
    else if (column === 'requested' || column === 'successful') series[column] = count;
  }
  const failures = counts.get('failures') ?? 0;
  return {
    since: counts.get('since'),
    procedures: (counts.get('successes') ?? 0) + failures,
    failures,
    counters: [...all.values()].map(counterOf).sort(inOrder),
  };
}

function counterOf({ name: [kind, stage, neighbour], requested, successful, failures }: Series): NeighbourCounter {
  const failed = failures.reduce((sum, { count }) => sum + count, 0);
  return {
    neighbour,
    ...(kind === 'addition' ? { procedure: kind } : { procedure: 'handover', kind }),
    stage,
    requested,
    successful,
    failed,
    // A process that was killed may have taken a request's count with it.
    underWay: Math.max(0, requested - successful - failed),
    failures: failures.sort((a, b) => b.count - a.count || a.cause.localeCompare(b.cause)),
  };
}

function inOrder(a: NeighbourCounter, b: NeighbourCounter): number {
  return (
    a.neighbour.localeCompare(b.neighbour, 'en', { numeric: true }) ||
    b.procedure.localeCompare(a.procedure) ||
    (a.kind ?? '').localeCompare(b.kind ?? '') ||
    STAGES.indexOf(a.stage) - STAGES.indexOf(b.stage)
  );
}
