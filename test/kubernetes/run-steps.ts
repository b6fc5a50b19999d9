/** Runs the steps. main.ts starts it where the neighbours are: outside the cluster, with a route to its Services. */
import { AssertionError } from 'node:assert';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { loadavg } from 'node:os';
import { ClusterError } from '../../tools/cluster/processes.ts';
import { OtlpReceiver } from '../telemetry/otlp-receiver.ts';
import { OTLP_PORT, type Plan, Release } from './release.ts';
import { type Step, secondsSince } from './step.ts';
import { STEPS } from './steps/index.ts';

/** This machine's address on the way to the Services. Connecting a UDP socket sends nothing. */
async function outsideAddress(release: Release): Promise<string> {
  const { spec } = await release.get('service', 'kubernetes', '-n', 'default');
  const socket = createSocket('udp4');
  socket.connect(443, spec.clusterIP);
  await once(socket, 'connect');
  const { address } = socket.address();
  socket.close();
  return address;
}

async function showCluster(release: Release): Promise<void> {
  console.log(await release.kubectl('get', 'pods', '-o', 'wide'));
  const events = await release.kubectl(
    'get',
    'events',
    '--field-selector',
    'type=Warning',
    '--sort-by',
    'lastTimestamp',
  );
  console.log(events.split('\n').slice(-10).join('\n'));
  for (const { name } of await release.pods()) {
    const lines = (await release.kubectl('logs', name, '--tail', '2000').catch(() => '')).split('\n');
    for (const line of lines.filter((one) => /"level":"(warn|error|fatal)"/.test(one)).slice(-3))
      console.log(`${name}: ${line}`);
  }
}

// An exit also ends the programs that this process has started.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(130));

const plan: Plan = JSON.parse(process.argv[2] ?? '');
const release = new Release(plan);
release.outside = await outsideAddress(release);
const collector = new OtlpReceiver();
await collector.listen(release.outside, OTLP_PORT);

const failed: string[] = [];
for (const name of plan.steps) {
  const { shows, run } = STEPS[name] as Step;
  const start = Date.now();
  console.log(`\n${name}: ${shows}`);
  try {
    await run({ release, collector, say: (text) => console.log(`  ${text}`) });
    console.log(`  Passed in ${secondsSince(start)}, at a load average of ${loadavg()[0]?.toFixed(1)}`);
  } catch (error) {
    failed.push(name);
    console.log('  FAILED:', error instanceof AssertionError || error instanceof ClusterError ? error.message : error);
    await showCluster(release).catch(() => {});
  }
}
console.log(failed.length > 0 ? `\nFailed: ${failed.join(', ')}` : '\nEvery step passed.');
process.exit(failed.length > 0 ? 1 : 0);
