import { status } from '@grpc/grpc-js';
import { DEFAULT_PORTS } from '@xnplane/config';
import { gateway as contract } from '@xnplane/contracts';
import { type Backend, HostApi } from '@xnplane/host-api';
import type { KafkaBus } from '@xnplane/kafka-bus';
import { applicationFor } from '@xnplane/node';
import { type Connection, RedisJournal, type RedisStore } from '@xnplane/redis-store';
import { connect, RpcError } from '@xnplane/rpc';
import { BUS, busProvider } from './bus-provider.ts';
import { MAIN, type Main, type Provider, resource, type ServiceContext } from './service.ts';
import { CONNECTION, STORE, storeProviders } from './store-providers.ts';

/** With this many commands waiting for Kafka, more are refused. */
const MOST_BACKLOG = 10_000;

/** The host's gRPC API. Commands go to Kafka, and events come from the journal, so any replica serves any host. */
class ApiService implements Main {
  private readonly bus: KafkaBus;
  private readonly journal: RedisJournal;
  private readonly gateway: contract.GatewayServiceClient;
  private readonly api: HostApi;

  constructor(
    { config, environment }: ServiceContext,
    bus: KafkaBus,
    connection: Connection,
    store: RedisStore,
    journal: RedisJournal,
  ) {
    this.bus = bus;
    this.journal = journal;
    this.gateway = connect(contract.GatewayServiceClient, environment.gateway, environment.grpc);
    const backend: Backend = {
      config,
      application: applicationFor(config),
      journal,
      store,
      submit: ({ place, task }) => {
        if (!journal.following || bus.backlog > MOST_BACKLOG)
          throw new RpcError(status.UNAVAILABLE, 'Kafka or Redis is not available');
        // A write to Kafka that is repeated may arrive twice, so every command is taken once, not only the host's repeats.
        const once = 'command' in task ? task.command : undefined;
        return bus.publish(connection.generation, [{ place, input: { task, at: Date.now(), once } }]);
      },
      watch: (onPdu, onEnd) => {
        const call = this.gateway.watch({}).on('data', onPdu).on('error', onEnd);
        return () => call.cancel();
      },
    };
    this.api = new HostApi(backend, environment.api);
  }

  get ready(): boolean {
    return this.bus.ready && this.journal.following;
  }

  async onApplicationBootstrap(): Promise<void> {
    await this.api.listen(DEFAULT_PORTS.api);
  }

  async beforeApplicationShutdown(): Promise<void> {
    await this.api.close();
    this.gateway.close();
  }
}

export function apiProviders(context: ServiceContext): Provider[] {
  return [
    busProvider(context),
    ...storeProviders(context),
    resource('journal', [CONNECTION], (connection: Connection) => new RedisJournal(connection)),
    {
      provide: MAIN,
      inject: [BUS, CONNECTION, STORE, 'journal'],
      useFactory: (bus: KafkaBus, connection: Connection, store: RedisStore, journal: RedisJournal) =>
        new ApiService(context, bus, connection, store, journal),
    },
  ];
}
