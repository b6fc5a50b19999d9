/** `npm run bench [-- CASE...]`: the whole system over real SCTP. It reads Linux's /proc. */
import { availableParallelism, cpus, loadavg } from 'node:os';
import { idleServices, latency, spread, sustained } from './cluster.ts';
import { machineTicks, percent, show } from './measures.ts';
import { idleNode, neighbours, throughput, tracing } from './one-process.ts';
import { overload } from './overload.ts';
import { soak } from './soak.ts';
import { storedUes } from './stored.ts';

const CASES: Readonly<Record<string, () => Promise<void>>> = {
  throughput,
  tracing,
  neighbours,
  overload,
  latency,
  sustained,
  spread,
  stored: storedUes,
  idle: () => idleNode().then(idleServices),
  soak,
};

// The soak takes twenty minutes, so it runs only by name.
const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(CASES).filter((name) => name !== 'soak');
if (names.some((name) => !Object.hasOwn(CASES, name))) {
  console.error(`The cases are: ${Object.keys(CASES).join(', ')}`);
  process.exit(2);
}
console.log(
  `${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.version}, load ${loadavg()[0]?.toFixed(1)}`,
);
for (const name of names) {
  console.log(`\n${name}`);
  const before = machineTicks();
  await CASES[name]?.();
  const after = machineTicks();
  show('CPU time stolen by the hypervisor', percent((after.stolen - before.stolen) / (after.all - before.all)));
}
process.exit(0);
