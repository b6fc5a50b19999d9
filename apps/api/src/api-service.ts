import { createHash } from 'node:crypto';
import { status } from '@grpc/grpc-js';
import { serveConsole, type WebConsole } from '@xnplane/console';
import { gateway as contract } from '@xnplane/contracts';
import { connect, RpcError } from '@xnplane/grpc';
import { type Backend, HostApi } from '@xnplane/host';
import type { KafkaBus } from '@xnplane/kafka';
import { applicationFor } from '@xnplane/node';
import { reloadOnHangUp, serveCells, servedBy } from '@xnplane/node/api';
import { type Connection, RedisJournal, type RedisStore } from '@xnplane/redis';
import {
  BUS,
  busProvider,
  CONNECTION,
  MAIN,
  type Main,
  type Provider,
  resource,
  type ServiceContext,
  STORE,
  storeProviders,
  telemetryOf,
} from '@xnplane/services';
import { DEFAULT_PORTS } from '@xnplane/settings';
import { reasonOf } from '@xnplane/telemetry';
import { watchTotals } from '@xnplane/telemetry/engine';

/** With this many commands waiting for Kafka, more are refused. */
const MAX_BACKLOG = 10_000;

/** The host's gRPC API. Commands go to Kafka, and events come from the journal, so any replica serves any host. */
class ApiService implements Main {
  private readonly context: ServiceContext;
  private readonly connection: Connection;
  private readonly bus: KafkaBus;
  private readonly journal: RedisJournal;
  private readonly gateway: contract.GatewayServiceClient;
  private readonly api: HostApi;
  private readonly backend: Backend;
  private web: WebConsole | undefined;
  private retry: NodeJS.Timeout | undefined;
  private stopped = false;

  constructor(
    context: ServiceContext,
    bus: KafkaBus,
    connection: Connection,
    store: RedisStore,
    journal: RedisJournal,
  ) {
    const { config, environment } = context;
    this.context = context;
    this.connection = connection;
    this.bus = bus;
    this.journal = journal;
    this.gateway = connect(contract.GatewayServiceClient, environment.gateway, environment.grpc);
    const backend: Backend = {
      config,
      application: applicationFor(config),
      journal,
      store,
      submit: ({ partition, task }, _, traceparent) => {
        if (!journal.following || bus.backlog > MAX_BACKLOG)
          throw new RpcError(status.UNAVAILABLE, 'Kafka or Redis is not available');
        // A write to Kafka that is repeated may arrive twice, so every command is taken once, not only the host's repeats.
        const once = 'command' in task ? task.command : undefined;
        return bus.publish(connection.generation, [{ partition, input: { task, at: Date.now(), once, traceparent } }]);
      },
      watch: (onPdu, onEnd) => {
        const call = this.gateway.watch({}).on('data', onPdu).on('error', onEnd);
        return () => call.cancel();
      },
    };
    watchTotals(telemetryOf(context).metrics, store);
    this.api = new HostApi(backend, environment.api);
    this.backend = backend;
  }

  get ready(): boolean {
    return this.bus.ready && this.journal.following;
  }

  async onApplicationBootstrap(): Promise<void> {
    const { config, configFile, logger } = this.context;
    await this.api.listen(DEFAULT_PORTS.api);
    this.web = await serveConsole(this.backend, this.context.environment);
    if (this.web.url) logger.info({ console: this.web.url }, 'serving the console');
    if (configFile) reloadOnHangUp(this.api, configFile, config, logger);
    this.journal.on('lost', () => this.takeChangedFile());
    void this.takeChangedFile();
  }

  /** The store outlives a restart. Cells that the host has set stay, unless the file has changed since the last start. */
  private async takeChangedFile(): Promise<void> {
    const { config, logger } = this.context;
    const digest = createHash('sha256')
      .update(JSON.stringify(servedBy(config)))
      .digest('hex');
    try {
      const { redis, prefix } = this.connection;
      const last = await redis.get(`${prefix}file`);
      if (last !== null && last !== digest) await serveCells(this.api, config, logger);
      await redis.set(`${prefix}file`, digest);
    } catch (error) {
      logger.debug({ reason: reasonOf(error) }, 'cannot take the cells of the configuration yet');
      if (!this.stopped) this.retry = setTimeout(() => this.takeChangedFile(), 250);
    }
  }

  async beforeApplicationShutdown(): Promise<void> {
    this.stopped = true;
    clearTimeout(this.retry);
    await this.web?.close();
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
