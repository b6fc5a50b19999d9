/** How the store tells lost data from a harmless restart, on a real Redis whose user may not run INFO. */
import { readdirSync, readFileSync } from 'node:fs';
import type { Witness } from '@xnplane/redis';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { until } from '../../tools/cluster/processes.ts';
import { type LocalRedis, localRedis, redisNeeds } from '../../tools/cluster/redis.ts';
import { documentedCommands } from './redis-acl.ts';
import { StoreUser } from './store-user.ts';

const LOST = 'error: the store has lost data, and starts empty';
let redis: LocalRedis;
let namespaces = 0;

/** Gives a function that starts a service of one node. */
function aNode(): () => Promise<StoreUser> {
  const namespace = `loss${++namespaces}`;
  const variables = { XNPLANE_REDIS: redis.address, XNPLANE_REDIS_USERNAME: 'xn', XNPLANE_REDIS_PASSWORD: 'secret' };
  return () => StoreUser.open(variables, namespace);
}

/** Ends a service, and gives what a gateway would have kept of it. */
function end({ connection }: StoreUser): [number, Witness] {
  connection.close();
  return [connection.generation, connection.witness as Witness];
}

describe.runIf(redisNeeds().length === 0)('with the ACL +@all -@dangerous', () => {
  beforeAll(async () => {
    redis = await localRedis(() => ['--user', 'xn', 'on', '>secret', '~*', '+@all', '-@dangerous']);
    await redis.start();
  });
  afterAll(() => redis.destroy());

  it('a restart that loses nothing keeps the generation, whoever is asked', async () => {
    const start = aNode();
    const [ended, living] = [await start(), await start()];
    await ended.addUes(3);
    const [generation, witness] = end(ended);
    await living.addUes(3);
    await redis.stop();
    await redis.start();
    await living.addUe();
    const next = await start();
    await next.connection.hear(generation, witness);
    expect([living.connection.generation, next.connection.generation]).toEqual([generation, generation]);
    expect([living.errors, next.errors, await living.missing()]).toEqual([[], [], []]);
  });

  it('a rollback is noticed by a service that outlives it', async () => {
    const user = await aNode()();
    const { generation } = user.connection;
    await user.addUes(3);
    await redis.snapshot();
    await user.addUe();
    await redis.rollBack();
    await redis.start();
    await user.addUe();
    expect(user.connection.generation).toBeGreaterThan(generation);
    expect([user.errors, user.connection.losses]).toEqual([[LOST], 1]);
  });

  it.each([
    ['the same connection', false],
    ['a later connection', true],
  ])('a witness shows a rollback of what %s committed, though the store has counted past it', async (_, later) => {
    const start = aNode();
    let writer = await start();
    await writer.addUes(3);
    await redis.snapshot();
    if (later) {
      end(writer);
      writer = await start();
    }
    await writer.addUes(3);
    const [generation, witness] = end(writer);
    await redis.rollBack();
    await redis.start();
    const next = await start();
    await next.addUes(10);
    expect(next.connection.witness?.commit).toBeGreaterThan(witness.commit);

    await next.connection.hear(generation, witness);
    const begun = next.connection.generation;
    expect(begun).toBeGreaterThan(generation);
    expect([next.errors, next.connection.witness]).toEqual([[LOST], undefined]);
    await next.connection.hear(generation, witness);
    await next.addUe();
    expect(next.connection.generation).toBe(begun);
  });

  it('a witness that comes while Redis is down is compared before Redis is used again', async () => {
    const start = aNode();
    const [writer, idle] = [await start(), await start()];
    await redis.snapshot();
    await writer.addUe();
    const [generation, witness] = end(writer);
    await redis.rollBack();
    await until('Redis is missed', () => !idle.connection.available);
    await idle.connection.hear(generation, witness);
    await redis.start();
    await idle.available();
    expect(idle.connection.generation).toBeGreaterThan(generation);
  });

  it('a witness shows a rollback to an earlier generation', async () => {
    const user = await aNode()();
    const later = user.connection.generation + 1000;
    await user.connection.hear(later, { commit: 1, token: 'any' });
    expect(user.connection.generation).toBeGreaterThan(later);
  });

  it('a witness that is older than the lives that the store remembers is believed', async () => {
    const start = aNode();
    const user = await start();
    await user.addUe();
    const { generation, witness, options } = user.connection;
    for (let life = 0; life < 30; life++) {
      await user.connection.script('greet', [`${life}`.padEnd(400, 'x'), '', 1, 0]);
      await user.addUe();
    }
    expect(await redis.call('HGET', `${options.namespace}:meta`, 'lives')).not.toContain(witness?.token);
    const next = await start();
    await next.connection.hear(generation, witness as Witness);
    expect(next.connection.generation).toBe(generation);
  });

  it('a user who may run INFO leaves the run id that the last release looks for, and is warned of eviction', async () => {
    await redis.call('CONFIG', 'SET', 'maxmemory', '1gb', 'maxmemory-policy', 'allkeys-lru');
    const user = await StoreUser.open({ XNPLANE_REDIS: redis.address }, 'informed');
    expect(user.log).toContainEqual(expect.stringContaining('set maxmemory-policy noeviction'));
    await user.addUes(2);
    await redis.stop();
    await redis.start();
    await user.addUe();
    const run = /run_id:(\w+)/.exec(String(await redis.call('INFO', 'server')))?.[1];
    expect(await redis.call('HMGET', 'informed:meta', 'run', 'recovered')).toEqual([run, '2']);
  });
});

it('the manual lists every command of the scripts', () => {
  const folder = new URL('../../libs/adapters/redis/src/', import.meta.url);
  const source = readdirSync(folder).map((file) => readFileSync(new URL(file, folder), 'utf8'));
  const called = [...source.join().matchAll(/redis\.p?call\('([A-Z]+)'/g)].map(([, name]) => `+${name?.toLowerCase()}`);
  expect(documentedCommands()).toEqual(expect.arrayContaining([...new Set(called)].sort()));
});
