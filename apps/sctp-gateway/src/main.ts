import { NestFactory } from '@nestjs/core';
import { runService } from '@xnplane/services';
import { gatewayProviders } from '@xnplane/services/gateway';

class SctpGatewayModule {}

await runService('sctp-gateway', (context) =>
  NestFactory.createApplicationContext(
    { module: SctpGatewayModule, providers: gatewayProviders(context) },
    { logger: false, abortOnError: false },
  ),
);
