import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { owned, terminate } from '../../../tools/cluster/processes.ts';
import type { Manifest } from '../../chart/helm.ts';
import { ROOT } from '../../proofs/run.ts';
import { eventually, type Release } from '../release.ts';
import { type Step, secondsSince, underTraffic } from '../step.ts';

const FAMILIES = ['mobility', 'dual-connectivity', 'global'];
/** Far below the chart's, so that a machine with two cores can exceed it. */
const TARGET_CPU = '100m';
const RATE = 400;

async function replicas(release: Release): Promise<number[]> {
  const { items } = await release.get('deployments', ...FAMILIES.map((family) => `xn-xnplane-${family}`));
  return items.map(({ spec }: Manifest) => spec.replicas);
}

export const autoscaler: Step = {
  shows: 'the autoscaler growing one family alone under its load',
  run: ({ release, say }) =>
    underTraffic(release, async (neighbours) => {
      const before = await replicas(release);
      const pods = (await release.pods()).map(({ uid }) => uid);
      const scaled = { autoscaling: { mode: 'hpa', targetCpu: TARGET_CPU, maxReplicas: 4 } };
      await release.upgrade({ services: Object.fromEntries(FAMILIES.map((family) => [family, scaled])) });
      assert.deepEqual(
        (await release.pods()).map(({ uid }) => uid),
        pods,
        'the switch to hpa changed the pods',
      );
      say(`The switch from none to hpa kept the replicas: ${before.join(', ')}`);

      const start = Date.now();
      const to = [await release.addressOf('xn'), '--udp-port', '9899', '--local-address', release.outside];
      const offer = ['--procedure', 'handover-cancel', '--rate', `${RATE}`, '--seconds', '240'];
      const load = owned(
        spawn(process.execPath, [join(ROOT, 'dist/xnplane.js'), 'load', ...to, ...offer], { stdio: 'ignore' }),
      );
      try {
        await eventually('mobility has grown', async () => {
          assert.equal(load.exitCode, null, 'xnplane load has ended');
          const ready = (await release.pods()).filter((pod) => pod.component === 'mobility' && pod.readyAt);
          return ready.length > (before[0] as number);
        });
        await neighbours.answeredAfter();
        const after = await replicas(release);
        say(
          `Under ${RATE} handovers a second, mobility grew from ${before[0]} to ${after[0]} in ${secondsSince(start)}`,
        );
        say(neighbours.seenSince(start));
        assert.deepEqual(after.slice(1), before.slice(1), 'another family has grown');
      } finally {
        await terminate(load, 'SIGINT');
      }
    }),
};
