import { once } from 'node:events';
import {
  type Address,
  DEFAULT_PORTS,
  type Environment,
  formatAddress,
  loadConfig,
  readEnvironment,
} from '@xnplane/config';
import { MemoryJournal } from '@xnplane/engine';
import { neighbourDown, neighbourUp, setupFailed } from '@xnplane/global';
import { addCodecService, HostApi, localBackend, reloadOnHangUp } from '@xnplane/host-api';
import { createSctpNode } from '@xnplane/node';
import { ownNodeName } from '@xnplane/ran';
import { tryPort } from '@xnplane/rpc';
import { createLogger } from '@xnplane/telemetry';

/** Their payloads hold no key and no subscriber identity. */
const LOGGED = new Set([neighbourUp.name, neighbourDown.name, setupFailed.name]);

export async function node(options: { config: string }): Promise<void> {
  const config = loadConfig(options.config);
  const environment = readEnvironment(process.env);
  const logger = createLogger('node', environment.logLevel);
  const journal = new MemoryJournal();
  const running = await createSctpNode(
    config,
    ({ task, error }) => logger.error({ kind: task.kind, error }, 'set an input aside'),
    (event) => journal.append(event),
  );
  running.gateway.on('notice', (level, message, fields) => logger[level](fields, message));
  running.node.listen((event) => LOGGED.has(event.name) && logger.info(event.payload as object, event.name));
  const api = new HostApi(localBackend(running, journal), environment.api);
  addCodecService(api.grpc);
  reloadOnHangUp(api, options.config, config, logger);
  const signalled = Promise.race([once(process, 'SIGTERM'), once(process, 'SIGINT')]);
  try {
    const address = formatAddress(await listen(api, environment, config.host === 'simulated'));
    running.start();
    const { transport, udpPort } = running.gateway.stack;
    const { listen: addresses, port } = config.xn;
    logger.info(
      { node: ownNodeName(config), transport, listen: addresses, port, udpPort: udpPort || undefined, api: address },
      'ready',
    );
    await signalled;
  } finally {
    // Ending the links first gives the commands under way their outcomes.
    await running.stop();
    await api.close();
  }
  logger.info('stopped');
}

/** Several simulated nodes can share a machine: one that finds the default port taken takes a free one. */
async function listen(api: HostApi, environment: Environment, simulated: boolean): Promise<Address> {
  const mayMove = simulated && environment.api.listen === undefined;
  return api.listen(mayMove ? ((await tryPort(DEFAULT_PORTS.api)) ?? 0) : DEFAULT_PORTS.api);
}
