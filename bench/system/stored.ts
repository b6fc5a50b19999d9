import { readFileSync } from 'node:fs';
import type { Lease } from '@xnplane/engine';
import { LISTED_TABLES } from '@xnplane/host';
import { type UeContext, ues } from '@xnplane/ran';
import { type Pdu, xnap } from '@xnplane/xnap';
import { openStore } from './bare-parts.ts';
import { latencyAt100, warmUp, withCluster } from './cluster.ts';
import { inTurn, ms, percent, show } from './measures.ts';

const AT_ONCE = 1000;

/** With the two sessions, four flows, restrictions and history of the codec benchmark's HANDOVER REQUEST. */
function enlarged(ue: UeContext): UeContext {
  const hex = readFileSync(new URL('../../test/vectors/bench/handover-request.hex', import.meta.url), 'utf8');
  const { ies } = xnap.decode(Buffer.from(hex.trim(), 'hex')) as Pdu<'HandoverRequest'>;
  const { pduSessionResourcesToBeSetupList: sessions, mrl } = ies.ueContextInfoHORequest;
  return { ...ue, sessions, stored: { mrl }, history: ies.ueHistoryInformation ?? [] };
}

/** The copies go through the store's own script. */
async function addCopies(lease: Lease, model: UeContext, from: number, to: number): Promise<void> {
  const none = new Map<string, never>();
  for (let first = from; first < to; first += AT_ONCE) {
    const ids = Array.from({ length: AT_ONCE }, (_, index) => `xn-${3_000_000_000 + first + index}`);
    const result = await lease.commit({
      owned: none,
      shared: new Map(ids.map((id) => [ues.keyOf(id), { ...model, id }])),
      read: none,
      counts: new Map([['ues', AT_ONCE]]),
      limits: none,
      deadlines: none,
      outgoing: { firstSeq: 0, effects: [] },
      position: undefined,
    });
    if (result !== 'committed') throw new Error(`the commit was ${result}`);
  }
}

/** Two clusters, each with a Redis of its own. One has only the few thousand UEs that the measurement brings. */
export function storedUes(): Promise<void> {
  return withCluster(1, (_, empty) =>
    withCluster(1, async ({ namespace }, full, parts) => {
      await warmUp(empty);
      await warmUp(full);
      const { connection, store } = await openStore(parts, namespace, LISTED_TABLES);
      const small = (await store.list(ues.name, 1)).values[0] as UeContext;
      const lease = await store.acquire('global.999');
      const used = async (): Promise<number> =>
        Number(/used_memory:(\d+)/.exec(await connection.redis.info('memory'))?.[1]);
      const stages = [
        [0, 100_000, enlarged(small), 'with four flows'],
        [100_000, 1_000_000, small, 'with one flow'],
      ] as const;
      for (const [from, to, model, kind] of stages) {
        const before = await used();
        await addCopies(lease, model, from, to);
        const bytes = ((await used()) - before) / (to - from);
        const sides = [empty, full].map((load) => async () => (await latencyAt100(load, 3)).p50);
        const [without = 0, within = 0] = await inTurn(11, sides);
        show(
          `${to} UEs`,
          `median ${ms(within)} against ${ms(without)}`,
          `${percent(within / without - 1)} more`,
          `${bytes.toFixed(0)} bytes for a UE ${kind}`,
        );
      }
      connection.close();
    }),
  );
}
