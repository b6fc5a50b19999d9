import { readEnvironment } from '@xnplane/config';
import { Connection, RedisHistory } from '@xnplane/redis';
import { createLogger } from '@xnplane/telemetry';
import { type HistoryBatch, MAX_CAUSES, MAX_SERIES, MAX_SHELF_BYTES } from '@xnplane/telemetry/history';
import { Redis } from 'ioredis';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import type { Part } from '../../tools/cluster/part.ts';
import { redisPart } from '../../tools/cluster/parts.ts';
import { until } from '../../tools/cluster/processes.ts';

let redis: Part;
let admin: Redis;

beforeAll(async () => {
  redis = await redisPart();
  await redis.start();
  admin = new Redis(`redis://${redis.address}`);
  await admin.acl('SETUSER', 'node', 'on', '>secret', '~*', '+@all', '-@dangerous');
});
afterAll(async () => {
  admin?.disconnect();
  await redis.destroy();
});

/** The view of one process. */
async function open(namespace: string): Promise<RedisHistory> {
  const variables = { XNPLANE_REDIS: redis.address, XNPLANE_REDIS_USERNAME: 'node', XNPLANE_REDIS_PASSWORD: 'secret' };
  const { redis: settings } = readEnvironment(variables);
  const connection = new Connection({ settings, namespace, partitions: 1, logger: createLogger('test', 'silent') });
  onTestFinished(() => connection.close());
  await until('Redis answers', () => connection.available);
  expect(await connection.redis.acl('WHOAMI')).toBe('node');
  return new RedisHistory(connection);
}

function batch(
  successes: string[],
  failures: string[] = [],
  increments: HistoryBatch['increments'] = [],
): HistoryBatch {
  const entries = { successes: successes.length, failures: failures.length };
  return { at: 5, chunks: { successes, failures }, entries, increments };
}

describe('the history in Redis, under the ACL +@all -@dangerous', () => {
  it('is the same for a reader that follows it, one that fell behind, and a new one, and stays within its bytes', async () => {
    const [writer, following, behind] = [await open('bytes'), await open('bytes'), await open('bytes')];
    await writer.append(batch(['first'], ['a failure']));
    expect(await behind.chunks('successes')).toEqual(['first']);
    for (let round = 0; round < 10; round++) {
      await writer.append(batch(Array.from({ length: 200 }, (_, n) => `${round * 200 + n}`.padEnd(5000))));
      await Promise.all([following.chunks('successes'), following.chunks('successes')]);
    }
    const kept = Math.floor(MAX_SHELF_BYTES.successes / 5032);
    for (const reader of [following, behind, await open('bytes')]) {
      expect((await reader.chunks('successes')).map(Number)).toEqual(
        Array.from({ length: kept }, (_, n) => 2000 - kept + n),
      );
      expect(await reader.chunks('failures')).toEqual(['a failure']);
      expect(Object.fromEntries(await reader.counts())).toEqual({ since: 5, successes: 2001, failures: 1 });
    }
    const [key = ''] = await admin.keys('bytes:*:history:successes');
    expect(await admin.llen(key)).toBe(kept);
  });

  it('bounds the series and causes of all writers together, and loses no count', async () => {
    const store = await open('series');
    const increments = Array.from({ length: 1500 }, (_, id) =>
      ['requested', 'refused a', 'refused b'].map((column) => ({
        measure: 'immediate preparation',
        neighbour: `gnb${id}`,
        column,
        amount: column === 'requested' ? 2 : 1,
      })),
    ).flat();
    await store.append(batch([], [], increments));
    await store.append(batch([], [], increments));
    const counts = [...(await store.counts())].filter(([name]) => name !== 'since');
    expect(counts.length).toBeLessThanOrEqual(2 * (MAX_SERIES + 1) + MAX_CAUSES);
    expect(counts.reduce((sum, [, count]) => sum + count, 0)).toBe(12_000);
    expect(Object.fromEntries(counts)).toMatchObject({
      'immediate preparation gnb0 refused b': 2,
      'immediate preparation gnb799 other other': 4,
      'immediate preparation other requested': 4 * (1500 - MAX_SERIES),
    });
  });

  it('takes no part of a batch at maxmemory, says so, and can still be read', async () => {
    const store = await open('full');
    await store.append(batch(['before']));
    await admin.config('SET', 'maxmemory', '1');
    onTestFinished(async () => void (await admin.config('SET', 'maxmemory', '0')));
    expect(await store.append(batch(['during']))).toBe(false);
    expect(await store.chunks('successes')).toEqual(['before']);
    expect((await store.counts()).get('successes')).toBe(1);
  });
});
