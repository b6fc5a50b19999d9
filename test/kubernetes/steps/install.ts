import assert from 'node:assert/strict';
import { eventually } from '../release.ts';
import { type Step, secondsSince, underTraffic } from '../step.ts';

const KINDS = 'all,configmaps,secrets,persistentvolumeclaims,networkpolicies,poddisruptionbudgets';

export const install: Step = {
  shows: 'an install under the restricted standard, and helm test',
  async run({ release, say }) {
    const privileged = release.kubectl('run', 'plain', '--image', release.plan.images.current, '--dry-run=server');
    await assert.rejects(privileged, /violates PodSecurity "restricted/, 'the standard is not enforced');
    if (await release.isInstalled()) await release.uninstall();
    const start = Date.now();
    await release.install();
    const ready = Math.max(...(await release.pods()).map(({ readyAt = 0 }) => readyAt));
    say(
      `Every pod was ready after ${((ready - start) / 1000).toFixed(0)} s, and Helm was done after ${secondsSince(start)}`,
    );
    await underTraffic(release, async () => {
      assert.match(await release.helm(['test', 'xn', '--logs']), /The node handed it back/);
      say('helm test handed a UE to the node and back');
    });
    assert.deepEqual(
      (await release.pods()).filter(({ restarts }) => restarts > 0),
      [],
      'a pod has restarted',
    );
  },
};

export const uninstall: Step = {
  shows: 'an uninstall that leaves nothing',
  async run({ release, say }) {
    if (!(await release.isInstalled())) await release.install();
    await release.helm(['test', 'xn']);
    await release.uninstall();
    const left = async (): Promise<string[]> =>
      (await release.kubectl('get', KINDS, '-o', 'name')).split('\n').filter((name) => name.includes('xn'));
    await eventually('all has gone', async () => (await left()).length === 0, 30).catch(() => {});
    assert.deepEqual(await left(), []);
    say('Nothing is left in the namespace');
  },
};
