/** Connections that stay open and carry nothing, as after a NAT or a firewall has forgotten them. */
import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { RedisJournal } from '@xnplane/redis';
import { expect, it, onTestFinished } from 'vitest';
import { until } from '../../tools/cluster/processes.ts';
import { localRedis, sentinelRedis } from '../../tools/cluster/redis.ts';
import { StoreUser } from '../cluster/store-user.ts';

/** Passes connections on to a port. `silence` stops those that it has, and later ones work. */
async function relay(port: number): Promise<{ address: string; accepted: Socket[]; silence(): void }> {
  const accepted: Socket[] = [];
  const sockets: Socket[] = [];
  const server = createServer({ allowHalfOpen: true }, (near) => {
    const far = connect(port, '127.0.0.1');
    accepted.push(near);
    for (const socket of [near, far]) sockets.push(socket.on('error', () => {}));
    near.pipe(far).pipe(near);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return {
    address: `127.0.0.1:${(server.address() as AddressInfo).port}`,
    accepted,
    silence() {
      for (const socket of sockets) socket.unpipe().pause();
    },
  };
}

it.each(['off', 'preferred'])(
  'silent connections to Redis are replaced, with the wait for replicas %s',
  async (wait) => {
    const redis = await localRedis();
    onTestFinished(() => redis.destroy());
    await redis.start();
    const way = await relay(redis.port);
    const user = await StoreUser.open({ XNPLANE_REDIS: way.address, XNPLANE_REDIS_REPLICA_WAIT: wait }, 'node');
    const { generation } = user.connection;
    const journal = new RedisJournal(user.connection);
    onTestFinished(() => journal.close());
    const shown: unknown[] = [];
    journal.on('entry', ({ events }) => shown.push(...events.map((event) => 'payload' in event && event.payload)));
    await until('the journal is followed', () => journal.following);
    await user.addUe();

    way.silence();
    const began = performance.now();
    await user.addUe();
    await until('the journal has shown both', () => shown.length === 2, 10_000);
    console.log(`silent connections replaced after ${Math.round(performance.now() - began)} ms`);
    expect(performance.now() - began).toBeLessThan(10_000);
    expect([shown, user.connection.generation]).toEqual([user.kept, generation]);
  },
);

it('a failover is followed though the connections to Sentinel have gone silent', async () => {
  const redis = await sentinelRedis();
  onTestFinished(() => redis.destroy());
  await redis.start();
  const ways = await Promise.all(redis.sentinels.map(({ port }) => relay(port)));
  const user = await StoreUser.open(
    { ...redis.variables, XNPLANE_REDIS: ways.map((way) => way.address).join() },
    'node',
  );
  await user.addUes(10);
  const before = ways.map(({ accepted }) => accepted.length);
  for (const way of ways) way.silence();
  await until('each is replaced', () => ways.every(({ accepted }, at) => accepted.length > (before[at] ?? 0)), 10_000);
  const old = await redis.primary();
  await redis.failOver();
  await until('the new primary is used', async () => {
    await user.addUe();
    return user.connection.redis.stream.remotePort !== old.port;
  });
  expect([await user.missing(), user.connection.losses]).toEqual([[], 0]);
});
