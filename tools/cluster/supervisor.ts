import { type ChildProcess, spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { FAMILIES } from '@xnplane/engine';
import { SERVICES, type ServiceName } from '@xnplane/services/names';
import { ClusterError, freePort, isRunning, owned, terminate, until } from './processes.ts';

export interface SupervisorOptions {
  readonly configFile: string;
  /** Of each procedure service. */
  readonly replicas: number;
  readonly apiPort: number;
  readonly variables: Readonly<Record<string, string>>;
  onStart(service: ServiceName, pid: number): void;
  /** Each line that a service writes. */
  onLine(line: string, replica: Replica): void;
}

export interface Replica {
  readonly service: ServiceName;
  readonly healthPort: number;
  child?: ChildProcess;
  /** Ends in a row that came before it was ever ready. */
  falseStarts: number;
}

const MAX_FALSE_STARTS = 3;

/** The six services as local processes. One that dies is started again. */
export class Supervisor {
  readonly replicas = new Set<Replica>();
  private readonly options: SupervisorOptions;
  readonly ports: Readonly<Partial<Record<ServiceName, number>>>;

  static async start(options: SupervisorOptions): Promise<Supervisor> {
    const supervisor = new Supervisor(options, { 'sctp-gateway': await freePort(), codec: await freePort() });
    for (const service of SERVICES)
      await supervisor.scale(service, FAMILIES.some((family) => family === service) ? options.replicas : 1);
    return supervisor;
  }

  private constructor(options: SupervisorOptions, ports: Supervisor['ports']) {
    this.options = options;
    this.ports = ports;
  }

  of(service: ServiceName): Replica[] {
    return [...this.replicas].filter((replica) => replica.service === service);
  }

  async scale(service: ServiceName, count: number): Promise<void> {
    while (this.of(service).length < count) {
      const replica = { service, healthPort: await freePort(), falseStarts: 0 };
      this.replicas.add(replica);
      this.launch(replica);
    }
    await Promise.all(
      this.of(service)
        .slice(count)
        .map((replica) => this.retire(replica)),
    );
  }

  /** Waits until every replica is ready at once, and so every partition has an owner. */
  async ready(): Promise<void> {
    let rounds = 0;
    // A replica learns of a rebalance with its next heartbeat, so one good look is not enough.
    await until('every service is ready', async () => {
      const broken = [...this.replicas].find(({ falseStarts }) => falseStarts >= MAX_FALSE_STARTS);
      if (broken) throw new ClusterError(`${broken.service} cannot start`);
      rounds = (await Promise.all([...this.replicas].map(isReady))).every(Boolean) ? rounds + 1 : 0;
      return rounds > 10;
    });
  }

  /** The gateway goes first, so that the others can release what its TNL associations leave. */
  async stop(): Promise<void> {
    const all = [...this.replicas];
    this.replicas.clear();
    await Promise.all(all.filter(({ service }) => service === 'sctp-gateway').map((replica) => this.retire(replica)));
    await Promise.all(all.map((replica) => this.retire(replica)));
  }

  private retire(replica: Replica): Promise<void> {
    this.replicas.delete(replica);
    return terminate(replica.child);
  }

  private launch(replica: Replica): void {
    if (!this.replicas.has(replica)) return;
    const { configFile, apiPort, variables, onStart, onLine } = this.options;
    const { service, healthPort } = replica;
    const env = {
      ...process.env,
      XNPLANE_API_LISTEN: `127.0.0.1:${apiPort}`,
      ...variables,
      XNPLANE_HEALTH_LISTEN: `127.0.0.1:${healthPort}`,
      XNPLANE_GRPC_LISTEN: `127.0.0.1:${this.ports[service] ?? 0}`,
      XNPLANE_GATEWAY: `127.0.0.1:${this.ports['sctp-gateway']}`,
      XNPLANE_CODEC: `127.0.0.1:${this.ports.codec}`,
    };
    const script = fileURLToPath(new URL(`../../dist/services/${service}.js`, import.meta.url));
    const child = owned(
      spawn(process.execPath, [script, '--config', configFile], {
        env,
        stdio: ['ignore', 'pipe', 'pipe'],
        detached: true,
      }),
    );
    replica.child = child;
    for (const input of [child.stdout, child.stderr])
      createInterface({ input }).on('line', (line) => onLine(line, replica));
    child.once('exit', (code) => {
      replica.falseStarts = code === 1 ? replica.falseStarts + 1 : 0;
      setTimeout(() => this.launch(replica), Math.min(replica.falseStarts, 10) * 500);
    });
    onStart(service, child.pid as number);
  }
}

async function isReady(replica: Replica): Promise<boolean> {
  if (!isRunning(replica.child)) return false;
  const response = await fetch(`http://127.0.0.1:${replica.healthPort}/readyz`, {
    signal: AbortSignal.timeout(2000),
  }).catch(() => undefined);
  await response?.arrayBuffer();
  if (response?.ok) replica.falseStarts = 0;
  return response?.ok ?? false;
}
