import { NestFactory } from '@nestjs/core';
import { runService } from '@xnplane/services';
import { procedureProviders } from '@xnplane/services/procedure';

class MobilityModule {}

await runService('mobility', (context) =>
  NestFactory.createApplicationContext(
    { module: MobilityModule, providers: procedureProviders(context) },
    { logger: false, abortOnError: false },
  ),
);
