import { readEnvironment } from '@xnplane/config';
import type { Store } from '@xnplane/engine';
import { MemoryStore } from '@xnplane/memory';
import { Connection, RedisStore } from '@xnplane/redis';
import { createLogger } from '@xnplane/telemetry';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import type { Part } from '../../tools/cluster/part.ts';
import { redisPart } from '../../tools/cluster/parts.ts';
import { until } from '../../tools/cluster/processes.ts';
import { commit } from './store-user.ts';

let redis: Part;
let namespaces = 0;

beforeAll(async () => {
  redis = await redisPart();
  await redis.start();
});
afterAll(() => redis.destroy());

async function connection(namespace: string, partitions = 1): Promise<Connection> {
  const { redis: settings } = readEnvironment({ XNPLANE_REDIS: redis.address });
  const opened = new Connection({ settings, namespace, partitions, logger: createLogger('test', 'silent') });
  onTestFinished(() => opened.close());
  await until('Redis answers', () => opened.redis.status === 'ready');
  await opened.check();
  return opened;
}

/** Each gives two views of one store, as two processes would have. */
const STORES: Record<string, () => Promise<[Store, Store]>> = {
  async memory() {
    const store = new MemoryStore();
    return [store, store];
  },
  async redis() {
    const namespace = `contract${++namespaces}`;
    return [new RedisStore(await connection(namespace), ['ue']), new RedisStore(await connection(namespace), ['ue'])];
  },
};

const map = <Value>(record: Record<string, Value>): Map<string, Value> => new Map(Object.entries(record));

describe.each(Object.entries(STORES))('the %s store', (_, open) => {
  it('hands the next owner all that was committed', async () => {
    const [one, other] = await open();
    const value = {
      bytes: Buffer.of(1, 2),
      counter: 2n ** 64n - 1n,
      id: 2 ** 40 - 1,
      small: 0n,
      absent: undefined,
      text: 'ü',
    };
    const outgoing = (firstSeq: number) => ({ firstSeq, effects: [{ kind: 'disconnect', link: 'a-1' }] }) as const;
    const lease = await one.acquire('mobility.0');
    await lease.commit(
      commit({
        owned: map({ 'm/a': value, 'm/b': 1 }),
        deadlines: map({ a: 5, b: 6 }),
        outgoing: outgoing(0),
        position: '7',
      }),
    );
    lease.delivered(1);
    await lease.commit(
      commit({ owned: map({ 'm/b': undefined }), deadlines: map({ b: undefined }), outgoing: outgoing(1) }),
    );

    const next = await other.acquire('mobility.0');
    expect(next.recovered).toEqual({
      ownedKeys: ['m/a'],
      deadlines: [['a', 5]],
      outbox: [outgoing(1)],
      nextSeq: 2,
      position: '7',
    });
    expect(await next.loadOwned(['m/a', 'm/b'])).toEqual([value, undefined]);
    expect([...(await other.acquire('mobility.1')).recovered.ownedKeys]).toEqual([]);
  });

  it('refuses all of a commit from an earlier owner', async () => {
    const [one, other] = await open();
    const stale = await one.acquire('mobility.0');
    await other.acquire('mobility.0');
    expect(await stale.commit(commit({ shared: map({ 'ue/a': 1 }), counts: map({ ues: 1 }) }))).toBe('fenced');
    expect([await other.list('ue', 10), await other.totals()]).toEqual([{ values: [] }, {}]);
  });

  it('refuses a commit that read a record which has since changed, even back to what it was', async () => {
    const [one, other] = await open();
    const [a, b] = [await one.acquire('mobility.0'), await other.acquire('dual-connectivity.0')];
    await a.commit(commit({ shared: map({ 'ue/a': 1 }) }));
    const read = async () => new Map([['ue/a', a.peek('ue/a') ?? ((await a.load(['ue/a']))[0] as never)]]);
    const before = await read();
    await b.commit(commit({ shared: map({ 'ue/a': undefined }) }));
    await b.commit(commit({ shared: map({ 'ue/a': 1 }) }));
    expect(await a.commit(commit({ read: before, shared: map({ 'ue/a': 2 }), owned: map({ 'm/a': 1 }) }))).toBe(
      'conflict',
    );
    expect(await a.loadOwned(['m/a'])).toEqual([undefined]);
    expect(await a.commit(commit({ read: await read(), shared: map({ 'ue/a': 2 }) }))).toBe('committed');
  });

  it('keeps a counter within its limit across places', async () => {
    const [one, other] = await open();
    const [a, b] = [await one.acquire('mobility.0'), await other.acquire('mobility.1')];
    const claim = commit({ counts: map({ ues: 2 }), limits: map({ ues: 3 }) });
    expect([await a.commit(claim), await b.commit(claim)]).toEqual(['committed', 'conflict']);
    expect(b.peekTotal('ues').total).toBe(2);
    await b.commit(commit({ counts: map({ ues: -2 }) }));
    expect([await a.loadTotal('ues'), await one.totals()]).toEqual([0, {}]);
  });

  it('lists a table in pages, and takes a commit of 20,000 records', async () => {
    const [one, other] = await open();
    const records = new Map(Array.from({ length: 20_000 }, (_, i) => [`ue/${String(i).padStart(5, '0')}`, i]));
    await (await one.acquire('global.0')).commit(commit({ shared: records.set('uel/x', -1) }));
    expect(await other.list('ue', 2)).toEqual({ values: [0, 1], next: '00001' });
    expect(await other.list('ue', 2, '19997')).toEqual({ values: [19_998, 19_999] });
  });
});

describe('Redis', () => {
  it('is not used with another partition count than it was made with', async () => {
    await connection('counted', 6);
    const other = await connection('counted', 4);
    expect(() => other.prefix).toThrow('the store was made with partitions: 6, and the configuration has 4');
  });

  it('gives an error in place of a record of a later format, and leaves the record as it is', async () => {
    const opened = await connection('later');
    await opened.redis.set(`${opened.prefix}record:ue/a`, Buffer.from('version-1234\x09'));
    const [record] = await (await new RedisStore(opened, []).acquire('global.0')).load(['ue/a']);
    expect(record?.value).toMatchObject({ message: 'a record has format 9, and this release reads format 1' });
  });
});
