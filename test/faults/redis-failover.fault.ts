/** The store and the journal on a primary, its replicas and three Sentinels. */
import { RedisJournal } from '@xnplane/redis';
import { describe, expect, it, onTestFinished } from 'vitest';
import { until } from '../../tools/cluster/processes.ts';
import { type LocalRedis, type SentinelRedis, sentinelRedis } from '../../tools/cluster/redis.ts';
import { StoreUser } from '../cluster/store-user.ts';

const NO_REPLICA = 'error: no replica of Redis answers';

async function started(replicas = 2): Promise<SentinelRedis> {
  const redis = await sentinelRedis({ replicas });
  onTestFinished(() => redis.destroy());
  await redis.start();
  return redis;
}

async function replaced(redis: SentinelRedis, old: LocalRedis): Promise<void> {
  await until('there is another primary', async () => (await redis.primary()) !== old);
}

/** Two services commit without a pause, and a third follows the journal. Nothing that any of them saw may be lost. */
async function expectNothingLost(redis: SentinelRedis, what: string, fault: () => Promise<unknown>): Promise<number> {
  const writers = await Promise.all(
    (['mobility.0', 'global.0'] as const).map((partition) => StoreUser.open(redis.variables, 'node', partition)),
  );
  const api = await StoreUser.open(redis.variables, 'node');
  const users = [...writers, api];
  const { generation } = api.connection;
  const journal = new RedisJournal(api.connection);
  onTestFinished(() => journal.close());
  const shown: string[] = [];
  journal.on('entry', ({ events }) => shown.push(...events.map((event) => (event as { payload: string }).payload)));
  await until('the journal is followed', () => journal.following);
  await until('all replicas count', () =>
    users.every(({ connection }) => connection.replicas?.count === redis.servers.length - 1),
  );

  let running = true;
  const load = writers.map(async (writer) => {
    while (running) await writer.addUe();
  });
  const moreCommits = async (): Promise<void> => {
    const before = writers.map(({ kept }) => kept.length);
    await until('all commit', () => writers.every(({ kept }, index) => kept.length > (before[index] ?? 0) + 100));
  };
  await moreCommits();
  await fault();
  await moreCommits();
  running = false;
  await Promise.all(load);

  const kept = writers.flatMap((writer) => writer.kept);
  const reader = await StoreUser.open(redis.variables, 'node');
  expect([...users, reader].map(({ connection }) => connection.generation)).toEqual(Array(4).fill(generation));
  expect(await reader.missing(kept)).toEqual([]);
  await until('the host has been shown all', () => new Set([...shown, ...kept]).size === new Set(shown).size, 10_000);
  expect(await reader.missing(shown)).toEqual([]);
  expect(new Set(shown).size).toBe(shown.length);
  const longest = Math.round(Math.max(...writers.map(({ longestWaitMs }) => longestWaitMs)));
  console.log(`${what}: ${kept.length} of ${kept.length} commits kept, longest wait ${longest} ms`);
  return longest;
}

describe('with two replicas, no confirmed commit and no entry of the journal is lost', () => {
  it('when the primary is killed', async () => {
    const redis = await started();
    const old = await redis.primary();
    await expectNothingLost(redis, 'primary killed', () => old.kill().then(() => replaced(redis, old)));
  });

  it('when the primary is frozen, and wakes once it has been replaced', async () => {
    const redis = await started();
    const old = await redis.primary();
    await expectNothingLost(redis, 'primary frozen', async () => {
      old.freeze();
      await replaced(redis, old);
      old.thaw();
      await redis.settled();
    });
  });

  it('when an operator has a primary replaced that goes on taking writes', async () => {
    const redis = await started();
    const old = await redis.primary();
    await expectNothingLost(redis, 'planned failover', () => redis.failOver().then(() => replaced(redis, old)));
  });

  it('when a replica is killed', async () => {
    const redis = await started();
    const longest = await expectNothingLost(redis, 'replica killed', async () => redis.servers[1]?.kill());
    expect(longest).toBeLessThan(3000);
  });

  it('when the first Sentinel is silent, and the primary is killed', async () => {
    const redis = await started();
    const old = await redis.primary();
    await expectNothingLost(redis, 'Sentinel frozen, primary killed', async () => {
      redis.sentinels[0]?.freeze();
      await old.kill();
      await replaced(redis, old);
    });
  });
});

describe('a commit that is really missing', () => {
  it('begins a new generation, when Sentinel promotes a replica that had fallen behind', async () => {
    const redis = await started();
    const [primary, behind, other] = redis.servers as [LocalRedis, LocalRedis, LocalRedis];
    const user = await StoreUser.open(redis.variables, 'node');
    const { generation } = user.connection;
    await user.addUes(5);
    // Refused by the primary, it stays a replica with what it has.
    await behind.call('CONFIG', 'SET', 'masteruser', 'nobody', 'masterauth', 'wrong');
    await behind.call('CLIENT', 'KILL', 'TYPE', 'master');
    await user.addUes(5);
    await Promise.all([primary.kill(), other.kill()]);
    await until('the loss is noticed', () => user.connection.generation > generation && user.connection.available);
    expect(user.errors).toContain('error: the store has lost data, and starts empty');
    expect(user.connection.losses).toBe(1);
  });
});

describe('with one replica', () => {
  it('a failover loses nothing, and work goes on without a replica, with an error in the log', async () => {
    const redis = await started(1);
    const old = await redis.primary();
    const user = await StoreUser.open(redis.variables, 'other');
    await expectNothingLost(redis, 'primary killed, no replica left', () =>
      old.kill().then(() => replaced(redis, old)),
    );
    await until('it is logged', () => user.errors.some((line) => line.startsWith(NO_REPLICA)), 10_000);
    expect(user.connection.replicas?.count).toBe(0);
    await old.start();
    await until('the replica counts again', () => user.connection.replicas?.count === 1);
  });

  it('XNPLANE_REDIS_REPLICA_WAIT=required stops work until a replica answers', async () => {
    const redis = await started(1);
    const user = await StoreUser.open({ ...redis.variables, XNPLANE_REDIS_REPLICA_WAIT: 'required' }, 'node');
    const { generation } = user.connection;
    await user.addUe();
    redis.servers[1]?.freeze();
    expect(await user.tryToAddUe()).toBe(false);
    await until('the store is unavailable', () => !user.connection.available, 10_000);
    expect(user.errors).toEqual([`${NO_REPLICA}, so work stops until one does`]);
    redis.servers[1]?.thaw();
    await user.available();
    await user.addUe();
    expect([user.connection.generation, await user.missing()]).toEqual([generation, []]);
  });

  it('XNPLANE_REDIS_REPLICA_WAIT=off keeps the generation too, if the replica had everything', async () => {
    const redis = await started(1);
    const old = await redis.primary();
    const user = await StoreUser.open({ ...redis.variables, XNPLANE_REDIS_REPLICA_WAIT: 'off' }, 'node');
    const { generation } = user.connection;
    await user.addUes(30);
    await user.connection.redis.wait(1, 2000);
    await old.kill();
    await user.addUe();
    expect([user.connection.generation, await user.missing()]).toEqual([generation, []]);
  });
});
