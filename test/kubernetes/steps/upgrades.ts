import assert from 'node:assert/strict';
import { join } from 'node:path';
import { sampleConfig } from '@xnplane/simulated-gnb';
import { lastRelease } from '../images.ts';
import { FIRST_CELL } from '../neighbours.ts';
import { eventually, imageValues, type Release, TWO_GATEWAYS } from '../release.ts';
import { STORED_UES, type Step, secondsSince, storeUes, underTraffic } from '../step.ts';

const SECOND_CELL = 'nr:001-01:16386';

async function assertAllRun(release: Release, image: string): Promise<void> {
  const ours = (await release.pods()).filter(({ component }) => component !== 'kafka' && component !== 'redis');
  assert.deepEqual([...new Set(ours.map((pod) => pod.image))], [image]);
}

export const lastReleaseUpgrade: Step = {
  shows: "an upgrade from the last release's chart and image, with the stored UEs kept",
  async run({ release, say }) {
    const { images } = release.plan;
    await release.install(join(lastRelease('helm'), 'helm'), images.lastRelease);
    await underTraffic(release, async (neighbours) => {
      const kept = await storeUes(release);
      const start = Date.now();
      await release.upgrade(imageValues(images.current));
      await neighbours.answeredAfter();
      await assertAllRun(release, images.current);
      const count = await kept();
      say(`Upgraded in ${secondsSince(start)}; ${neighbours.seenSince(start)}`);
      say(`${count} of ${STORED_UES} stored UEs were kept`);
      assert.equal(count, STORED_UES);
    });
  },
};

export const cells: Step = {
  shows: 'a change of cells, and its rollback, that reach six neighbours of six',
  run: ({ release, say }) =>
    underTraffic(release, async (neighbours) => {
      const reaches = async (what: string, change: () => Promise<void>, ...names: string[]): Promise<void> => {
        const start = Date.now();
        const told = eventually('all know', async () => (await neighbours.knowing(...names)) === 6, 360).then(
          () => secondsSince(start),
          () => 'never',
        );
        await change();
        const [after, count] = [await told, await neighbours.knowing(...names)];
        say(
          `${what} reached ${count} of 6 after ${after}, and took ${secondsSince(start)}; ${neighbours.seenSince(start)}`,
        );
        assert.equal(count, 6);
      };
      assert.equal(await neighbours.knowing(FIRST_CELL), 6);
      const config = { cells: sampleConfig(1).cells };
      await reaches('A new cell', () => release.upgrade({ config }), FIRST_CELL, SECOND_CELL);
      await reaches('The rollback', () => release.rollBack(), FIRST_CELL);
    }),
};

export const badFile: Step = {
  shows: 'a typo in the configuration, refused with its reason before any pod is replaced',
  run: ({ release, say }) =>
    underTraffic(release, async (neighbours) => {
      const running = async (): Promise<string[]> =>
        (await release.pods()).filter(({ component }) => component !== 'check').map(({ uid }) => uid);
      const [before, start] = [await running(), Date.now()];
      const refusal = await release.upgrade({ config: { xn: { streamz: 4 } } }).then(
        () => assert.fail('the upgrade went through'),
        (error: Error) => error.message,
      );
      const reason = refusal.split('\n').find((line) => line.includes('xn.streamz'));
      assert(reason, `Helm did not show the reason:\n${refusal}`);
      say(`Refused in ${secondsSince(start)}: ${reason}`);
      await neighbours.answeredAfter();
      say(neighbours.seenSince(start));
      assert.deepEqual(await running(), before);
    }),
};

export const image: Step = {
  shows: 'an upgrade of the image that loses no UE, with two gateways',
  async run({ release, say }) {
    await release.configureGateways(TWO_GATEWAYS);
    await underTraffic(release, async (neighbours) => {
      const { current, next } = release.plan.images;
      const other = (await release.pods()).some((pod) => pod.image === current) ? next : current;
      const [kept, dual, start] = [await storeUes(release), await neighbours.addDualUes(), Date.now()];
      await release.upgrade(imageValues(other));
      await neighbours.answeredAfter();
      await assertAllRun(release, other);
      say(`Upgraded in ${secondsSince(start)}; ${neighbours.seenSince(start)}`);
      const [stored, served] = [await kept(), await neighbours.dualUesServed()];
      say(`${stored} of ${STORED_UES} stored UEs and ${served} of ${dual} in dual connectivity were kept`);
      assert.deepEqual([stored, served], [STORED_UES, dual]);
    });
  },
};
