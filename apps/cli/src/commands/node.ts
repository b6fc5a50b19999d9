import { once } from 'node:events';
import { loadConfig, readEnvironment } from '@xnplane/config';
import { serveConsole, type WebConsole } from '@xnplane/console';
import { FAMILIES } from '@xnplane/engine';
import { tryPort } from '@xnplane/grpc';
import { addCodecService, HostApi } from '@xnplane/host';
import { MemoryJournal } from '@xnplane/memory';
import { createSctpNode } from '@xnplane/node';
import { localBackend, logFileWarnings, reloadOnHangUp, takeFilePart } from '@xnplane/node/api';
import { ownNodeName } from '@xnplane/ran';
import { type Address, DEFAULT_PORTS, type Environment, formatAddress } from '@xnplane/settings';
import { createLogger, logCrashes, Telemetry } from '@xnplane/telemetry';
import { EngineObserver, watchLags, watchTotals } from '@xnplane/telemetry/engine';

export async function node(options: { config: string }): Promise<void> {
  const config = loadConfig(options.config);
  const environment = readEnvironment(process.env);
  const logger = createLogger('node', environment.logLevel);
  logCrashes(logger);
  let ready = false;
  const telemetry = await Telemetry.start({
    service: 'node',
    node: config.node,
    logger,
    health: environment.health,
    ready: () => ready,
    spansFor: [],
  });
  const journal = new MemoryJournal();
  const running = await createSctpNode(
    config,
    // The observer logs it, without the error's message.
    () => {},
    (event) => journal.append(event),
    new EngineObserver(telemetry, FAMILIES, 'memory'),
  );
  watchTotals(telemetry.metrics, running.node);
  watchLags(telemetry.metrics, () => running.node.lags);
  telemetry.metrics.watch('sctpAssociations', () => running.gateway.linkIds.length);
  running.gateway.on('notice', (level, message, fields) => logger[level](fields, message));
  const backend = localBackend(running, journal);
  const api = new HostApi(backend, environment.api);
  addCodecService(api.grpc);
  logFileWarnings(config, logger);
  reloadOnHangUp(options.config, config, logger, (part, changed) => takeFilePart(api, part, changed, logger));
  const signalled = Promise.race([once(process, 'SIGTERM'), once(process, 'SIGINT')]);
  let web: WebConsole | undefined;
  try {
    web = await serveConsole(backend, environment);
    const address = formatAddress(await listen(api, environment, config.host === 'simulated'));
    running.start();
    ready = true;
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
    await signalled;
  } finally {
    ready = false;
    // Ending the associations first gives the commands under way their outcomes.
    await running.stop();
    await web?.close();
    await api.close();
    await telemetry.close();
  }
  logger.info('stopped');
}

/** Several simulated nodes can share a machine: one that finds the default port taken takes a free one. */
async function listen(api: HostApi, environment: Environment, simulated: boolean): Promise<Address> {
  const mayMove = simulated && environment.api.listen === undefined;
  return api.listen(mayMove ? ((await tryPort(DEFAULT_PORTS.api)) ?? 0) : DEFAULT_PORTS.api);
}
