import { once } from 'node:events';
import { loadConfig } from '@xnplane/config';
import { neighbourDown, neighbourUp, setupFailed } from '@xnplane/global';
import { createSctpNode } from '@xnplane/node';
import { ownNodeName } from '@xnplane/ran';

/** Their payloads hold no key and no subscriber identity. */
const LOGGED = new Set([neighbourUp.name, neighbourDown.name, setupFailed.name]);

function log(level: string, message: string, fields: object): void {
  console.log(JSON.stringify({ time: new Date().toISOString(), level, message, ...fields }));
}

export async function node(options: { config: string }): Promise<void> {
  const config = loadConfig(options.config);
  const running = await createSctpNode(config, ({ task, error }) =>
    log('error', 'set an input aside', { kind: task.kind, error }),
  );
  running.gateway.on('notice', log);
  running.node.listen((event) => LOGGED.has(event.name) && log('info', event.name, event.payload as object));
  const signalled = Promise.race([once(process, 'SIGTERM'), once(process, 'SIGINT')]);
  running.start();
  const { transport, udpPort } = running.gateway.stack;
  log('info', 'ready', {
    node: ownNodeName(config),
    transport,
    listen: config.xn.listen,
    port: config.xn.port,
    udpPort: udpPort || undefined,
  });
  await signalled;
  await running.stop();
  log('info', 'stopped', {});
}
