import {
  type BeforeApplicationShutdown,
  Inject,
  Injectable,
  type OnApplicationBootstrap,
  type OnModuleInit,
} from '@nestjs/common';
import { encodeEnvelope, type gateway } from '@xnplane/contracts';
import {
  type Family,
  type Outgoing,
  type Partition,
  PartitionOwner,
  postedInput,
  Shedder,
  Topology,
} from '@xnplane/engine';
import { FamilyConsumer, KafkaBus } from '@xnplane/kafka';
import { applicationFor } from '@xnplane/node';
import { Connection, RedisHistory, RedisLeaseTable, RedisStore, SharedClock } from '@xnplane/redis';
import type { Routed } from '@xnplane/signalling';
import { Telemetry } from '@xnplane/telemetry';
import { EngineObserver, watchLags } from '@xnplane/telemetry/engine';
import { ServiceSettings } from '../config-module.ts';
import { Readiness } from '../readiness.ts';
import { Downlink } from './downlink.ts';
import { Watchdog } from './watchdog.ts';

/** The token of the `Family` that a replica serves. */
export const FAMILY = Symbol('family');

/** Runs this replica's partitions of one family: the same procedures as `xnplane node`, on Kafka and Redis. */
@Injectable()
export class ProcedureService implements OnModuleInit, OnApplicationBootstrap, BeforeApplicationShutdown {
  private readonly consumer: FamilyConsumer;
  private readonly observer: EngineObserver;
  private readonly leases: RedisLeaseTable;
  private readonly watchdog: Watchdog;

  constructor(
    @Inject(FAMILY) family: Family,
    @Inject(ServiceSettings) { config }: ServiceSettings,
    @Inject(Telemetry) telemetry: Telemetry,
    @Inject(RedisStore) store: RedisStore,
    @Inject(SharedClock) clock: SharedClock,
    @Inject(Readiness) private readonly readiness: Readiness,
    @Inject(KafkaBus) private readonly bus: KafkaBus,
    @Inject(Connection) private readonly connection: Connection,
    @Inject(Downlink) private readonly downlink: Downlink,
  ) {
    this.observer = new EngineObserver(telemetry, [family], 'redis', new RedisHistory(connection));
    const setting = {
      application: applicationFor(config),
      config,
      topology: new Topology(config.partitions),
      store,
      clock,
      shedder: new Shedder(),
      observer: this.observer,
      olderReplicas: () => this.consumer.olderReplicas,
    };
    this.leases = new RedisLeaseTable(connection, family);
    this.consumer = new FamilyConsumer(bus, family, {
      leases: this.leases,
      state: () => ({
        generation: connection.generation,
        witness: connection.witness,
        available: connection.available,
      }),
      acquire: async (partition, onLost) => {
        await clock.join();
        const { generation } = connection;
        const owner = await PartitionOwner.acquire({
          ...setting,
          partition,
          onLost,
          outlet: (from, outgoing) => this.watchdog.during(from, this.carryOut(generation, from, outgoing)),
        });
        if (generation === connection.generation) return { owner, generation };
        void owner.stop();
        throw new Error('the store has begun a new generation');
      },
      refresh: () => connection.check(),
      hear: async ({ generation, witness }) => connection.hear(generation, witness ?? { commit: 0, token: '0' }),
      onLoss: () => telemetry.metrics.count('inputLosses', [family]),
      onLosses: (count) => downlink.resync(count),
    });
    this.watchdog = new Watchdog(this.consumer, () => connection.available, telemetry.logger);
    telemetry.metrics.count('inputLosses', [family], 0);
    watchLags(telemetry.metrics, () => this.consumer.lags);
  }

  onModuleInit(): void {
    this.connection.on('change', () => this.consumer.noteStore());
  }

  onApplicationBootstrap(): void {
    this.consumer.start();
    this.readiness.follow(() => this.consumer.ready && this.bus.ready && this.connection.available);
    this.watchdog.start();
    this.readiness.followLife(() => !this.watchdog.stuck);
  }

  async beforeApplicationShutdown(): Promise<void> {
    this.watchdog.stop();
    await this.consumer.stop();
    this.leases.close();
    await this.observer.flush();
  }

  /** The host's events are not here: the commit has put them in the journal. */
  private carryOut(
    generation: number,
    partition: Partition,
    { firstSeq, effects }: Outgoing,
  ): Promise<void> | undefined {
    const deliveries: gateway.Delivery[] = [];
    const posts: Routed[] = [];
    const leaving: Promise<void>[] = [];
    effects.forEach((effect, index) => {
      const seq = firstSeq + index;
      if (effect.kind === 'send')
        deliveries.push({ place: partition, seq, link: effect.link, aper: effect.bytes, lane: effect.lane });
      else if (effect.kind === 'disconnect') deliveries.push({ place: partition, seq, link: effect.link });
      else if (effect.kind === 'post') posts.push({ partition: effect.to, input: postedInput(partition, seq, effect) });
      else if (effect.kind === 'set-aside') {
        leaving.push(
          this.bus.deadLetter(
            partition,
            effect.error,
            encodeEnvelope({ generation, input: { task: effect.task, at: Date.now() } }),
          ),
        );
      }
    });
    if (deliveries.length > 0) leaving.push(this.downlink.deliver(generation, deliveries));
    if (posts.length > 0) leaving.push(this.bus.publish(generation, posts));
    return leaving.length > 0 ? Promise.all(leaving).then(() => {}) : undefined;
  }
}
