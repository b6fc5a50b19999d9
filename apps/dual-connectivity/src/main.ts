import { NestFactory } from '@nestjs/core';
import { runService } from '@xnplane/services';
import { procedureProviders } from '@xnplane/services/procedure';

class DualConnectivityModule {}

await runService('dual-connectivity', (context) =>
  NestFactory.createApplicationContext(
    { module: DualConnectivityModule, providers: procedureProviders(context) },
    { logger: false, abortOnError: false },
  ),
);
