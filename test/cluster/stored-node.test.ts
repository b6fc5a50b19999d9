/** One process on a real Redis, as a user who may run only the commands that the manual lists. */
import { readFileSync, writeFileSync } from 'node:fs';
import { resetInterface } from '@xnplane/global';
import { addAccepted, getPeers } from '@xnplane/node/peers';
import { getUe, ownCellName, registerUe, releaseUe } from '@xnplane/ran';
import { sampleUe } from '@xnplane/simulated-gnb';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { until } from '../../tools/cluster/processes.ts';
import { type LocalRedis, localRedis, redisNeeds } from '../../tools/cluster/redis.ts';
import { scratchFolder } from '../cli.ts';
import { Neighbour } from './neighbour.ts';
import { narrowUser, refusedCommands } from './redis-acl.ts';
import { labConfigFile } from './rig.ts';
import { StoredNode } from './stored-node.ts';

const folder = scratchFolder();
const COMPLETED = 'HandoverRequestAcknowledge,UEContextRelease';
let redis: LocalRedis;
let node: StoredNode;
let neighbour: Neighbour;

const register = (ue: string, cell = 1) =>
  node.host.run(registerUe, sampleUe(node.config, ue, { cell: ownCellName(node.config, cell) }));

async function handOver(): Promise<string> {
  neighbour.attempts.clear();
  neighbour.handOver();
  return (await neighbour.answered()).flatMap(({ answers }) => answers).join();
}

describe.runIf(redisNeeds().length === 0)('xnplane node with XNPLANE_STATE_REDIS', () => {
  beforeAll(async () => {
    redis = await localRedis(() => narrowUser('secret'));
    await redis.start();
    node = await StoredNode.create(await labConfigFile(folder), {
      XNPLANE_STATE_REDIS: redis.address,
      XNPLANE_REDIS_USERNAME: 'xn',
      XNPLANE_REDIS_PASSWORD: 'secret',
    });
    await node.start();
    neighbour = await Neighbour.dial(node.config);
  });
  afterEach(({ task }) => void (task.result?.state === 'fail' && console.log(node.lines.join('\n'))));
  afterAll(async () => {
    await neighbour?.close();
    await Promise.all([node?.destroy(), redis?.destroy()]);
  });

  it('refuses new UEs at maxmemory, lets the rest through, and recovers', async () => {
    await register('leaving');
    await redis.call('CONFIG', 'SET', 'maxmemory', 1);
    await until('the node knows', async () => (await node.metric('xnplane_store_full')) === 1, 10_000);
    expect(node.said('Redis is at its maxmemory')).toBe(true);
    expect(await register('more')).toMatchObject({ code: 'exhausted', reason: 'the store is out of memory' });
    expect(await handOver()).toMatch(/^refused/);
    expect(await node.host.run(releaseUe, { ue: 'leaving' })).toEqual({ result: 'done' });
    expect(await node.host.run(resetInterface, { neighbour: 'gnb:001-01:9:22' })).toMatchObject({
      result: 'completed',
    });
    expect((await node.host.totals()).ues).toBeUndefined();

    await redis.call('CONFIG', 'SET', 'maxmemory', 0);
    await until('the node knows', async () => (await node.metric('xnplane_store_full')) === 0, 10_000);
    expect(await handOver()).toBe(COMPLETED);
  });

  it("keeps its UEs and the host's peers across a restart, and takes what has changed in its file", async () => {
    await register('staying');
    await node.host.run(addAccepted, { network: '127.9.0.0/16' });
    const { ues } = await node.host.totals();
    const { setups } = neighbour;
    await node.stop('SIGTERM');
    expect(node.child?.exitCode).toBe(0);
    writeFileSync(node.configFile, readFileSync(node.configFile, 'utf8').replace('id: 2, pci: 3', 'id: 3, pci: 3'));
    await node.start();

    expect(await node.host.run(getUe, { ue: 'staying' })).toMatchObject({ result: 'done' });
    expect(await node.host.totals()).toMatchObject({ ues });
    expect(await node.host.run(getPeers, {})).toMatchObject({ accept: ['127.0.0.0/8', '127.9.0.0/16'] });
    expect(await register('in-new-cell', 3)).toEqual({ result: 'done' });
    await until('the neighbour has set up again', () => neighbour.setups > setups);
    expect(await handOver()).toBe(COMPLETED);
  });

  it('has needed no command beyond those that the manual lists', async () => {
    expect(refusedCommands(await redis.call('ACL', 'LOG'))).toEqual(['info']);
  });
});
