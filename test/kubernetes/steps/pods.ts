import assert from 'node:assert/strict';
import { eventually, type Pod } from '../release.ts';
import { STORED_UES, type Step, storeUes, underTraffic } from '../step.ts';

const MAX_SECONDS = 10;

export const pods: Step = {
  shows: `each pod deleted in turn, with Xn answering within ${MAX_SECONDS} s of its replacement being ready`,
  run: ({ release, say }) =>
    underTraffic(release, async (neighbours) => {
      const kept = await storeUes(release);
      const late: string[] = [];
      for (const { name, component } of await release.pods()) {
        const before = new Set((await release.pods()).map(({ uid }) => uid));
        const start = Date.now();
        await release.kubectl('delete', 'pod', name);
        const gone = Date.now();
        let replacement: Pod | undefined;
        await eventually(`${name} is replaced`, async () => {
          replacement = (await release.pods()).find((pod) => pod.component === component && !before.has(pod.uid));
          return replacement?.readyAt !== undefined;
        });
        const ready = replacement?.readyAt as number;
        // A replacement can be ready while the old pod still serves.
        const seconds = await neighbours.answeredAfter(Math.max(ready, gone));
        const readyIn = Math.max(0, (ready - start) / 1000).toFixed(0);
        say(
          `${name}: ready in ${readyIn} s, Xn answered ${seconds.toFixed(1)} s later; ${neighbours.seenSince(start)}`,
        );
        if (seconds > MAX_SECONDS) late.push(name);
        await release.settled();
      }
      const hasStorage = (await release.get('persistentvolumeclaims')).items.length > 0;
      const count = await kept();
      say(`${count} of ${STORED_UES} stored UEs were kept, ${hasStorage ? 'with' : 'without'} storage`);
      assert.deepEqual(late, [], `Xn answered late after ${late.join(', ')}`);
      if (hasStorage) assert.equal(count, STORED_UES);
    }),
};
