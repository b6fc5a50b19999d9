import { setTimeout as pause } from 'node:timers/promises';
import { ClusterError, until } from '../../tools/cluster/processes.ts';
import { inflict } from './inflict.ts';
import type { Entry } from './ledger.ts';
import type { Neighbour } from './neighbour.ts';
import { describeFault, type Fault, losesData } from './schedule.ts';
import type { Servers } from './servers.ts';
import type { Stage } from './stage.ts';

const HELD = 20;
/** The node must work again this soon after its servers do. */
const RECOVERY_MS = 10_000;
/** So many requests in a row reach every partition of mobility, all but surely. */
const IN_A_ROW = 40;

/** What one neighbour has seen of a round. */
export interface Seen {
  readonly neighbour: string;
  readonly requests: number;
  /** Requests that were excused, and never answered. */
  readonly unanswered: number;
  readonly refused: number;
  readonly longestWaitMs: number;
  /** The longest time in which the node answered nothing. */
  readonly longestSilenceMs: number;
  readonly held: number;
  readonly kept: number;
  readonly setups: number;
  readonly resets: number;
}

export interface RoundResult {
  readonly faults: string;
  readonly recoveryMs: number;
  readonly seen: readonly Seen[];
  readonly violations: readonly string[];
}

/** CELL ACTIVATION FAILURE is the due answer, because the cell is on. */
const isRefusal = ({ answer }: Entry): boolean => /PreparationFailure|Reject|ErrorIndication/.test(answer?.type ?? '');

/** The start of the first run of requests that were sent after `since` and all granted, plus its longest wait. */
function workingFrom({ ledger }: Neighbour, since: number): number | undefined {
  let run: { sentAt: number; waited: number }[] = [];
  for (const entry of ledger.entries) {
    const { sentAt, answer } = entry;
    if (sentAt < since) continue;
    run = answer === undefined || isRefusal(entry) ? [] : [...run, { sentAt, waited: answer.at - sentAt }];
    if (run.length === IN_A_ROW) return (run[0]?.sentAt ?? 0) + Math.max(...run.map(({ waited }) => waited));
  }
  return undefined;
}

function failuresOf({ name, ledger }: Neighbour, since: number): string {
  const counts = new Map<string, number>();
  const entries = ledger.entries.filter(({ sentAt }) => sentAt >= since);
  for (const entry of entries.filter((one) => one.answer === undefined || isRefusal(one))) {
    const kind = `${entry.request} got ${entry.answer?.type ?? 'nothing'}`;
    counts.set(kind, (counts.get(kind) ?? 0) + 1);
  }
  return `Of ${entries.length} requests of ${name}: ${[...counts].map(([kind, count]) => `${count} ${kind}`).join(', ')}`;
}

function measure(entries: readonly Entry[]): Omit<Seen, 'neighbour' | 'held' | 'kept' | 'setups' | 'resets'> {
  const answered = entries.flatMap(({ sentAt, answer }) => (answer ? [{ sentAt, at: answer.at }] : []));
  const times = answered.map(({ at }) => at).sort((a, b) => a - b);
  return {
    requests: entries.length,
    unanswered: entries.length - answered.length,
    refused: entries.filter(isRefusal).length,
    longestWaitMs: Math.round(Math.max(0, ...answered.map(({ sentAt, at }) => at - sentAt))),
    longestSilenceMs: Math.round(Math.max(0, ...times.slice(1).map((at, index) => at - (times[index] as number)))),
  };
}

/** Causes faults under load, while each neighbour holds dual-connectivity UEs, and judges what the neighbours saw. */
export async function playRound(faults: readonly Fault[], servers: Servers, stage: Stage): Promise<RoundResult> {
  const { neighbours, supervisor } = stage;
  const name = faults.map(describeFault).join(' + ');
  const violations: string[] = [];
  const held = await Promise.all(neighbours.map((neighbour) => neighbour.hold(HELD)));
  // The last message of an addition has no answer that would show its arrival.
  await pause(500);
  const before = neighbours.map(({ ledger: { entries, setups, resets } }) => ({
    from: entries.length,
    setups,
    resets,
  }));
  const errorsBefore = stage.errors.length;

  stage.note(`FAULT ${name}`);
  await Promise.all(faults.map((fault) => inflict(fault, servers, supervisor)));
  await servers.well();
  stage.note('the servers are well');
  const since = performance.now();
  const working = (): number[] => neighbours.map((neighbour) => workingFrom(neighbour, since) ?? Number.NaN);
  await until('the node works again', () => !working().some(Number.isNaN), 60_000).catch((error: Error) => {
    throw new ClusterError(`${name}: ${error.message}. ${neighbours.map((one) => failuresOf(one, since)).join('. ')}`);
  });
  const recoveryMs = Math.round(Math.max(...working()) - since);
  if (recoveryMs > RECOVERY_MS) violations.push(`it worked again only ${recoveryMs} ms after its servers`);
  await supervisor.ready();
  // A replica that has come back takes its partitions over now, and that belongs to the fault.
  await pause(2000);
  const entries = neighbours.map(({ ledger }, index) => ledger.entries.slice(before[index]?.from));
  const kept = await Promise.all(neighbours.map((neighbour) => neighbour.releaseHeld()));

  const seen = neighbours.map(({ name: neighbour, ledger }, index) => ({
    neighbour,
    ...measure(entries[index] ?? []),
    held: held[index] ?? 0,
    kept: kept[index] ?? 0,
    setups: ledger.setups - (before[index]?.setups ?? 0),
    resets: ledger.resets - (before[index]?.resets ?? 0),
  }));
  const lossy = faults.some(losesData);
  for (const one of seen) {
    // A node that has just started may refuse a few of the burst as overload.
    if (one.held < HELD / 2) violations.push(`${one.neighbour}: only ${one.held} of ${HELD} additions succeeded`);
    if (!lossy && one.kept < one.held) violations.push(`${one.neighbour}: ${one.held - one.kept} UEs were lost`);
    if (lossy !== one.resets > 0) violations.push(`${one.neighbour}: ${lossy ? 'not reset' : 'reset without a loss'}`);
  }
  if (lossy && stage.errors.length === errorsBefore) violations.push('the loss was not logged as an error');
  return { faults: name, recoveryMs, seen, violations };
}
