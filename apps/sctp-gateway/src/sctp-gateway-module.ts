import { Module } from '@nestjs/common';
import { Gateway } from '@xnplane/gateway';
import { ServiceSettings } from '@xnplane/services';
import { Telemetry } from '@xnplane/telemetry';
import { Codecs } from './codecs.ts';
import { Deliveries } from './deliveries.ts';
import { Duty } from './duty.ts';
import { GatewayService } from './gateway-service.ts';
import { StoredPeers } from './stored-peers.ts';
import { Uplink } from './uplink.ts';

function createGateway({ config, environment }: ServiceSettings, { logger, metrics }: Telemetry): Gateway {
  const gateway = new Gateway(config, environment.ownGateway);
  metrics.watch('sctpAssociations', () => gateway.linkIds.length);
  gateway.on('notice', (level, message, fields) => logger[level](fields, message));
  return gateway;
}

@Module({
  providers: [
    { provide: Gateway, inject: [ServiceSettings, Telemetry], useFactory: createGateway },
    Codecs,
    Uplink,
    Deliveries,
    StoredPeers,
    Duty,
    GatewayService,
  ],
})
export class SctpGatewayModule {}
