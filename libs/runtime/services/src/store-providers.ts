import { LISTED_TABLES } from '@xnplane/host';
import { Connection, RedisStore } from '@xnplane/redis';
import { namespaceOf, type Provider, resource, type ServiceContext } from './service.ts';

export const CONNECTION = 'connection';
export const STORE = 'store';

export function storeProviders(context: ServiceContext): Provider[] {
  const { config, environment, logger } = context;
  return [
    resource(
      CONNECTION,
      [],
      () =>
        new Connection({
          settings: environment.redis,
          namespace: namespaceOf(context),
          partitions: config.partitions,
          logger,
        }),
    ),
    {
      provide: STORE,
      inject: [CONNECTION],
      useFactory: (connection: Connection) => new RedisStore(connection, LISTED_TABLES),
    },
  ];
}
