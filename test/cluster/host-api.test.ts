import { type ChildProcess, spawn } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, describe } from 'vitest';
import { freePort, owned, terminate, until } from '../../tools/cluster/processes.ts';
import { scratchFolder } from '../cli.ts';
import { PATIENT_TIMERS } from '../example-hosts/single-process.ts';
import { runsExampleHosts } from '../example-hosts/suite.ts';
import { HOST_MS, servesOutsideHosts } from '../host-api-suite.ts';
import { Rig } from './rig.ts';

const folder = scratchFolder();
const rig = new Rig();
let secondApi: ChildProcess | undefined;
let secondPort = 0;

/** The supervisor gives every api replica the same port, so this one is started here. */
async function startSecondApi(): Promise<void> {
  secondPort = await freePort();
  const health = `127.0.0.1:${await freePort()}`;
  const env = {
    ...process.env,
    ...rig.parts.variables,
    XNPLANE_API_LISTEN: `127.0.0.1:${secondPort}`,
    XNPLANE_CONSOLE_LISTEN: '127.0.0.1:0',
    XNPLANE_HEALTH_LISTEN: health,
    XNPLANE_GATEWAY: `127.0.0.1:${rig.supervisor.ports['sctp-gateway']}`,
  };
  const script = fileURLToPath(new URL('../../dist/services/api.js', import.meta.url));
  secondApi = owned(
    spawn(process.execPath, [script, '--config', join(folder, 'node.yaml')], { env, stdio: 'ignore', detached: true }),
  );
  const isReady = async (): Promise<boolean> =>
    (await fetch(`http://${health}/readyz`).catch(() => undefined))?.ok === true;
  await until('the second api is ready', isReady);
}

beforeAll(async () => {
  const edit = (text: string): string =>
    text
      .replace('host: simulated', 'host: grpc')
      .replace(/^timersMs:(\n .*)*/m, `timersMs: ${JSON.stringify({ ...PATIENT_TIMERS, host: HOST_MS })}`);
  await rig.start(folder, { replicas: 1, edit });
  await startSecondApi();
});
afterAll(async () => {
  await terminate(secondApi);
  await rig.stop();
});

describe('the cluster', () =>
  servesOutsideHosts({
    get config() {
      return rig.config;
    },
    get apis() {
      return [`127.0.0.1:${rig.apiPort}`, `127.0.0.1:${secondPort}`] as const;
    },
    get neighbour() {
      return rig.neighbour;
    },
  }));

describe('an example host on the cluster', () =>
  runsExampleHosts(() => ({ config: rig.config, api: `127.0.0.1:${rig.apiPort}` }), ['starts', 'serves']));
