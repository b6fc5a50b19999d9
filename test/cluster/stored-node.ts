import { type ChildProcess, spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { loadConfig } from '@xnplane/config';
import { HostClient } from '@xnplane/host';
import type { Config } from '@xnplane/settings';
import { freePort, isRunning, owned, terminate, until } from '../../tools/cluster/processes.ts';
import { XNPLANE } from '../cli.ts';

/** `xnplane node` as a process that can be started again, with a host that stays attached to it. */
export class StoredNode {
  readonly lines: string[] = [];
  readonly config: Config;
  readonly configFile: string;
  readonly host: HostClient;
  child: ChildProcess | undefined;
  private readonly variables: Readonly<Record<string, string>>;

  static async create(configFile: string, variables: Readonly<Record<string, string>>): Promise<StoredNode> {
    return new StoredNode(configFile, {
      XNPLANE_API_LISTEN: `127.0.0.1:${await freePort()}`,
      XNPLANE_HEALTH_LISTEN: `127.0.0.1:${await freePort()}`,
      XNPLANE_CONSOLE_LISTEN: 'off',
      ...variables,
    });
  }

  private constructor(configFile: string, variables: Readonly<Record<string, string>>) {
    this.configFile = configFile;
    this.config = loadConfig(configFile);
    this.variables = variables;
    this.host = new HostClient(variables.XNPLANE_API_LISTEN as string, { patienceMs: 60_000 });
  }

  /** Settles once it is ready, or has ended. */
  async start(): Promise<void> {
    const from = this.lines.length;
    const env = { ...process.env, ...this.variables };
    const child = owned(spawn(process.execPath, [XNPLANE, 'node', '--config', this.configFile], { env }));
    this.child = child;
    for (const input of [child.stdout, child.stderr])
      createInterface({ input }).on('line', (line) => this.lines.push(line));
    let closed = false;
    child.once('close', () => {
      closed = true;
    });
    await until('the node is ready', () => closed || this.lines.slice(from).some((line) => line.includes('"ready"')));
  }

  get running(): boolean {
    return isRunning(this.child);
  }

  said(text: string): boolean {
    return this.lines.some((line) => line.includes(text));
  }

  async metric(name: string): Promise<number> {
    const text = await (await fetch(`http://${this.variables.XNPLANE_HEALTH_LISTEN}/metrics`)).text();
    return Number(new RegExp(`^${name}(?:\\{.*\\})? (\\S+)`, 'm').exec(text)?.[1]);
  }

  stop(signal: NodeJS.Signals): Promise<void> {
    return terminate(this.child, signal);
  }

  async destroy(): Promise<void> {
    this.host.close();
    await this.stop('SIGKILL');
  }
}
