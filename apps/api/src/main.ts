import { NestFactory } from '@nestjs/core';
import { runService } from '@xnplane/services';
import { apiProviders } from './api-service.ts';

class ApiModule {}

await runService('api', (context) =>
  NestFactory.createApplicationContext(
    { module: ApiModule, providers: apiProviders(context) },
    { logger: false, abortOnError: false },
  ),
);
