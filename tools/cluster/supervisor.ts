import { type ChildProcess, spawn } from 'node:child_process';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { FAMILIES } from '@xnplane/engine';
import { SERVICES, type ServiceName } from '@xnplane/services/names';
import { ClusterError, freePort, isRunning, owned, terminate, until } from './processes.ts';

export interface SupervisorOptions {
  readonly configFile: string;
  /** Of each procedure service. */
  readonly replicas: number;
  /** 1 by default. They differ in their ports, as XNPLANE_GATEWAY_INDEX says. */
  readonly gateways?: number | undefined;
  /** Adds a gateway that stands by for the first. */
  readonly standby?: boolean | undefined;
  /** 1 by default. */
  readonly codecs?: number | undefined;
  /** The folder of a service's script, where it is not this build's. It is asked at each start. */
  folderOf?(service: ServiceName): string | undefined;
  readonly apiPort: number;
  readonly variables: Readonly<Record<string, string>>;
  onStart(service: ServiceName, pid: number): void;
  /** Each line that a service writes. */
  onLine(line: string, replica: Replica): void;
}

export interface Replica {
  readonly service: ServiceName;
  readonly healthPort: number;
  /** Of a gateway or a codec. */
  readonly grpcPort: number | undefined;
  readonly variables: Readonly<Record<string, string>>;
  child?: ChildProcess;
  /** It is not started again until `restart`. */
  heldDown?: boolean;
  /** Ends in a row that came before it was ever ready. */
  falseStarts: number;
}

const MAX_FALSE_STARTS = 3;

/** The six services as local processes. One that dies is started again. */
export class Supervisor {
  readonly replicas = new Set<Replica>();
  private readonly options: SupervisorOptions;
  /** The gRPC port of the first gateway, and of the first codec. */
  readonly ports: Readonly<Partial<Record<ServiceName, number>>>;
  private readonly grpcPorts: Readonly<Partial<Record<ServiceName, readonly number[]>>>;

  static async start(options: SupervisorOptions): Promise<Supervisor> {
    const { replicas, gateways = 1, standby, codecs = 1 } = options;
    const freePorts = (length: number): Promise<number[]> => Promise.all(Array.from({ length }, freePort));
    const grpcPorts: Supervisor['grpcPorts'] = {
      'sctp-gateway': await freePorts(gateways + (standby ? 1 : 0)),
      codec: await freePorts(codecs),
    };
    const supervisor = new Supervisor(options, grpcPorts);
    for (const service of SERVICES)
      await supervisor.scale(
        service,
        FAMILIES.some((family) => family === service) ? replicas : (grpcPorts[service]?.length ?? 1),
      );
    return supervisor;
  }

  private constructor(options: SupervisorOptions, grpcPorts: Supervisor['grpcPorts']) {
    this.options = options;
    this.grpcPorts = grpcPorts;
    this.ports = Object.fromEntries(Object.entries(grpcPorts).map(([service, [first]]) => [service, first]));
  }

  /** In the order of their first start. */
  of(service: ServiceName): Replica[] {
    return [...this.replicas].filter((replica) => replica.service === service);
  }

  async scale(service: ServiceName, count: number): Promise<void> {
    while (this.of(service).length < count) {
      const index = this.of(service).length;
      const variables = service === 'sctp-gateway' ? this.gatewayVariables(index) : {};
      const grpcPort = this.grpcPorts[service]?.[index];
      const replica = { service, healthPort: await freePort(), grpcPort, variables, falseStarts: 0 };
      this.replicas.add(replica);
      this.launch(replica);
    }
    await Promise.all(
      this.of(service)
        .slice(count)
        .map((replica) => this.retire(replica)),
    );
  }

  /** The replica whose process has this id now. */
  byPid(pid: number): Replica {
    const replica = [...this.replicas].find(({ child }) => child?.pid === pid);
    if (replica === undefined) throw new ClusterError(`no service has the pid ${pid}`);
    return replica;
  }

  /** Settles once the process has ended. It is started again at once, unless it is to `stayDown` until `restart`. */
  kill(
    pid: number,
    { signal = 'SIGKILL', stayDown = false }: { signal?: NodeJS.Signals; stayDown?: boolean } = {},
  ): Promise<void> {
    const replica = this.byPid(pid);
    replica.heldDown = stayDown;
    return terminate(replica.child, signal);
  }

  freeze(pid: number): void {
    this.byPid(pid).child?.kill('SIGSTOP');
  }

  thaw(pid: number): void {
    this.byPid(pid).child?.kill('SIGCONT');
  }

  /** Starts a replica that was kept down, or stops one with SIGTERM and starts it again. Gives the new pid. */
  async restart(pid: number): Promise<number> {
    const replica = this.byPid(pid);
    replica.heldDown = true;
    await terminate(replica.child);
    replica.heldDown = false;
    this.launch(replica);
    return replica.child?.pid as number;
  }

  /** Waits until every replica is ready at once, and so every partition has an owner. */
  async ready(): Promise<void> {
    let rounds = 0;
    // A replica learns of a rebalance with its next heartbeat, so one good look is not enough.
    await until('every service is ready', async () => {
      const broken = [...this.replicas].find(({ falseStarts }) => falseStarts >= MAX_FALSE_STARTS);
      if (broken) throw new ClusterError(`${broken.service} cannot start`);
      const wanted = [...this.replicas].filter(({ heldDown }) => !heldDown);
      rounds = (await Promise.all(wanted.map(isReady))).every(Boolean) ? rounds + 1 : 0;
      return rounds > 10;
    });
  }

  /** The gateways go first, so that the others can release what their TNL associations leave. */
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

  /** A sole gateway gets none, as in a deployment that knows nothing of them. */
  private gatewayVariables(position: number): Replica['variables'] {
    const { gateways = 1, standby } = this.options;
    if (gateways === 1 && !standby) return {};
    const index = position < gateways ? position : 0;
    return {
      XNPLANE_GATEWAY_NAME: `gateway-${index}`,
      XNPLANE_GATEWAY_INDEX: `${index}`,
      XNPLANE_GATEWAY_ROLE: position < gateways ? 'active' : 'standby',
    };
  }

  private targets(service: ServiceName): string {
    return (this.grpcPorts[service] ?? []).map((port) => `127.0.0.1:${port}`).join();
  }

  private launch(replica: Replica): void {
    if (!this.replicas.has(replica) || replica.heldDown || isRunning(replica.child)) return;
    const { configFile, apiPort, variables, onStart, onLine } = this.options;
    const { service, healthPort } = replica;
    const env = {
      ...process.env,
      XNPLANE_API_LISTEN: `127.0.0.1:${apiPort}`,
      ...variables,
      XNPLANE_HEALTH_LISTEN: `127.0.0.1:${healthPort}`,
      ...replica.variables,
      XNPLANE_GRPC_LISTEN: `127.0.0.1:${replica.grpcPort ?? 0}`,
      XNPLANE_GATEWAY: this.targets('sctp-gateway'),
      XNPLANE_CODEC: this.targets('codec'),
    };
    const folder = this.options.folderOf?.(service) ?? fileURLToPath(new URL('../../dist/services', import.meta.url));
    const script = join(folder, `${service}.js`);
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
