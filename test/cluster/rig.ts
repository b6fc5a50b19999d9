import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadConfig } from '@xnplane/config';
import { HostClient } from '@xnplane/host';
import { freeUdpPort } from '@xnplane/sctp';
import type { ServiceName } from '@xnplane/services';
import type { Config } from '@xnplane/settings';
import { type Parts, startParts } from '../../tools/cluster/parts.ts';
import { freePort, terminate, until } from '../../tools/cluster/processes.ts';
import { type Replica, Supervisor, type SupervisorOptions } from '../../tools/cluster/supervisor.ts';
import { Neighbour } from './neighbour.ts';

/** The first of four in a row, for as many gateways. */
async function freeUdpPorts(): Promise<number> {
  for (;;) {
    const first = await freePort();
    const tried = await Promise.allSettled([0, 1, 2, 3].map((index) => freeUdpPort(first + index)));
    if (tried.every(({ status }) => status === 'fulfilled')) return first;
  }
}

/** The lab configuration, on a free UDP port. */
export async function labConfigFile(folder: string, edit: (text: string) => string = (text) => text): Promise<string> {
  const lab = readFileSync(new URL('../lab/node-b.yaml', import.meta.url), 'utf8');
  const file = join(folder, 'node.yaml');
  writeFileSync(file, edit(lab.replace('19899', `${await freeUdpPorts()}`)));
  return file;
}

export interface RigOptions extends Pick<SupervisorOptions, 'gateways' | 'standby' | 'codecs' | 'folderOf'> {
  readonly replicas: number;
  readonly variables?: Readonly<Record<string, string>>;
  readonly parts?: Parts;
  readonly edit?: (config: string) => string;
}

/** The six services as processes on real Kafka and Redis, with a neighbour and a host attached. */
export class Rig {
  readonly lines: { readonly pid: number | undefined; readonly text: string }[] = [];
  config!: Config;
  parts!: Parts;
  supervisor!: Supervisor;
  neighbour!: Neighbour;
  host!: HostClient;
  apiPort = 0;

  async start(folder: string, { replicas, variables, parts, edit, ...layout }: RigOptions): Promise<void> {
    const configFile = await labConfigFile(folder, edit);
    this.config = loadConfig(configFile);
    this.parts = parts ?? (await startParts());
    this.apiPort = await freePort();
    this.supervisor = await Supervisor.start({
      configFile,
      replicas,
      ...layout,
      apiPort: this.apiPort,
      variables: { ...this.parts.variables, ...variables },
      onStart: () => {},
      onLine: (text, { child }) => this.lines.push({ pid: child?.pid, text }),
    });
    await this.supervisor.ready();
    this.neighbour = await Neighbour.dial(this.config);
    this.host = new HostClient(`127.0.0.1:${this.apiPort}`, {
      token: variables?.XNPLANE_API_TOKEN,
      patienceMs: 60_000,
    });
    await this.host.attach();
  }

  /** Kills a service's first replica, and waits until it is back. */
  async kill(service: ServiceName): Promise<void> {
    await terminate((this.supervisor.of(service)[0] as Replica).child, 'SIGKILL');
    await this.supervisor.ready();
  }

  nothingUnderWay(): Promise<void> {
    return until(
      'no UE association is left',
      async () => (await this.host.totals()).associations === undefined,
      30_000,
    );
  }

  async stop(): Promise<void> {
    this.host?.close();
    await this.neighbour?.close();
    await this.supervisor?.stop();
    await this.parts?.destroy();
  }
}
