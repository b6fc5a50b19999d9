/** `npm run test:chaos`: seeded faults of real servers and services under load, judged from the neighbours' side. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import type { RoundResult } from './round.ts';
import { run } from './run.ts';
import { inTurn, scheduleOf } from './schedule.ts';
import { Servers } from './servers.ts';

const USAGE = 'usage: npm run test:chaos -- [--seeds 1-20,25] [--rounds 3] | --in-turn';

function seedsOf(text: string): number[] {
  return text.split(',').flatMap((part) => {
    const [, first, last = first] = /^(\d+)(?:-(\d+))?$/.exec(part) ?? [];
    return Array.from({ length: Number(last) - Number(first) + 1 }, (_, index) => Number(first) + index);
  });
}

function printRound({ faults, recoveryMs, seen }: RoundResult): void {
  console.log(`  ${faults}: working ${recoveryMs} ms after the servers`);
  for (const one of seen) {
    const facts = [
      `longest wait ${one.longestWaitMs} ms`,
      `longest silence ${one.longestSilenceMs} ms`,
      `${one.unanswered} of ${one.requests} unanswered`,
      `${one.refused} refused`,
      `${one.kept} of ${one.held} UEs kept`,
      `${one.setups} setups`,
      `${one.resets} resets`,
    ];
    console.log(`    ${one.neighbour}: ${facts.join(', ')}`);
  }
}

const { values } = parseArgs({
  options: {
    seeds: { type: 'string', default: '1-20' },
    rounds: { type: 'string', default: '3' },
    'in-turn': { type: 'boolean' },
  },
});
const runs = values['in-turn']
  ? [{ name: 'in-turn', rounds: inTurn() }]
  : seedsOf(values.seeds).map((seed) => ({ name: `seed-${seed}`, rounds: scheduleOf(seed, Number(values.rounds)) }));
if (runs.length === 0 || runs.some(({ rounds }) => rounds.length === 0)) {
  console.error(USAGE);
  process.exit(2);
}

const folder = mkdtempSync(join(tmpdir(), 'xnplane-chaos-'));
const servers = await Servers.create();
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => servers.destroy().then(() => process.exit(130)));
const failed: string[] = [];
try {
  for (const { name, rounds } of runs) {
    await servers.well();
    console.log(name);
    const violations = await run(servers, { name, rounds, folder, onRound: printRound });
    for (const violation of violations) console.log(`  FAILED ${violation}`);
    if (violations.length > 0) failed.push(name);
    await servers.well();
    await servers.clear();
  }
} finally {
  await servers.destroy();
}
console.log(`${runs.length - failed.length} of ${runs.length} passed`);
if (failed.length > 0) console.log(`The logs of ${failed.join(', ')} are in ${folder}`);
else rmSync(folder, { recursive: true });
process.exit(failed.length > 0 ? 1 : 0);
