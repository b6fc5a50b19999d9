import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pack, unpack } from '@xnplane/contracts';
import { type HostEvent, type JournalEntry, OUTCOME_NOT_KEPT, type Outcome } from '@xnplane/engine';
import { RedisJournal, SharedClock, sweepJournal } from '@xnplane/redis';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';

import { until } from '../../tools/cluster/processes.ts';
import { type LocalRedis, localRedis } from '../../tools/cluster/redis.ts';
import { commit, StoreUser } from './store-user.ts';

const MIB = 1024 * 1024;
const HOUR = 3_600_000;
let redis: LocalRedis;
let namespaces = 0;

beforeAll(async () => {
  redis = await localRedis();
  await redis.start();
  await redis.call('ACL', 'SETUSER', 'node', 'on', '>secret', '~*', '+@all', '-@dangerous');
  await redis.call('CONFIG', 'SET', 'rdbcompression', 'no');
});
afterAll(() => redis.destroy());

const told = (payload: unknown): HostEvent => ({ kind: 'indication', name: 'told', payload });
const ended = (id: number, fields: object): HostEvent => ({
  kind: 'outcome',
  command: `request:${id}`,
  outcome: { result: 'done', ...fields } as Outcome,
});

async function node() {
  const variables = { XNPLANE_REDIS: redis.address, XNPLANE_REDIS_USERNAME: 'node', XNPLANE_REDIS_PASSWORD: 'secret' };
  const { connection, store } = await StoreUser.open(variables, `journal${++namespaces}`);
  const lease = await store.acquire('mobility.0');
  const journal = new RedisJournal(connection);
  onTestFinished(() => journal.close());
  let firstSeq = 0;
  const tell = async (...effects: HostEvent[]): Promise<void> => {
    expect(await lease.commit(commit({ outgoing: { firstSeq, effects } }))).toBe('committed');
    firstSeq += effects.length;
    lease.delivered(firstSeq);
  };
  /** Absent where the journal no longer has them all. */
  const after = async (number: number): Promise<HostEvent[] | undefined> => {
    const page = await journal.read({ ...(await journal.head()), number });
    if (!page?.length) return page && [];
    return [...page.flatMap(({ events }) => events), ...((await after(number + page.length)) ?? [])];
  };
  return { connection, journal, tell, after };
}

/** A snapshot has every byte of every value, with the deleted entries that a stream's nodes still hold. */
async function redisHolds(bytes: Buffer): Promise<boolean> {
  await redis.call('SAVE');
  return readFileSync(join(redis.folder, 'dump.rdb')).includes(bytes);
}

describe("the cluster's journal, under the ACL +@all -@dangerous", () => {
  it('leaves no byte of an old key in Redis, and gives all events in order', async () => {
    const { connection, tell, after } = await node();
    const [key, fresh] = [randomBytes(32), randomBytes(32)];
    await tell(told({ ue: 'a', security: { key, ncc: 1 } }), told('next'));
    await sweepJournal(connection);
    expect([await redisHolds(key), (await after(0))?.[0]]).toEqual([
      true,
      told({ ue: 'a', security: { key, ncc: 1 } }),
    ]);

    // The note of the first sweep is made a minute old. A younger entry shares the stream's node.
    const ages = `${connection.prefix}journal-ages`;
    await redis.call('LSET', ages, 0, `${Date.now() - 60_000} 1`);
    await tell(told({ key: fresh }));
    await sweepJournal(connection);
    expect(await redisHolds(key)).toBe(false);
    expect(await after(0)).toEqual([
      { ...told({ ue: 'a', security: { ncc: 1 } }), keysWithheld: true },
      told('next'),
      told({ key: fresh }),
    ]);

    // Redis's clock has been set back by an hour.
    await redis.call('LSET', ages, 0, `${Date.now() + HOUR} 2`);
    await sweepJournal(connection);
    expect([await redisHolds(fresh), (await after(0))?.length]).toEqual([false, 3]);
  });

  it('writes what the last release reads, and sweeps what that wrote, from two processes at once', async () => {
    const { connection, journal, tell, after } = await node();
    const { prefix, redis: client } = connection;
    const key = randomBytes(32);
    const followed: JournalEntry[] = [];
    await until('the journal is followed', () => journal.following);
    journal.on('entry', (entry) => followed.push(entry));
    for (let number = 1; number <= 600; number++) {
      await client.hincrby(`${prefix}journal-head`, 'number', 1);
      await client.xadd(`${prefix}journal`, `${number}-0`, 'events', pack([told({ number, key })]));
    }
    await tell(told({ number: 601, key }));
    const [[, [, stored] = []] = []] = await client.xrangeBuffer(`${prefix}journal`, '601', '+');
    expect(unpack(stored as Buffer)).toEqual([told({ number: 601, key })]);

    await Promise.all([sweepJournal(connection, 0), sweepJournal(connection, 0)]);
    await tell(told({ number: 602 }));
    const numbers = Array.from({ length: 602 }, (_, index) => index + 1);
    expect(await redisHolds(key)).toBe(false);
    expect(await after(0)).toMatchObject(numbers.map((number) => told({ number })));
    await until('all is followed', () => followed.length === 602);
    expect(followed.map(({ number }) => number)).toEqual(numbers);
  });

  it('sweeps at maxmemory too', async () => {
    const { connection, tell } = await node();
    const key = randomBytes(32);
    await tell(told({ key }));
    await redis.call('CONFIG', 'SET', 'maxmemory', 1);
    await sweepJournal(connection, 0).finally(() => redis.call('CONFIG', 'SET', 'maxmemory', 0));
    expect(await redisHolds(key)).toBe(false);
  });

  it('lets an outcome with a key expire after 100 s, and any other after two minutes', async () => {
    const { connection, tell } = await node();
    await tell(ended(1, { key: randomBytes(32) }), ended(2, {}));
    const tens = async (id: number) =>
      Math.ceil((await connection.redis.ttl(`${connection.prefix}outcome:request:${id}`)) / 10);
    expect([await tens(1), await tens(2)]).toEqual([10, 12]);
  });

  it('keeps 64 MiB of events and of large outcomes, and tells a reader that has fallen off the end', async () => {
    const { connection, journal, tell, after } = await node();
    onTestFinished(async () => void (await redis.call('FLUSHALL')));
    const bytes = randomBytes(MIB / 4 - 200);
    for (let id = 1; id <= 300; id++) {
      await tell(ended(id, { bytes }));
      if (id === 100) await sweepJournal(connection, 0);
    }
    const used = (name: string) => redis.call('XLEN', connection.prefix + name) as Promise<number>;
    expect((await used('journal')) + (await used('journal-old'))).toBeLessThanOrEqual(256);
    expect([await after(40), (await after(50))?.length]).toEqual([undefined, 250]);
    expect((await journal.read({ ...(await journal.head()), number: 50 }))?.length).toBeLessThanOrEqual(16);
    expect((await journal.outcomeOf('request:250'))?.result).toBe('done');
    expect(await journal.outcomeOf('request:300')).toEqual(OUTCOME_NOT_KEPT);
  });
});

describe("the node's time on the cluster", () => {
  async function cluster() {
    const { connection } = await node();
    const start = async (wallStep = 0) => {
      const machine = { step: wallStep };
      const clock = new SharedClock(connection, () => Date.now() + machine.step);
      onTestFinished(() => clock.close());
      await clock.join();
      return Object.assign(machine, { clock });
    };
    const noted = (wall: number) =>
      until('the step is noted', async () => {
        return Math.abs(Number(await connection.redis.hget(`${connection.prefix}clock`, 'wall')) - wall) < 60_000;
      });
    return { connection, start, noted };
  }
  const seconds = (ms: number): number => Math.abs(Math.trunc(ms / 1000));

  it('is the wall time where no clock has stepped', async () => {
    const { start } = await cluster();
    expect([(await start()).clock.wallOffset(), (await start()).clock.wallOffset()]).toEqual([0, 0]);
  });

  it.each([HOUR, -HOUR])('goes on in a process that starts on a machine which is %i ms off', async (step) => {
    const { start } = await cluster();
    await start();
    const { clock } = await start(step);
    expect([seconds(clock.now() - Date.now()), seconds(clock.wallOffset() - step)]).toEqual([0, 0]);
  });

  it.each([HOUR, -HOUR])('goes on in a successor after every machine has stepped by %i ms', async (step) => {
    const { start, noted } = await cluster();
    const first = await start();
    first.step = step;
    await noted(Date.now() + step);
    first.clock.close();
    expect(seconds((await start(step)).clock.now() - Date.now())).toBe(0);
  });

  it.each([HOUR, -HOUR])("goes on in a successor after Redis's clock has stepped by %i ms", async (step) => {
    const { connection, start } = await cluster();
    (await start()).clock.close();
    await connection.redis.hincrby(`${connection.prefix}clock`, 'stamp', -step);
    expect(seconds((await start()).clock.now() - Date.now())).toBe(0);
  });

  it('counts the time for which the whole node was down', async () => {
    const { connection, start } = await cluster();
    (await start()).clock.close();
    for (const field of ['node', 'wall', 'stamp'])
      await connection.redis.hincrby(`${connection.prefix}clock`, field, -HOUR);
    expect((await start()).clock.wallOffset()).toBe(0);
  });
});
