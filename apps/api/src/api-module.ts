import { Inject, Module, type OnApplicationShutdown } from '@nestjs/common';
import { HostApi } from '@xnplane/host';
import { Connection, RedisJournal } from '@xnplane/redis';
import { ServiceSettings } from '@xnplane/services';
import { BusModule } from '@xnplane/services/bus';
import { StoreModule } from '@xnplane/services/store';
import { ApiService } from './api-service.ts';
import { ClusterBackend } from './cluster-backend.ts';
import { ConfigurationFile } from './configuration-file.ts';
import { GatewayPeers } from './gateway-peers.ts';

@Module({
  imports: [BusModule, StoreModule],
  providers: [
    {
      provide: RedisJournal,
      inject: [Connection],
      useFactory: (connection: Connection) => new RedisJournal(connection),
    },
    ClusterBackend,
    {
      provide: HostApi,
      inject: [ClusterBackend, ServiceSettings],
      useFactory: (backend: ClusterBackend, { environment }: ServiceSettings) => new HostApi(backend, environment.api),
    },
    ConfigurationFile,
    GatewayPeers,
    ApiService,
  ],
})
export class ApiModule implements OnApplicationShutdown {
  constructor(@Inject(RedisJournal) private readonly journal: RedisJournal) {}

  onApplicationShutdown(): void {
    this.journal.close();
  }
}
