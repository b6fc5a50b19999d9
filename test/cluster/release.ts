import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { freeUdpPort } from '@xnplane/sctp';
import { parse, stringify } from 'yaml';
import { kafkaJars } from '../../tools/cluster/kafka.ts';
import { freePort, isRunning, listens, owned, terminate, until } from '../../tools/cluster/processes.ts';
import { redisServer } from '../../tools/cluster/redis.ts';
import { type Manifest, named, podsOf, selects } from '../chart/helm.ts';
import { prepare } from '../chart/kubelet.ts';

export interface Container {
  readonly child: ReturnType<typeof spawn>;
  output: string;
}

/** The bundled broker's controller, which only the broker itself reaches. */
const CONTROLLER_PORT = 9093;
/** Two JVMs start one after the other, beside six services. */
const START_MS = 160_000;

/** Runs the pods of rendered manifests as local processes. It maps addresses and paths, and changes nothing else. */
export class Release {
  readonly running = new Map<string, Container>();
  private readonly manifests: readonly Manifest[];
  private readonly pods: Record<string, Manifest>;
  private readonly folder: string;
  /** By `component:port`. */
  private readonly ports = new Map<string, number>();

  constructor(manifests: readonly Manifest[], folder: string) {
    this.manifests = manifests;
    this.pods = podsOf(manifests);
    this.folder = folder;
  }

  /** Starts one replica of each workload, all at once as Kubernetes does, and waits for their readiness probes. */
  async start(): Promise<void> {
    const workloads = Object.keys(this.pods).filter(
      (component) => this.pods[component]?.spec.restartPolicy !== 'Never',
    );
    for (const component of workloads) {
      for (const { containerPort, protocol } of this.main(component).ports)
        this.ports.set(`${component}:${containerPort}`, await (protocol === 'UDP' ? freeUdpPort() : freePort()));
    }
    this.ports.set(`kafka:${CONTROLLER_PORT}`, await freePort());
    await Promise.all(
      workloads.map(async (component) => {
        for (const container of this.pods[component]?.spec.initContainers ?? [])
          await this.complete(component, container);
        const container = this.launch(component, this.main(component));
        this.running.set(component, container);
        await until(
          `${component} is ready`,
          () => {
            if (!isRunning(container.child)) throw new Error(`${component} ended`);
            return this.probe(component, 'readinessProbe');
          },
          START_MS,
        ).catch((error) => {
          throw new Error(`${error.message}\n${container.output}`);
        });
      }),
    );
  }

  /** Runs a container to its end, and gives what it wrote. */
  async complete(component: string, manifest: Manifest = this.main(component)): Promise<string> {
    const container = this.launch(component, manifest);
    const [code] = await once(container.child, 'close');
    if (code !== 0) throw new Error(`${component} ended with ${code}:\n${container.output}`);
    return container.output;
  }

  async probe(component: string, kind: string): Promise<boolean> {
    const { httpGet, tcpSocket } = this.main(component)[kind];
    if (tcpSocket) return listens(this.portOf(component, tcpSocket.port));
    const response = await fetch(`http://127.0.0.1:${this.portOf(component, httpGet.port)}${httpGet.path}`).catch(
      () => {},
    );
    await response?.arrayBuffer();
    return response?.ok ?? false;
  }

  /** Where a container's named port is here. */
  portOf(component: string, name: string): number {
    const port = this.main(component).ports.find((one: Manifest) => one.name === name);
    return this.mapped(component, port?.containerPort);
  }

  async stop(): Promise<void> {
    await Promise.all([...this.running.values()].map(({ child }) => terminate(child, 'SIGKILL')));
  }

  private main(component: string): Manifest {
    return this.pods[component]?.spec.containers[0];
  }

  private mapped(component: string, port: number | string): number {
    const found = this.ports.get(`${component}:${port}`);
    if (found === undefined) throw new Error(`${component} declares no port ${port}`);
    return found;
  }

  private launch(component: string, manifest: Manifest): Container {
    const site = {
      manifests: this.manifests,
      folder: join(this.folder, component),
      paths: { '/app': fileURLToPath(new URL('../..', import.meta.url)), '/opt/kafka/libs': kafkaJars() },
      mapAddresses: (text: string) => this.mapAddresses(component, text),
    };
    const { argv, env } = prepare(site, this.pods[component] as Manifest, manifest);
    const [name = '', ...args] = argv;
    const program = name === 'redis-server' ? redisServer() : { command: name === 'node' ? process.execPath : name };
    const { PATH, HOME, XDG_CACHE_HOME } = process.env;
    const child = owned(spawn(program.command, args, { env: { PATH, HOME, XDG_CACHE_HOME, ...program.env, ...env } }));
    const container = { child, output: '' };
    for (const stream of [child.stdout, child.stderr])
      stream.on('data', (text) => {
        container.output += text;
      });
    return container;
  }

  private mapAddresses(component: string, text: string): string {
    if (/^xn:/m.test(text)) {
      const config = parse(text);
      const [port, udpPort] = [config.xn.port, config.xn.udpPort].map((one) => this.mapped('sctp-gateway', one));
      return stringify({
        ...config,
        xn: { ...config.xn, listen: ['127.0.0.1'], accept: ['127.0.0.1'], port, udpPort },
      });
    }
    return text
      .replace(/^\d+$/, (port) => `${this.ports.get(`${component}:${port}`) ?? port}`)
      .replace(
        /(?:0\.0\.0\.0|127\.0\.0\.1)(?::(\d+))?/g,
        (_, port) => `127.0.0.1${port ? `:${this.mapped(component, port)}` : ''}`,
      )
      .replace(/([\w-]+)\.ran\.svc:(\d+)/g, (_, service, port) => `127.0.0.1:${this.behind(service, Number(port))}`)
      .replace(/^([\w-]+)-0\.([\w-]+)\.ran\.svc$/, (whole, set, service) =>
        named(this.manifests, 'StatefulSet', set).spec.serviceName ===
        named(this.manifests, 'Service', service).metadata.name
          ? '127.0.0.1'
          : whole,
      );
  }

  /** Follows a Service's selector and target port. */
  private behind(service: string, port: number): number {
    const { selector, ports } = named(this.manifests, 'Service', service).spec;
    const [component, ...more] = Object.keys(this.pods).filter((one) => selects(selector, this.pods[one] as Manifest));
    if (component === undefined || more.length > 0) throw new Error(`${service} must select one workload`);
    return this.portOf(component, ports.find((one: Manifest) => one.port === port)?.targetPort);
  }
}
