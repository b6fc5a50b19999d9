/** A node in one process whose state is in Redis. Only such a node loads this file, and with it the Redis client. */
import { setTimeout as pause } from 'node:timers/promises';
import { status } from '@grpc/grpc-js';
import type { Observer } from '@xnplane/engine';
import { RpcError } from '@xnplane/grpc';
import { type Backend, LISTED_TABLES } from '@xnplane/host';
import { Connection, keepSweeping, RedisJournal, RedisStore, SharedClock, SoleUser, watchStore } from '@xnplane/redis';
import { type Config, ConfigError, type RedisSettings } from '@xnplane/settings';
import type { Telemetry } from '@xnplane/telemetry';
import { localBackend } from '../api/local-backend.ts';
import type { WholeNode } from '../api/whole-node.ts';
import { createSctpNode, type SctpNode } from '../sctp-node.ts';
import { StoredEngine } from './stored-engine.ts';
import { StoredFile } from './stored-file.ts';

export interface StoredNodeOptions {
  readonly config: Config;
  readonly settings: RedisSettings;
  readonly namespace: string;
  readonly observer: Observer;
  readonly telemetry: Telemetry;
}

/** Waits for as long as Redis is not available. */
export async function nodeInRedis(options: StoredNodeOptions): Promise<WholeNode> {
  const { config, settings, namespace, observer, telemetry } = options;
  const { logger, metrics } = telemetry;
  // A cluster of the same name has other keys, since its services would take the partitions from this process.
  const connection = new Connection({
    settings,
    namespace: `${namespace}:node`,
    partitions: config.partitions,
    logger,
  });
  watchStore(metrics, connection);
  const user = new SoleUser(connection);
  const clock = new SharedClock(connection);
  const disconnect = (): Promise<void> => user.release().then(() => connection.close());
  let engine!: StoredEngine;
  let running: SctpNode;
  try {
    if (!(await user.take()))
      throw new ConfigError(
        `another process keeps its state in this Redis as ${namespace}: stop it, or set XNPLANE_NAMESPACE`,
      );
    // The observer logs a dead letter, and the commit puts the host's events in the journal.
    running = await createSctpNode(config, () => {}, undefined, observer, {
      store: new RedisStore(connection, LISTED_TABLES),
      async startEngine(engineOptions) {
        engine = new StoredEngine(engineOptions, connection, user, clock);
        return engine;
      },
    });
  } catch (error) {
    await disconnect();
    throw error;
  }
  const journal = new RedisJournal(connection);
  const stopSweeping = keepSweeping(connection);
  const file = new StoredFile(connection, config);
  const failed = user.displaced.then(
    () => new ConfigError(`another process has taken over the state of ${namespace} in Redis`),
  );
  const isReady = (): boolean => engine.ready && journal.following;
  join(engine, running);
  return {
    running,
    backend: refusingWhen(() => !journal.following || engine.congested, {
      ...localBackend(running, journal),
      now: async () => clock.now(),
    }),
    get ready() {
      return isReady();
    },
    failed,
    async followFile(api) {
      await engine.acquire();
      while (!isReady()) await pause(10, undefined, { ref: false });
      journal.on('lost', () => file.takeChanged(api));
      await file.takeChanged(api);
      await running.followPeers().catch(() => {});
    },
    reload: (api, part, changed) => file.reload(api, part, changed),
    async close() {
      file.stop();
      stopSweeping();
      clock.close();
      journal.close();
      await disconnect();
    },
  };
}

/** What the gateway service and the codec do for a cluster's store. */
function join(engine: StoredEngine, { gateway, followPeers }: SctpNode): void {
  const beginEpoch = (): void => {
    for (const partition of engine.topology.all())
      engine.submit({ partition, task: { kind: 'gateway-up', epoch: gateway.epoch } });
  };
  const mustHold = (): boolean => !engine.ready || engine.congested;
  let wasReady = false;
  beginEpoch();
  engine.on('emptied', () => {
    beginEpoch();
    gateway.resync();
  });
  engine.on('change', () => {
    for (const link of gateway.linkIds) gateway.hold(link, mustHold());
    if (engine.ready && !wasReady) followPeers().catch(() => {});
    wasReady = engine.ready;
  });
  gateway.on('event', ({ kind, link }) => kind === 'link-up' && gateway.hold(link, mustHold()));
}

function refusingWhen(unavailable: () => boolean, backend: Backend): Backend {
  return {
    ...backend,
    submit(...args) {
      if (unavailable()) throw new RpcError(status.UNAVAILABLE, 'Redis is not available, or does not keep up');
      return backend.submit(...args);
    },
  };
}
