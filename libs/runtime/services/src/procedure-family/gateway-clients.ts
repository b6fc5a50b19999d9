import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { gateway as contract } from '@xnplane/contracts';
import { Replicas } from '@xnplane/grpc';
import { Telemetry } from '@xnplane/telemetry';
import { ServiceSettings } from '../config-module.ts';

/** A connection to each of the node's gateways, standbys included. */
@Injectable()
export class GatewayClients extends Replicas<contract.GatewayServiceClient> implements OnApplicationShutdown {
  constructor(@Inject(ServiceSettings) { environment }: ServiceSettings, @Inject(Telemetry) { logger }: Telemetry) {
    super(contract.GatewayServiceClient, environment.gateway, environment.grpc);
    this.on('unresolved', (reason) => logger.warn({ reason }, 'cannot reach the gateway'));
  }

  onApplicationShutdown(): void {
    this.close();
  }
}
