/** The nodes that the benchmarks load, each in processes of its own. */
import { type ChildProcess, spawn } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { HostClient } from '@xnplane/host';
import { Generator, type LoadProcedure } from '@xnplane/load';
import { freeUdpPort, openStack } from '@xnplane/sctp';
import type { Parts } from '../../tools/cluster/parts.ts';
import { freePort, owned, terminate } from '../../tools/cluster/processes.ts';
import { Supervisor } from '../../tools/cluster/supervisor.ts';

const folder = mkdtempSync(join(tmpdir(), 'xnplane-bench-'));
process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

export interface Target {
  readonly udpPort: number;
  readonly host: HostClient;
  stop(): Promise<void>;
}

/** The lab configuration, with room for every UE that a benchmark leaves. */
async function configFile(): Promise<{ file: string; udpPort: number }> {
  const udpPort = await freeUdpPort();
  const file = join(folder, `${udpPort}.yaml`);
  writeFileSync(
    file,
    readFileSync(here('../../test/lab/node-b.yaml'), 'utf8')
      .replace('19899', `${udpPort}`)
      .replace('ues: 100000', 'ues: 10000000'),
  );
  return { file, udpPort };
}

/** Starts a script, and waits for its line with the word `ready`. */
export async function launch(
  args: readonly string[],
  variables: Readonly<Record<string, string>> = {},
): Promise<ChildProcess> {
  const child = owned(
    spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'], env: { ...process.env, ...variables } }),
  );
  await new Promise((resolve, reject) => {
    createInterface({ input: child.stdout }).on('line', (line) => /\bready\b/.test(line) && resolve(line));
    child.once('exit', () => reject(new Error(`${args.join(' ')} ended as it started`)));
  });
  return child;
}

export async function oneProcess(
  variables: Readonly<Record<string, string>> = {},
): Promise<Target & { pid: number | undefined; readyMs: number }> {
  const { file, udpPort } = await configFile();
  const api = `127.0.0.1:${await freePort()}`;
  const start = performance.now();
  const child = await launch([here('../../dist/xnplane.js'), 'node', '--config', file], {
    XNPLANE_API_LISTEN: api,
    ...variables,
  });
  const readyMs = performance.now() - start;
  const host = new HostClient(api);
  const stop = (): Promise<void> => {
    host.close();
    return terminate(child, 'SIGKILL');
  };
  return { udpPort, host, pid: child.pid, readyMs, stop };
}

let clusters = 0;

export async function cluster(
  parts: Parts,
  replicas = 1,
): Promise<Target & { supervisor: Supervisor; namespace: string }> {
  const { file, udpPort } = await configFile();
  const apiPort = await freePort();
  const namespace = `bench${++clusters}`;
  const variables = { ...parts.variables, XNPLANE_NAMESPACE: namespace };
  const onLine = (line: string): void => void (line.includes('"level":"error"') && console.error(line));
  const supervisor = await Supervisor.start({
    configFile: file,
    replicas,
    apiPort,
    variables,
    onStart: () => {},
    onLine,
  });
  await supervisor.ready();
  const host = new HostClient(`127.0.0.1:${apiPort}`);
  const stop = (): Promise<void> => {
    host.close();
    return supervisor.stop();
  };
  return { udpPort, host, supervisor, namespace, stop };
}

let lastNeighbour = 1000;

/** The generator of `xnplane load`, in this process, over usrsctp on UDP. */
export async function generator(
  { udpPort }: Target,
  procedure: LoadProcedure = 'handover',
  neighbours = 1,
): Promise<Generator> {
  const first = lastNeighbour + 1;
  lastNeighbour += neighbours;
  const settings = {
    stack: await openStack('udp', 0),
    local: { address: '127.0.0.1', port: first },
    node: { address: '127.0.0.1', port: 38422, udpPort },
    identity: { plmn: 0x00f110, gnbId: first, tac: 1, amfRegion: 2, amfSet: 1, amfPointer: 0 },
    timeoutMs: 5000,
    quietMs: 0,
  };
  return Generator.connect(settings, procedure, neighbours);
}
