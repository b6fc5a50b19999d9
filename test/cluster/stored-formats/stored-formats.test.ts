import { readdirSync, readFileSync } from 'node:fs';
import { decodeEnvelope } from '@xnplane/contracts';
import type { Partition } from '@xnplane/engine';
import { threeSessions } from '@xnplane/lab';
import { RedisJournal } from '@xnplane/redis';
import { route } from '@xnplane/signalling';
import { sampleUe } from '@xnplane/simulated-gnb';
import { Redis } from 'ioredis';
import { expect, it, onTestFinished } from 'vitest';
import { redisPart } from '../../../tools/cluster/parts.ts';
import { config, nodeOn, type Snapshot } from './snapshot.ts';

const FILES = readdirSync(new URL('.', import.meta.url)).filter((name) => name.endsWith('.json'));

it.each(FILES)('carries on from what %s holds', async (file) => {
  const snapshot: Snapshot = JSON.parse(readFileSync(new URL(file, import.meta.url), 'utf8'));
  const part = await redisPart();
  await part.start();
  onTestFinished(() => part.destroy());
  const redis = new Redis(`redis://${part.address}`);
  for (const [name = '', key = '', ...words] of snapshot.redis.map((line) => line.split(' ')))
    await redis.call(name, key, ...words.map((word) => Buffer.from(word, 'base64')));
  redis.disconnect();
  const { connection, store, clock, engine, settle } = await nodeOn(part.address);
  const journal = new RedisJournal(connection);
  onTestFinished(() => {
    journal.close();
    connection.close();
  });

  const told = await journal.read({ ...(await journal.head()), number: 0 });
  expect(told?.flatMap(({ events }) => events)).toContainEqual(expect.objectContaining({ name: 'neighbourUp' }));
  expect(await store.totals()).toMatchObject({ associations: 3 });
  await settle();

  for (const [partition, envelope] of snapshot.kafka) {
    const { generation, input } = decodeEnvelope(Buffer.from(envelope, 'base64'));
    expect(generation).toBe(connection.generation);
    // The ids that neighbours hold must still lead to the partitions that have their records.
    if (input.task.kind === 'pdu')
      expect(route(engine.topology, { ...input.task, at: 0 })[0]?.partition).toBe(partition);
    engine.submit({ partition: partition as Partition, task: input.task }, input.once);
  }
  const { sent, effects } = await settle();
  expect(sent.map(({ type }) => type).sort()).toEqual(['SNStatusTransfer', 'UEContextRelease']);
  const { ue: id, ...registered } = sampleUe(config, 'stays', { cRnti: 17, sessions: threeSessions() });
  const read = effects.find((effect) => effect.kind === 'outcome' && effect.command === 'reading');
  expect(JSON.parse(JSON.stringify(read, asBytes))).toMatchObject(
    JSON.parse(JSON.stringify({ outcome: { context: { id, ...registered } } }, asBytes)),
  );

  const until = clock.now() + 60_000;
  do await engine.idle();
  while (clock.tick(until));
  const later = await settle();
  expect(later.sent).toMatchObject([{ type: 'SNodeReleaseRequired', ies: { mNGRANnodeUEXnAPID: 8 } }]);
  expect(later.effects).toContainEqual(expect.objectContaining({ kind: 'outcome', command: 'leaving' }));
  expect(later.effects.filter(({ kind }) => kind === 'set-aside')).toEqual([]);
  expect((await store.totals()).associations).toBeUndefined();
  await engine.stop();
});

/** A Buffer and a Uint8Array with the same bytes are the same value. */
function asBytes(this: Record<string, unknown>, key: string, value: unknown): unknown {
  const given = this[key];
  return given instanceof Uint8Array ? [...given] : value;
}
