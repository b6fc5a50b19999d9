import { Module } from '@nestjs/common';
import { Gateway } from '@xnplane/gateway';
import { ServiceSettings } from '@xnplane/services';
import { Telemetry } from '@xnplane/telemetry';
import { GatewayService } from './gateway-service.ts';
import { StoredPeers } from './stored-peers.ts';
import { Uplink } from './uplink.ts';

async function openGateway({ config }: ServiceSettings, { logger, metrics }: Telemetry): Promise<Gateway> {
  const gateway = await Gateway.create(config);
  metrics.watch('sctpAssociations', () => gateway.linkIds.length);
  gateway.on('notice', (level, message, fields) => logger[level](fields, message));
  return gateway;
}

@Module({
  providers: [
    { provide: Gateway, inject: [ServiceSettings, Telemetry], useFactory: openGateway },
    Uplink,
    StoredPeers,
    GatewayService,
  ],
})
export class SctpGatewayModule {}
