import { Inject, Module, type OnApplicationShutdown } from '@nestjs/common';
import { LISTED_TABLES } from '@xnplane/host';
import { Connection, keepSweeping, RedisStore, SharedClock, watchConfigurations, watchStore } from '@xnplane/redis';
import { Telemetry } from '@xnplane/telemetry';
import { ServiceSettings } from './config-module.ts';

function openConnection(
  { config, environment, namespace }: ServiceSettings,
  { logger, metrics }: Telemetry,
): Connection {
  const connection = new Connection({ settings: environment.redis, namespace, partitions: config.partitions, logger });
  watchStore(metrics, connection);
  return connection;
}

/**
 * Provides the `Connection` to Redis, with the `RedisStore` and the `SharedClock` on it. It sweeps the journal, and
 * disconnects once the service has drained.
 */
@Module({
  providers: [
    { provide: Connection, inject: [ServiceSettings, Telemetry], useFactory: openConnection },
    {
      provide: RedisStore,
      inject: [Connection],
      useFactory: (connection: Connection) => new RedisStore(connection, LISTED_TABLES),
    },
    { provide: SharedClock, inject: [Connection], useFactory: (connection: Connection) => new SharedClock(connection) },
  ],
  exports: [Connection, RedisStore, SharedClock],
})
export class StoreModule implements OnApplicationShutdown {
  private readonly stopSweeping: () => void;
  private readonly stopComparing: () => void;

  constructor(
    @Inject(Connection) private readonly connection: Connection,
    @Inject(SharedClock) private readonly clock: SharedClock,
    @Inject(ServiceSettings) { service, config }: ServiceSettings,
  ) {
    this.stopComparing = watchConfigurations(connection, service, config);
    this.stopSweeping = keepSweeping(connection);
  }

  onApplicationShutdown(): void {
    this.stopSweeping();
    this.stopComparing();
    this.clock.close();
    this.connection.close();
  }
}
