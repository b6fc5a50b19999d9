import { once } from 'node:events';
import { parseArgs } from 'node:util';
import { ConfigError, loadConfig, readEnvironment } from '@xnplane/config';
import { createLogger } from '@xnplane/telemetry';
import { serveProbes } from './probes.ts';
import { MAIN, type Main, type ServiceContext, type ServiceName } from './service.ts';

/** What this needs of a NestJS application. */
export interface NestApplication {
  get(token: string): Main;
  close(): Promise<void>;
}

/** Well within Kubernetes' default grace period of 30 s. */
const DRAIN_MS = 10_000;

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
    let main: Main | undefined;
    if (environment.health) await serveProbes(environment.health, () => main?.ready ?? false);
    const application = await create({ service, config: loadConfig(file), configFile: file, environment, logger });
    main = application.get(MAIN);
    logger.info('started');
    await signalled;
    main = undefined;
    logger.info('draining');
    setTimeout(() => process.exit(1), DRAIN_MS);
    await application.close();
    logger.info('stopped');
    process.exit(0);
  } catch (error) {
    const plain = error instanceof Error && (['ConfigError', 'SctpError'].includes(error.name) || 'code' in error);
    console.error(plain ? error.message : error);
    process.exit(1);
  }
}
