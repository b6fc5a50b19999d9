/** `xnplane/node`: a whole node inside a program, as the package offers it. */
import { randomBytes } from 'node:crypto';
import { loadConfig, makeConfig, readEnvironment } from '@xnplane/config';
import { FAMILIES } from '@xnplane/engine';
import { addCodecService, HostApi } from '@xnplane/host';
import { type AttachOptions, handledNames, isQuestion } from '@xnplane/host/client';
import { MemoryJournal } from '@xnplane/memory';
import { createSctpNode } from '@xnplane/node';
import { localBackend, logFileWarnings } from '@xnplane/node/api';
import { type Config, type ConfigInput, formatAddress } from '@xnplane/settings';
import { createLogger, Telemetry } from '@xnplane/telemetry';
import { EngineObserver } from '@xnplane/telemetry/engine';
import type { Configuration } from '../generated/configuration.ts';
import { attachHost, type Host, type HostOptions } from './host.ts';

export type { Configuration };

export interface NodeOptions extends Pick<HostOptions, 'handlers' | 'onError'> {
  /** The path of a configuration file, or what such a file holds. */
  readonly config: string | Configuration;
  /** The variables `XNPLANE_LOG_LEVEL` and `XNPLANE_API_*`. By default they are the process's. */
  readonly variables?: Readonly<Record<string, string | undefined>> | undefined;
}

export interface RunningNode {
  readonly host: Host;
  /** Where other programs find the host API, if `XNPLANE_API_LISTEN` is set. */
  readonly api: string | undefined;
  /** Ends the associations and the commands under way, and stops listening. */
  stop(): Promise<void>;
}

/** A program that answers any question is the host, so the simulated one must not answer too. */
function configOf({ config, handlers = {} }: NodeOptions): Config {
  const read = typeof config === 'string' ? loadConfig(config) : makeConfig(config as ConfigInput);
  return handledNames(handlers as AttachOptions['handlers']).some(isQuestion) ? { ...read, host: 'grpc' } : read;
}

/** Resolves once the node listens and dials. The handlers are attached before that, so they miss nothing. */
export async function startNode(options: NodeOptions): Promise<RunningNode> {
  const config = configOf(options);
  const environment = readEnvironment(options.variables ?? process.env);
  const logger = createLogger('node', environment.logLevel);
  logFileWarnings(config, logger);
  const journal = new MemoryJournal();
  const running = await createSctpNode(
    config,
    // The observer logs it, without the error's message.
    () => {},
    (event) => journal.append(event),
    new EngineObserver(new Telemetry(logger), FAMILIES, 'memory'),
  );
  running.gateway.on('notice', (level, message, fields) => logger[level](fields, message));
  const backend = localBackend(running, journal);
  // The program's own host has a port of its own on loopback, with a token that never leaves the process.
  const token = randomBytes(32).toString('base64url');
  const inner = new HostApi(backend, { ...environment.api, listen: undefined, tls: undefined, token });
  const outer = environment.api.listen && new HostApi(backend, environment.api);
  let host: Host | undefined;
  let stopped: Promise<void> | undefined;
  const shutDown = async (): Promise<void> => {
    // Ending the associations first gives the commands under way their outcomes.
    await running.stop();
    // A round trip lets those outcomes reach the program.
    await host?.getStatus().catch(() => {});
    host?.close();
    await Promise.all([inner.close(), outer?.close()]);
  };
  const stop = (): Promise<void> => (stopped ??= shutDown());
  try {
    if (outer) addCodecService(outer.grpc);
    const api = outer && formatAddress(await outer.listen(0));
    const { handlers, onError } = options;
    host = await attachHost({ api: formatAddress(await inner.listen(0)), token, handlers, onError });
    running.start();
    return { host, api, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
