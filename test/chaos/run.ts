import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { ClusterError } from '../../tools/cluster/processes.ts';
import { playRound, type RoundResult } from './round.ts';
import type { Fault } from './schedule.ts';
import type { Servers } from './servers.ts';
import { Stage } from './stage.ts';

/** Each neighbour starts a procedure this often. */
const OFFER_MS = 100;
/** The neighbours' patience, and then the node's longest timer. */
const SETTLING_MS = 40_000;

export interface RunOptions {
  readonly name: string;
  readonly rounds: readonly (readonly Fault[])[];
  readonly folder: string;
  onRound(result: RoundResult): void;
}

async function unsettled(stage: Stage): Promise<string[]> {
  const found = (await stage.leftovers()).map((left) => `the node is left with ${left}`);
  for (const neighbour of stage.neighbours) {
    const { name, ledger } = neighbour;
    const lists = {
      'is left with': await neighbour.leftovers(),
      'got no answer to': ledger.owed.map(({ request, id }) => `${request} ${id}`),
    };
    for (const [what, list] of Object.entries(lists))
      if (list.length > 0) found.push(`${name} ${what} ${list.length}: ${list.slice(0, 5).join(', ')}`);
  }
  return found;
}

/** Plays the rounds on a fresh node, and gives all that broke a rule. */
export async function run(servers: Servers, { name, rounds, folder, onRound }: RunOptions): Promise<string[]> {
  const stage = new Stage(join(folder, `${name}.log`));
  const violations: string[] = [];
  let load: NodeJS.Timeout | undefined;
  try {
    await stage.start(servers, folder, name);
    load = setInterval(() => {
      for (const neighbour of stage.neighbours) neighbour.offer();
    }, OFFER_MS);
    await pause(2000);
    for (const faults of rounds) {
      const result = await playRound(faults, servers, stage);
      onRound(result);
      violations.push(...result.violations.map((violation) => `${result.faults}: ${violation}`));
    }
    clearInterval(load);
    stage.note('the load has ended');
    let left = await unsettled(stage);
    for (const deadline = performance.now() + SETTLING_MS; left.length > 0 && performance.now() < deadline; ) {
      await pause(500);
      left = await unsettled(stage);
    }
    violations.push(...left);
  } catch (error) {
    if (!(error instanceof ClusterError)) throw error;
    violations.push(error.message);
  } finally {
    clearInterval(load);
    for (const { name: neighbour, ledger } of stage.neighbours)
      if (ledger.repeats.length > 0)
        violations.push(`${neighbour} got twice: ${ledger.repeats.slice(0, 5).join(', ')}`);
    const crashes = stage.errors.filter((line) => /set an input aside|"fatal"|^[^{]/.test(line));
    violations.push(...crashes.slice(0, 3).map((line) => `a service logged ${line.slice(0, 300)}`));
    await stage.stop();
  }
  return violations;
}
