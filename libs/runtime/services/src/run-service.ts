import { once } from 'node:events';
import { parseArgs } from 'node:util';
import type { INestApplicationContext, Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { loadConfig, readEnvironment } from '@xnplane/config';
import { ConfigError } from '@xnplane/settings';
import { createLogger, type Logger, logCrashes } from '@xnplane/telemetry';
import { ConfigModule, ServiceSettings } from './config-module.ts';
import type { ServiceName } from './service-names.ts';
import { TelemetryModule } from './telemetry-module.ts';

/** Well within Kubernetes' default grace period of 30 s. */
const DRAIN_MS = 10_000;

/** Starts an app's module with the two global ones. There is no HTTP or microservice layer, so no message meets Nest. */
export function startService(
  module: Type,
  settings: ServiceSettings,
  logger: Logger,
): Promise<INestApplicationContext> {
  return NestFactory.createApplicationContext(
    { module, imports: [ConfigModule.forRoot(settings), TelemetryModule.forRoot(logger)] },
    { logger: false, abortOnError: false },
  );
}

/**
 * The life of a service's process. It takes the signals itself, because Nest's `enableShutdownHooks` sets no limit to
 * a drain, and does not listen until the start is over.
 */
export async function runService(service: ServiceName, module: Type): Promise<void> {
  const signalled = Promise.race([once(process, 'SIGTERM'), once(process, 'SIGINT')]);
  // The api reloads the cells on SIGHUP. No other service may die of one.
  process.on('SIGHUP', () => {});
  try {
    const { config: file } = parseArgs({ options: { config: { type: 'string' } } }).values;
    if (file === undefined) throw new ConfigError(`usage: ${service} --config FILE`);
    const environment = readEnvironment(process.env);
    const logger = createLogger(service, environment.logLevel);
    logCrashes(logger);
    const settings = new ServiceSettings(service, loadConfig(file), environment, file);
    const application = await startService(module, settings, logger);
    logger.info('started');
    await signalled;
    logger.info('draining');
    setTimeout(() => process.exit(1), DRAIN_MS);
    await application.close();
    logger.info('stopped');
    process.exit(0);
  } catch (error) {
    const plain = error instanceof Error && (['ConfigError', 'SctpError'].includes(error.name) || 'code' in error);
    // An error's other properties can hold the arguments of a failed call, and so a password.
    console.error(plain ? error.message : error instanceof Error ? error.stack : error);
    process.exit(1);
  }
}
