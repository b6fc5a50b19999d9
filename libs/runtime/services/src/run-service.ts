import { once } from 'node:events';
import { parseArgs } from 'node:util';
import { loadConfig, readEnvironment } from '@xnplane/config';
import { ConfigError } from '@xnplane/settings';
import { createLogger, logCrashes, Telemetry } from '@xnplane/telemetry';
import { MAIN, type Main, type ServiceContext, type ServiceName } from './service.ts';

/** What this needs of a NestJS application. */
export interface NestApplication {
  get(token: string): Main;
  close(): Promise<void>;
}

/** Well within Kubernetes' default grace period of 30 s. */
const DRAIN_MS = 10_000;
/** Only these learn whether an input is sampled, so they make the spans of the others too. */
const PROCEDURE_SERVICES: readonly ServiceName[] = ['mobility', 'dual-connectivity', 'global'];

/** The life of a service's process: configuration, probes, and a drain on SIGTERM. */
export async function runService(
  service: ServiceName,
  create: (context: ServiceContext) => Promise<NestApplication>,
): Promise<void> {
  const signalled = Promise.race([once(process, 'SIGTERM'), once(process, 'SIGINT')]);
  // The api reloads the cells on SIGHUP. No other service may die of one.
  process.on('SIGHUP', () => {});
  try {
    const { config: file } = parseArgs({ options: { config: { type: 'string' } } }).values;
    if (file === undefined) throw new ConfigError(`usage: ${service} --config FILE`);
    const environment = readEnvironment(process.env);
    const logger = createLogger(service, environment.logLevel);
    logCrashes(logger);
    const config = loadConfig(file);
    let main: Main | undefined;
    const telemetry = await Telemetry.start({
      service,
      node: config.node,
      logger,
      health: environment.health,
      ready: () => main?.ready ?? false,
      spansFor: PROCEDURE_SERVICES.includes(service) ? ['sctp-gateway', 'codec', 'api'] : undefined,
    });
    const application = await create({ service, config, configFile: file, environment, logger, telemetry });
    main = application.get(MAIN);
    logger.info('started');
    await signalled;
    main = undefined;
    logger.info('draining');
    setTimeout(() => process.exit(1), DRAIN_MS);
    await application.close();
    await telemetry.close();
    logger.info('stopped');
    process.exit(0);
  } catch (error) {
    const plain = error instanceof Error && (['ConfigError', 'SctpError'].includes(error.name) || 'code' in error);
    // An error's other properties can hold the arguments of a failed call, and so a password.
    console.error(plain ? error.message : error instanceof Error ? error.stack : error);
    process.exit(1);
  }
}
