import { Inject, Module, type OnApplicationShutdown } from '@nestjs/common';
import { LISTED_TABLES } from '@xnplane/host';
import { Connection, RedisStore, watchStore } from '@xnplane/redis';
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

/** Provides the `Connection` to Redis and the `RedisStore` on it, and disconnects once the service has drained. */
@Module({
  providers: [
    { provide: Connection, inject: [ServiceSettings, Telemetry], useFactory: openConnection },
    {
      provide: RedisStore,
      inject: [Connection],
      useFactory: (connection: Connection) => new RedisStore(connection, LISTED_TABLES),
    },
  ],
  exports: [Connection, RedisStore],
})
export class StoreModule implements OnApplicationShutdown {
  constructor(@Inject(Connection) private readonly connection: Connection) {}

  onApplicationShutdown(): void {
    this.connection.close();
  }
}
