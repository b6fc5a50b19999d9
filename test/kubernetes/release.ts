import { execFile } from 'node:child_process';
import { setTimeout as pause } from 'node:timers/promises';
import { isDeepStrictEqual, promisify } from 'node:util';
import { HostClient } from '@xnplane/host';
import { ClusterError, owned } from '../../tools/cluster/processes.ts';
import { CHART, type Manifest } from '../chart/helm.ts';
import { type Access, NAMESPACE } from './cluster.ts';
import type { Images } from './images.ts';

/** What main.ts hands to the process that runs the steps. */
export interface Plan extends Access {
  readonly helm: string;
  readonly images: Images;
  readonly steps: readonly string[];
  readonly values: string | undefined;
}

export interface Pod {
  readonly name: string;
  readonly uid: string;
  readonly component: string;
  readonly image: string;
  readonly restarts: number;
  readonly isLeaving: boolean;
  /** Kubernetes rounds it down to the second. */
  readonly readyAt: number | undefined;
}

export const OTLP_PORT = 4318;
export const PRIVATE_NETWORKS = ['10.0.0.0/8', '100.64.0.0/10', '172.16.0.0/12', '192.168.0.0/16'];
export const TWO_GATEWAYS = { replicas: 2, standby: false, addresses: [], listenOn: [] };
const WAIT = ['--wait', '--timeout', '6m'];
const FIXED = { autoscaling: { mode: 'none' } };

/** Each look starts a kubectl, so it looks less often than `until`. */
export async function eventually(what: string, holds: () => Promise<boolean> | boolean, seconds = 180): Promise<void> {
  for (const deadline = Date.now() + seconds * 1000; !(await holds()); await pause(1000))
    if (Date.now() > deadline) throw new ClusterError(`gave up waiting until ${what}`);
}

export function imageValues(image: string): object {
  const [repository, tag] = image.split(':');
  return { image: { repository, tag } };
}

/** The release `xn`, through Helm and kubectl. */
export class Release {
  readonly plan: Plan;
  /** Of this machine, as the pods reach it. */
  outside = '';

  constructor(plan: Plan) {
    this.plan = plan;
  }

  kubectl(...args: string[]): Promise<string> {
    const { kubectl, context } = this.plan;
    return this.run(kubectl, [...(context ? ['--context', context] : []), ...args]);
  }

  /** Gives all that Helm wrote, and throws that if it fails. */
  helm(args: string[], values: object = {}): Promise<string> {
    const { helm, context } = this.plan;
    return this.run(helm, [...(context ? ['--kube-context', context] : []), ...args], JSON.stringify(values), true);
  }

  async get(...args: string[]): Promise<Manifest> {
    return JSON.parse(await this.kubectl('get', ...args, '-o', 'json'));
  }

  async isInstalled(): Promise<boolean> {
    return (await this.kubectl('get', 'secrets', '-l', 'owner=helm,name=xn', '-o', 'name')) !== '';
  }

  /** The chart's own values, but for this cluster, and without autoscalers to get in a step's way. */
  async install(chart = CHART, image = this.plan.images.current): Promise<string> {
    if (await this.isInstalled()) await this.uninstall();
    const { images, values } = this.plan;
    const env = { OTEL_EXPORTER_OTLP_PROTOCOL: 'http/json', OTEL_METRICS_EXPORTER: 'none' };
    const output = await this.helm(['install', 'xn', chart, '-f', '-', ...(values ? ['-f', values] : []), ...WAIT], {
      ...imageValues(image),
      config: { xn: { transport: 'udp', accept: [this.outside, ...PRIVATE_NETWORKS] } },
      pods: { env: Object.entries(env).map(([name, value]) => ({ name, value })) },
      services: { mobility: FIXED, 'dual-connectivity': FIXED, global: FIXED },
      kafka: { bundled: { image: images.kafka } },
      redis: { bundled: { image: images.redis } },
      otlpEndpoint: `http://${this.outside}:${OTLP_PORT}`,
      networkPolicy: { hosts: [{ ipBlock: { cidr: `${this.outside}/32` } }] },
    });
    await this.settled();
    return output;
  }

  async upgrade(values: object): Promise<void> {
    await this.helm(['upgrade', 'xn', CHART, '--reuse-values', '-f', '-', ...WAIT], values);
    await this.settled();
  }

  /** Upgrades only if the gateways have other values. */
  async configureGateways(wanted: Readonly<Record<string, unknown>>): Promise<void> {
    if (!(await this.isInstalled())) await this.install();
    const given = JSON.parse(await this.helm(['get', 'values', 'xn', '-o', 'json'])).services['sctp-gateway'];
    if (!isDeepStrictEqual({ ...given, ...wanted }, given))
      await this.upgrade({ services: { 'sctp-gateway': wanted } });
  }

  async rollBack(): Promise<void> {
    await this.helm(['rollback', 'xn', ...WAIT]);
    await this.settled();
  }

  async uninstall(): Promise<void> {
    await this.helm(['uninstall', 'xn', ...WAIT]);
    await eventually('the pods have gone', async () => (await this.pods()).length === 0, 60);
  }

  /** Without the hooks that have ended, which a Helm that was interrupted leaves. */
  async pods(): Promise<Pod[]> {
    const { items } = await this.get('pods', '--field-selector', 'status.phase!=Succeeded,status.phase!=Failed');
    return items.map(({ metadata, spec, status }: Manifest): Pod => {
      const ready = status.conditions?.find((one: Manifest) => one.type === 'Ready' && one.status === 'True');
      return {
        name: metadata.name,
        uid: metadata.uid,
        component: metadata.labels['app.kubernetes.io/component'],
        image: spec.containers[0].image,
        restarts: status.containerStatuses?.[0].restartCount ?? 0,
        isLeaving: metadata.deletionTimestamp !== undefined,
        readyAt: ready && Date.parse(ready.lastTransitionTime),
      };
    });
  }

  /** Helm is done before the last old pod has gone. */
  settled(): Promise<void> {
    return eventually('every pod is ready', async () =>
      (await this.pods()).every(({ readyAt, isLeaving }) => readyAt !== undefined && !isLeaving),
    );
  }

  async addressOf(service: string): Promise<string> {
    const { spec, status } = await this.get('service', `xn-xnplane-${service}`);
    return status.loadBalancer?.ingress?.[0]?.ip ?? spec.clusterIP;
  }

  async host(): Promise<HostClient> {
    const token = atob((await this.get('secret', 'xn-xnplane-auth')).data['api-token']);
    return new HostClient(`${await this.addressOf('api')}:50051`, { token, patienceMs: 30_000 });
  }

  private async run(command: string, args: string[], input = '', withErrors = false): Promise<string> {
    const env = { ...process.env, ...this.plan.env };
    const running = promisify(execFile)(command, ['-n', NAMESPACE, ...args], { env, maxBuffer: 2 ** 26 });
    owned(running.child)
      .stdin?.on('error', () => {})
      .end(input);
    const { stdout, stderr } = await running.catch((error) => {
      throw new ClusterError(`${args.join(' ')}:\n${error.stdout}${error.stderr}`);
    });
    return withErrors ? stdout + stderr : stdout;
  }
}
