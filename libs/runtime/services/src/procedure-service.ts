import { encodeEnvelope, type gateway } from '@xnplane/contracts';
import {
  type Family,
  type Outgoing,
  type Partition,
  PartitionOwner,
  postedInput,
  Shedder,
  systemClock,
  Topology,
} from '@xnplane/engine';
import { FamilyConsumer, type KafkaBus } from '@xnplane/kafka';
import { applicationFor } from '@xnplane/node';
import type { Connection, RedisStore } from '@xnplane/redis';
import type { Routed } from '@xnplane/signalling';
import { EngineObserver, watchLags } from '@xnplane/telemetry/engine';
import { BUS, busProvider } from './bus-provider.ts';
import { Downlink } from './downlink.ts';
import { MAIN, type Main, type Provider, resource, type ServiceContext, telemetryOf } from './service.ts';
import { CONNECTION, STORE, storeProviders } from './store-providers.ts';

/** Runs this replica's partitions of one family: the same procedures as `xnplane node`, on Kafka and Redis. */
class ProcedureService implements Main {
  private readonly bus: KafkaBus;
  private readonly connection: Connection;
  private readonly downlink: Downlink;
  private readonly consumer: FamilyConsumer;

  constructor(context: ServiceContext, bus: KafkaBus, connection: Connection, store: RedisStore, downlink: Downlink) {
    const { service, config } = context;
    const telemetry = telemetryOf(context);
    this.bus = bus;
    this.connection = connection;
    this.downlink = downlink;
    const setting = {
      application: applicationFor(config),
      config,
      topology: new Topology(config.partitions),
      store,
      clock: systemClock,
      shedder: new Shedder(),
      observer: new EngineObserver(telemetry, [service as Family], 'redis'),
    };
    this.consumer = new FamilyConsumer(bus, service as Family, {
      acquire: async (partition, onLost) => {
        const { generation } = connection;
        const owner = await PartitionOwner.acquire({
          ...setting,
          partition,
          onLost,
          outlet: (from, outgoing) => this.carryOut(generation, from, outgoing),
        });
        if (generation === connection.generation) return { owner, generation };
        void owner.stop();
        throw new Error('the store has begun a new generation');
      },
      refresh: () => connection.check(),
    });
    watchLags(telemetry.metrics, () => this.consumer.lags);
    let generation = connection.generation;
    connection.on('change', () => {
      if (connection.generation !== generation) this.consumer.restart();
      generation = connection.generation;
    });
  }

  get ready(): boolean {
    return this.consumer.ready && this.connection.available;
  }

  onApplicationBootstrap(): void {
    this.consumer.start();
  }

  beforeApplicationShutdown(): Promise<void> {
    return this.consumer.stop();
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

export function procedureProviders(context: ServiceContext): Provider[] {
  return [
    busProvider(context),
    ...storeProviders(context),
    resource('downlink', [CONNECTION], (connection: Connection) => new Downlink(connection, context)),
    {
      provide: MAIN,
      inject: [BUS, CONNECTION, STORE, 'downlink'],
      useFactory: (bus: KafkaBus, connection: Connection, store: RedisStore, downlink: Downlink) =>
        new ProcedureService(context, bus, connection, store, downlink),
    },
  ];
}
