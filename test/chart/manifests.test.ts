import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadConfig, parseConfig, readEnvironment } from '@xnplane/config';
import { requireProtection } from '@xnplane/grpc';
import { SERVICES } from '@xnplane/services';
import { beforeAll, describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { scratchFolder } from '../cli.ts';
import { CHART, find, helm, type Manifest, named, podsOf, render, selects } from './helm.ts';
import { prepare } from './kubelet.ts';
import { schemaCheck } from './schemas.ts';
import { KUBERNETES_VERSIONS, withHelm, withSchemas } from './tools.ts';

const folder = scratchFolder();
const VALUES = join(import.meta.dirname, 'values');
const SETS: Record<string, string> = {
  default: join(CHART, 'values.yaml'),
  production: join(CHART, 'values-production.yaml'),
  ...Object.fromEntries(readdirSync(VALUES).map((file) => [file.replace('.yaml', ''), join(VALUES, file)])),
};

function secret(name: string, ...keys: string[]): Manifest {
  const data = Object.fromEntries(keys.map((key) => [key, btoa(`${key} of ${name}`.replaceAll(' ', '-'))]));
  return { kind: 'Secret', metadata: { name }, data };
}

/** What the operator provides, with the keys that values.yaml asks for. */
const OWN_SECRETS = [
  secret('xnplane-auth', 'api-token', 'grpc-token'),
  secret('kafka-user', 'username', 'password'),
  secret('redis-user', 'password'),
  ...['kafka-ca', 'redis-ca'].map((name) => secret(name, 'ca.crt')),
  ...['xnplane-grpc-tls', 'xnplane-api-tls', 'api-tls', 'kafka-tls'].map((name) =>
    secret(name, 'ca.crt', 'tls.crt', 'tls.key'),
  ),
];

const checks = new Map<string, ReturnType<typeof schemaCheck>>();
beforeAll(() => {
  if (withHelm && withSchemas) for (const version of KUBERNETES_VERSIONS) checks.set(version, schemaCheck(version));
});

describe.runIf(withHelm).each(Object.entries(SETS))('the chart with the %s values', (name, file) => {
  let manifests: Manifest[];
  beforeAll(async () => {
    manifests = await render(file);
  });

  it('passes helm lint --strict', async () => {
    expect(await helm(['lint', '--strict', CHART, '-f', file])).toContain('0 chart(s) failed');
  });

  it.runIf(withSchemas).each(KUBERNETES_VERSIONS)('fits the schemas of Kubernetes %s', (version) => {
    expect(manifests.flatMap((manifest) => checks.get(version)?.(manifest))).toEqual([]);
  });

  it('runs every container as non-root, read-only, without capabilities, and with resources', () => {
    for (const { spec } of Object.values(podsOf(manifests))) {
      expect(spec).toMatchObject({ automountServiceAccountToken: false, securityContext: { runAsNonRoot: true } });
      for (const container of [...(spec.initContainers ?? []), ...spec.containers]) {
        expect(container.securityContext).toEqual({
          allowPrivilegeEscalation: false,
          readOnlyRootFilesystem: true,
          capabilities: { drop: ['ALL'] },
        });
        expect(container.resources.limits.memory).toBeDefined();
      }
    }
  });

  it.each(SERVICES)('gives %s a configuration and an environment that it accepts', (service) => {
    const pod = podsOf(manifests)[service] as Manifest;
    const { argv, env } = prepare(
      { manifests: [...manifests, ...OWN_SECRETS], folder: join(folder, name, service) },
      pod,
    );
    expect(loadConfig(argv.at(-1) as string).trackingAreas).toMatchObject(
      parse(readFileSync(file, 'utf8')).config?.trackingAreas ?? [{ tac: 1 }],
    );
    const read = new Set<string | symbol>();
    const { grpc, api } = readEnvironment(new Proxy(env, { get: (_, key) => read.add(key) && env[key as string] }));
    expect(Object.keys(env).filter((key) => key.startsWith('XNPLANE_') && !read.has(key))).toEqual([]);
    for (const server of [grpc, api]) if (server.listen) requireProtection(server, server.listen.host);
    expect(selects(find(manifests, 'PodDisruptionBudget', service).spec.selector.matchLabels, pod)).toBe(true);
  });

  it('writes no credential outside a Secret', () => {
    const variables = Object.values(podsOf(manifests)).flatMap((pod) => pod.spec.containers[0].env ?? []);
    const credentials = variables.filter(({ name }) => /TOKEN|PASSWORD/.test(name));
    expect(credentials.length).toBeGreaterThan(6);
    expect(credentials.filter(({ valueFrom }) => !valueFrom?.secretKeyRef)).toEqual([]);
  });
});

describe.runIf(withHelm)('the chart', () => {
  it.runIf(withSchemas)('is judged by schemas that notice a misspelt field and a wrong type', async () => {
    const manifests = await render(SETS.keda);
    find(manifests, 'Deployment', 'api').spec.template.spec.containers[0].readinesProbe = {};
    find(manifests, 'ScaledObject', 'mobility').spec.maxReplicaCount = 'six';
    expect(manifests.flatMap(checks.get('1.30.0') as ReturnType<typeof schemaCheck>)).toEqual([
      expect.stringContaining('readinesProbe'),
      expect.stringContaining('maxReplicaCount'),
    ]);
  });

  it('scales each family on its own, up to the partitions, and leaves the count to the autoscaler', async () => {
    const manifests = await render({
      config: { partitions: 4 },
      services: { global: { autoscaling: { maxReplicas: 2 } } },
    });
    for (const [family, maxReplicas] of Object.entries({ mobility: 4, 'dual-connectivity': 4, global: 2 })) {
      const { metadata, spec } = find(manifests, 'Deployment', family);
      expect(spec.replicas).toBeUndefined();
      expect(find(manifests, 'HorizontalPodAutoscaler', family).spec).toMatchObject({
        maxReplicas,
        scaleTargetRef: { name: metadata.name },
      });
    }
  });

  it('gives KEDA the credentials of Kafka, and a family without an autoscaler its replicas', async () => {
    const manifests = await render(SETS.keda);
    expect(manifests.filter(({ kind }) => kind === 'HorizontalPodAutoscaler')).toEqual([]);
    expect(find(manifests, 'Deployment', 'global').spec.replicas).toBe(2);
    expect(find(manifests, 'ScaledObject', 'mobility').spec).toMatchObject({
      maxReplicaCount: 6,
      triggers: [{ metadata: { sasl: 'plaintext', tls: 'enable' }, authenticationRef: { name: 'xn-xnplane-kafka' } }],
    });
    const { secretTargetRef } = find(manifests, 'TriggerAuthentication', 'kafka').spec;
    expect(secretTargetRef.map(({ parameter }: Manifest) => parameter)).toEqual([
      'username',
      'password',
      'ca',
      'cert',
      'key',
    ]);
  });

  it('keeps the gateway, and so the associations, when only cells or timers change', async () => {
    const before = podsOf(await render());
    const replaced = async (config: object): Promise<string[]> => {
      const after = podsOf(await render({ config }));
      return SERVICES.filter((service) => JSON.stringify(after[service]) !== JSON.stringify(before[service]));
    };
    expect(await replaced({ cells: [], timersMs: { relocPrep: 2000 } })).toEqual(SERVICES.slice(1));
    expect(await replaced({ xn: { streams: 4 } })).toEqual(SERVICES);
  });

  it('checks the configuration before an upgrade, and fails only for a bad one', async () => {
    const run = async (name: string, config: object, command = 'check') => {
      const manifests = await render({ config });
      expect(find(manifests, 'Job', 'check').metadata.annotations['helm.sh/hook']).toBe('pre-upgrade');
      const site = { manifests, folder: join(folder, name), paths: { '/app': join(CHART, '..') } };
      const [shell = '', ...args] = prepare(site, podsOf(manifests).check as Manifest).argv;
      return spawnSync(shell, args.with(-3, command), { encoding: 'utf8' });
    };
    const typo = { xn: { streamz: 4 } };
    expect(await run('good', {})).toMatchObject({ status: 0, stdout: expect.stringContaining('is valid') });
    expect(await run('typo', typo)).toMatchObject({ status: 1, stderr: expect.stringContaining('xn.streamz') });
    // So it goes in an image that is older than the command.
    expect(await run('older', typo, 'unknown')).toMatchObject({ status: 0 });
  });

  it('leaves no hook behind for the uninstall, and names the pod in the attributes of its spans', async () => {
    const manifests = await render({ pods: { env: [{ name: 'OTEL_RESOURCE_ATTRIBUTES', value: 'site=north' }] } });
    const policies = manifests
      .filter(({ metadata }) => metadata.annotations?.['helm.sh/hook'])
      .map(({ metadata }) => metadata.annotations['helm.sh/hook-delete-policy']);
    const isRecent = /^v(4\.([2-9]|\d\d)|[5-9])/.test(await helm(['version', '--short']));
    if (isRecent) expect(new Set(policies)).toEqual(new Set(['before-hook-creation,hook-succeeded,hook-failed']));
    const { env } = prepare({ manifests, folder: join(folder, 'attributes') }, podsOf(manifests).mobility as Manifest);
    expect(env.OTEL_RESOURCE_ATTRIBUTES).toBe(
      'k8s.namespace.name=ran,k8s.node.name=edge-1,k8s.pod.name=xn-xnplane-mobility-0,site=north',
    );
  });

  it('says at the install that no image is published, unless the image has another name', async () => {
    const notes = (...args: string[]): Promise<string> => helm(['install', 'xn', CHART, '--dry-run=client', ...args]);
    expect(await notes()).toContain('No image of xnplane is published');
    expect(await notes('--set', 'image.repository=example.com/xnplane')).not.toContain('is published');
  });

  it('tells the services of each gateway and standby, and each gateway its own addresses', async () => {
    const gateway = { replicas: 2, standby: true, addresses: ['10.96.1.1', '10.96.1.2'], listenOn: ['lo'] };
    const manifests = await render({ services: { 'sctp-gateway': gateway } });
    const site = { manifests, folder: join(folder, 'gateways') };
    const pod = podsOf(manifests)['sctp-gateway'] as Manifest;
    const reached = prepare(site, podsOf(manifests).global as Manifest)
      .env.XNPLANE_GATEWAY?.split(',')
      .map((target) => {
        const [, name = '', port] = /^dns:\/{3}([\w-]+)\.ran\.svc:(\d+)$/.exec(target) ?? [];
        const { selector, ports } = named(manifests, 'Service', name).spec;
        const { targetPort } = ports.find((one: Manifest) => one.port === Number(port));
        const container = pod.spec.containers.find((one: Manifest) =>
          one.ports.some((its: Manifest) => its.name === targetPort),
        );
        const { ownGateway, grpc } = readEnvironment(prepare(site, pod, container).env);
        expect(grpc.listen?.port).toBe(Number(port));
        return `${selector['statefulset.kubernetes.io/pod-name'].at(-1)} ${ownGateway.standby ? 'standby' : 'active'}`;
      });
    expect(reached).toEqual(['0 active', '0 standby', '1 active', '1 standby']);

    const { argv, env } = prepare(site, pod);
    const show = '[process.env.XNPLANE_GATEWAY_LISTEN, process.env.XNPLANE_GATEWAY_ADVERTISE].join(" ")';
    const { stdout } = spawnSync('sh', [...argv.slice(1, 4), '-p', show], {
      env: { ...env, PATH: process.env.PATH, OWN_POD_NAME: 'xn-xnplane-sctp-gateway-1' },
      encoding: 'utf8',
    });
    expect(stdout).toMatch(/^127\.0\.0\.1(,::1)? 10\.96\.1\.2\n$/);
  });

  it('runs every part of the production values at least twice, on different Kubernetes nodes', async () => {
    const manifests = await render(SETS.production);
    const workloads = manifests.filter(({ kind }) => kind === 'Deployment' || kind === 'StatefulSet');
    expect(workloads).toHaveLength(SERVICES.length);
    for (const { metadata, spec } of workloads) {
      const least = spec.replicas ?? named(manifests, 'HorizontalPodAutoscaler', metadata.name).spec.minReplicas;
      expect(least).toBeGreaterThan(1);
      expect(spec.template.spec.topologySpreadConstraints[0].whenUnsatisfiable).toBe('DoNotSchedule');
    }
  });

  it('passes large numbers on as they are', async () => {
    const { data } = find(await render({ config: { node: { id: 2 ** 32 - 1, idBits: 32 } } }), 'ConfigMap', 'config');
    expect(parseConfig(data['node.yaml'], '').node.id).toBe(2 ** 32 - 1);
    expect(data.storePrefix).toBe('xnplane-gnb-001-01-4294967295');
  });

  it('keeps names within the limits of Kubernetes, for the longest release name', async () => {
    const text = await helm(['template', 'r'.repeat(53), CHART, '-f', SETS.keda as string]);
    const names = text.match(/(?<=name: )r+[\w-]*/g) ?? [];
    expect(Math.max(...names.map((one) => one.length))).toBeLessThanOrEqual(63);
    expect(names.find((one) => one.endsWith('sctp-gateway'))?.length).toBeLessThanOrEqual(52);
  });

  it.each([
    ['replicaCount=2', 'replicaCount'],
    ['services.codec.resource.limits.cpu=1', 'resource'],
    ['services.sctp-gateway.replicas=0', 'replicas'],
    ['services.sctp-gateway.replicas=2,config.xn.listen[0]=192.0.2.1', 'listenOn'],
    ['services.sctp-gateway.replicas=2,services.sctp-gateway.addresses[0]=192.0.2.1', 'each of the 2 replicas'],
    ['services.sctp-gateway.listenOn[0]=a;b', 'listenOn'],
    ['global.autoscaling.minReplicas=2', 'autoscaling'],
    ['services.mobility.autoscaling.maxReplicas=7', 'at most config.partitions, 6'],
    ['services.global.autoscaling.minReplicas=7', 'minReplicas must be at most 6'],
    ['services.global.autoscaling.minReplicas=0', 'minReplicas'],
    ['services.mobility.autoscaling.mode=auto', 'mode'],
    ['pods.terminationGracePeriodSeconds=10', 'terminationGracePeriodSeconds'],
    ['pods.resources.limits.memory=1GB', 'memory'],
    ['podSecurityContext.runAsUser=0', 'runAsUser'],
    ['config.xn.transport=raw', 'transport'],
    ['config.xn.listen[0]=eth0', 'listen'],
    [
      'config.trackingAreas[0].tac=1,config.trackingAreas[0].slices[0].sst=1,config.trackingAreas[0].slices[0].sd=100000',
      'sd',
    ],
    ['kafka.brokers[0]=kafka', 'brokers'],
    ['kafka.brokers[0]=kafka:9092,kafka.sasl.mechanism=plain', 'existingSecret'],
    ['kafka.tls.enabled=true', 'enabled'],
    ['redis.addresses={a:1,b:2}', 'addresses'],
    ['otlpEndpoint=collector:4318', 'otlpEndpoint'],
    ['services.sctp-gateway.hostNetwork=true', 'networkPolicy.nodes'],
  ])('refuses %s', async (setting, complaint) => {
    await expect(render({}, ['--set', setting])).rejects.toThrow(complaint);
  });
});
