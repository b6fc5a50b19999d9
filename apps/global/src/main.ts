import { NestFactory } from '@nestjs/core';
import { runService } from '@xnplane/services';
import { procedureProviders } from '@xnplane/services/procedure';

class GlobalModule {}

await runService('global', (context) =>
  NestFactory.createApplicationContext(
    { module: GlobalModule, providers: procedureProviders(context) },
    { logger: false, abortOnError: false },
  ),
);
