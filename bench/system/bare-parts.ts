/** What Kafka and Redis take by themselves, through the same adapters, at 100 a second. */
import { setTimeout as pause } from 'node:timers/promises';
import { readEnvironment } from '@xnplane/config';
import { Fetcher, KafkaBus, topicOf } from '@xnplane/kafka';
import { Connection, RedisStore } from '@xnplane/redis';
import { createLogger } from '@xnplane/telemetry';
import type { Parts } from '../../tools/cluster/parts.ts';
import { until } from '../../tools/cluster/processes.ts';

const logger = createLogger('bench', 'silent');

export interface Bare {
  /** Milliseconds of each of 300 operations. */
  sample(): Promise<number[]>;
  close(): Promise<void>;
}

async function paced(operation: () => Promise<unknown>): Promise<number[]> {
  const samples: number[] = [];
  while (samples.length < 300) {
    const start = performance.now();
    await operation();
    samples.push(performance.now() - start);
    await pause(Math.max(1, 10 - (performance.now() - start)));
  }
  return samples;
}

export async function openStore(
  parts: Parts,
  namespace: string,
  listed: readonly string[],
): Promise<{ connection: Connection; store: RedisStore }> {
  const connection = new Connection({
    settings: readEnvironment(parts.variables).redis,
    namespace,
    partitions: 6,
    logger,
  });
  await until('Redis answers', () => connection.available);
  return { connection, store: new RedisStore(connection, listed) };
}

/** From the call to publish until a consumer has the record. */
export async function kafkaHop(parts: Parts): Promise<Bare> {
  const bus = new KafkaBus({
    settings: readEnvironment(parts.variables).kafka,
    namespace: 'hop',
    partitions: 1,
    service: 'bench',
    logger,
  });
  await bus.opened;
  let arrived: (value: unknown) => void = () => {};
  let next = 0;
  const fetcher = new Fetcher(bus.brokers, topicOf('hop', 'global'));
  fetcher.readers.add({
    index: 0,
    wanted: () => next,
    take(from, { messages }) {
      next = from + messages.length;
      if (messages.length > 0) arrived(undefined);
    },
    fail() {},
  });
  const hop = (): Promise<unknown> =>
    new Promise((resolve) => {
      arrived = resolve;
      void bus.publish(1, [
        { partition: 'global.0', input: { task: { kind: 'note', name: '', payload: new Uint8Array(160) }, at: 0 } },
      ]);
    });
  await hop();
  return {
    sample: () => paced(hop),
    close: () => {
      fetcher.readers.clear();
      return bus.close();
    },
  };
}

/** One commit of a shared and an owned record of 1 KiB each. */
export async function redisCommit(parts: Parts): Promise<Bare> {
  const { connection, store } = await openStore(parts, 'commit', []);
  const lease = await store.acquire('global.0');
  const none = new Map<string, never>();
  const record = new Map([['a/b', new Uint8Array(1024)]]);
  const outgoing = { firstSeq: 0, effects: [] };
  const commit = async (): Promise<void> => {
    const result = await lease.commit({
      owned: record,
      shared: record,
      read: none,
      counts: none,
      limits: none,
      deadlines: none,
      outgoing,
      position: '1',
    });
    if (result !== 'committed') throw new Error(`the commit was ${result}`);
  };
  return { sample: () => paced(commit), close: async () => connection.close() };
}
