/** The two ways to run a node, as the console's tests need them. */
import { loadConfig } from '@xnplane/config';
import { HostClient } from '@xnplane/host';
import type { Config } from '@xnplane/settings';
import { freePort, terminate, until } from '../../tools/cluster/processes.ts';
import { Neighbour } from '../cluster/neighbour.ts';
import { labConfigFile, Rig } from '../cluster/rig.ts';
import { start } from '../running-node.ts';

export interface Running {
  readonly url: string;
  readonly config: Config;
  readonly host: HostClient;
  /** gNB 9, which answers only what a test has it answer. */
  readonly scripted: Neighbour;
  /** Signals the process that serves the console, or the one that has the SCTP associations. */
  signal(process: 'api' | 'sctp-gateway', signal: 'SIGSTOP' | 'SIGCONT'): void;
  /** These two are of the process that serves the console. */
  kill(): Promise<void>;
  revive(): Promise<void>;
  stop(): Promise<void>;
}

/** A handover waits for as long as a test looks at it, and an addition times out at once. */
const edit = (text: string): string =>
  `${text
    .replace(/relocPrep: \d+/, 'relocPrep: 120000')
    .replace(/relocOverall: \d+/, 'relocOverall: 120000')
    .replace(/dcPrep: \d+/, 'dcPrep: 100')}partitions: 2\n`;

function served(url: string): Promise<void> {
  return until('the console is served', () => fetch(url, { method: 'HEAD' }).then(Boolean, () => false));
}

export async function asOneProcess(folder: string): Promise<Running> {
  const file = await labConfigFile(folder, edit);
  const [api, web] = [`127.0.0.1:${await freePort()}`, `127.0.0.1:${await freePort()}`];
  const launch = () => start(['node', '--config', file], { XNPLANE_API_LISTEN: api, XNPLANE_CONSOLE_LISTEN: web });
  const url = `http://${web}/`;
  let { child } = launch();
  process.once('exit', () => child.kill('SIGKILL'));
  await served(url);
  const config = loadConfig(file);
  const host = new HostClient(api, { patienceMs: 60_000 });
  await host.attach();
  const scripted = await Neighbour.dial(config);
  return {
    url,
    config,
    host,
    scripted,
    signal: (_, signal) => void child.kill(signal),
    kill: () => terminate(child, 'SIGKILL'),
    async revive() {
      ({ child } = launch());
      await served(url);
    },
    async stop() {
      host.close();
      await scripted.close();
      await terminate(child, 'SIGKILL');
    },
  };
}

export async function asCluster(folder: string): Promise<Running> {
  const rig = new Rig();
  const web = `127.0.0.1:${await freePort()}`;
  await rig.start(folder, { replicas: 1, edit, variables: { XNPLANE_CONSOLE_LISTEN: web } }).catch(async (error) => {
    await rig.stop();
    throw error;
  });
  const { config, host, neighbour, supervisor } = rig;
  const pid = (): number => supervisor.of('api')[0]?.child?.pid as number;
  return {
    url: `http://${web}/`,
    config,
    host,
    scripted: neighbour,
    signal: (service, signal) => void supervisor.of(service)[0]?.child?.kill(signal),
    kill: () => supervisor.kill(pid(), { stayDown: true }),
    async revive() {
      await supervisor.restart(pid());
      await served(`http://${web}/`);
    },
    stop: () => rig.stop(),
  };
}
