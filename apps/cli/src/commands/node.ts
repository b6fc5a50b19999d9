import { once } from 'node:events';
import { loadConfig, readEnvironment } from '@xnplane/config';
import { serveConsole, type WebConsole } from '@xnplane/console';
import { FAMILIES } from '@xnplane/engine';
import { tryPort } from '@xnplane/grpc';
import { addCodecService, HostApi } from '@xnplane/host';
import { logFileWarnings, nodeInMemory, reloadOnHangUp, type WholeNode } from '@xnplane/node/api';
import { ownNodeName } from '@xnplane/ran';
import {
  type Address,
  type Config,
  DEFAULT_PORTS,
  type Environment,
  formatAddress,
  namespaceOf,
} from '@xnplane/settings';
import { createLogger, logCrashes, Telemetry } from '@xnplane/telemetry';
import { EngineObserver, watchLags, watchTotals } from '@xnplane/telemetry/engine';

export async function node(options: { config: string }): Promise<void> {
  const config = loadConfig(options.config);
  const environment = readEnvironment(process.env);
  const logger = createLogger('node', environment.logLevel);
  logCrashes(logger);
  let started: WholeNode | undefined;
  const telemetry = await Telemetry.start({
    service: 'node',
    node: config.node,
    logger,
    health: environment.health,
    ready: () => started?.ready ?? false,
    spansFor: [],
  });
  const whole = await open(config, environment, telemetry).catch(async (error) => {
    await telemetry.close();
    throw error;
  });
  const { running, backend } = whole;
  watchTotals(telemetry.metrics, running.node);
  watchLags(telemetry.metrics, () => running.node.lags);
  telemetry.metrics.watch('sctpAssociations', () => running.gateway.linkIds.length);
  running.gateway.on('notice', (level, message, fields) => logger[level](fields, message));
  const api = new HostApi(backend, environment.api);
  addCodecService(api.grpc);
  logFileWarnings(config, logger);
  reloadOnHangUp(options.config, config, logger, (part, changed) => whole.reload(api, part, changed));
  const ended = Promise.race([once(process, 'SIGTERM'), once(process, 'SIGINT'), whole.failed]);
  let web: WebConsole | undefined;
  try {
    await Promise.race([whole.followFile(api), ended]);
    web = await serveConsole(backend, environment);
    const address = formatAddress(await listen(api, environment, config.host === 'simulated'));
    running.start();
    started = whole;
    const { transport, udpPort } = running.gateway.stack;
    const { listen: addresses, port } = config.xn;
    logger.info(
      {
        node: ownNodeName(config),
        transport,
        listen: addresses,
        port,
        udpPort: udpPort || undefined,
        api: address,
        console: web.url,
      },
      'ready',
    );
    const reason = await ended;
    if (reason instanceof Error) throw reason;
  } finally {
    started = undefined;
    // Ending the associations first gives the commands under way their outcomes.
    await running.stop();
    await web?.close();
    await api.close();
    await whole.close();
    await telemetry.close();
  }
  logger.info('stopped');
}

async function open(config: Config, environment: Environment, telemetry: Telemetry): Promise<WholeNode> {
  const settings = environment.stateRedis;
  const observer = new EngineObserver(telemetry, FAMILIES, settings ? 'redis' : 'memory');
  if (!settings) return nodeInMemory(config, observer, telemetry.logger);
  const { nodeInRedis } = await import('@xnplane/node/stored');
  return nodeInRedis({ config, settings, namespace: namespaceOf(config, environment), observer, telemetry });
}

/** Several simulated nodes can share a machine: one that finds the default port taken takes a free one. */
async function listen(api: HostApi, environment: Environment, simulated: boolean): Promise<Address> {
  const mayMove = simulated && environment.api.listen === undefined;
  return api.listen(mayMove ? ((await tryPort(DEFAULT_PORTS.api)) ?? 0) : DEFAULT_PORTS.api);
}
