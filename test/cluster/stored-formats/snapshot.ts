/** What a release leaves in Redis and Kafka while procedures are under way, and a node that runs on it. */
import { readEnvironment } from '@xnplane/config';
import { LISTED_TABLES } from '@xnplane/host';
import { FakeClock } from '@xnplane/lab';
import { LocalEngine, type OutwardEffect } from '@xnplane/memory';
import { applicationFor } from '@xnplane/node';
import { Connection, RedisStore } from '@xnplane/redis';
import { sampleConfig } from '@xnplane/simulated-gnb';
import { createLogger } from '@xnplane/telemetry';
import { type Pdu, xnap } from '@xnplane/xnap';
import { until } from '../../../tools/cluster/processes.ts';

export interface Snapshot {
  /** The commands that rebuild each key. Their words are parted by spaces, and those after the key are in base64. */
  readonly redis: readonly string[];
  /** Not yet consumed: the partition, and the envelope in base64. */
  readonly kafka: readonly (readonly [partition: string, envelope: string])[];
}

export const config = sampleConfig(1, { partitions: 3 });
export const application = applicationFor(config);

export async function nodeOn(address: string) {
  const { redis: settings } = readEnvironment({ XNPLANE_REDIS: address });
  const connection = new Connection({
    settings,
    namespace: 'xnplane',
    partitions: config.partitions,
    logger: createLogger('test', 'silent'),
  });
  await until('Redis answers', () => connection.available);
  const [store, clock, effects] = [new RedisStore(connection, LISTED_TABLES), new FakeClock(), [] as OutwardEffect[]];
  const onLost = (error: unknown): never => {
    throw error;
  };
  const engine = await LocalEngine.start({
    application,
    config,
    store,
    clock,
    onEffect: (effect) => effects.push(effect),
    onLost,
  });
  /** What has left since the last call. */
  async function settle(): Promise<{ sent: Pdu[]; effects: OutwardEffect[] }> {
    await engine.idle();
    const sent = effects.flatMap((effect) => (effect.kind === 'send' ? [xnap.decode(effect.bytes) as Pdu] : []));
    return { sent, effects: effects.splice(0) };
  }
  return { connection, store, clock, engine, settle };
}
