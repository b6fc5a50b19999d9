import { NestFactory } from '@nestjs/core';
import { runService } from '@xnplane/services';
import { codecProviders } from '@xnplane/services/codec';

class CodecModule {}

await runService('codec', (context) =>
  NestFactory.createApplicationContext(
    { module: CodecModule, providers: codecProviders(context) },
    { logger: false, abortOnError: false },
  ),
);
