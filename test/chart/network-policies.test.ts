import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { CHART, find, type Manifest, podsOf, render, selects } from './helm.ts';
import { withHelm } from './tools.ts';

const pod = (labels: Record<string, string>): Manifest => ({ metadata: { labels }, spec: { containers: [{}] } });

/** Each connection to a pod's port that both ends' policies admit, as `from > to:port`. */
function flows(manifests: readonly Manifest[]): string[] {
  const pods = Object.entries({
    ...podsOf(manifests),
    host: pod({ 'xnplane/host': 'true' }),
    prometheus: pod({ 'app.kubernetes.io/name': 'prometheus' }),
    keda: pod({ 'app.kubernetes.io/name': 'keda-operator' }),
    stranger: pod({}),
  });
  const admits = (at: Manifest, direction: 'ingress' | 'egress', other: Manifest, port: Manifest): boolean => {
    const policies = manifests.filter(
      ({ kind, spec }) => kind === 'NetworkPolicy' && selects(spec.podSelector.matchLabels, at),
    );
    const rules = policies.flatMap(({ spec }) => spec[direction] ?? []);
    return (
      policies.length === 0 ||
      rules.some(
        ({ from, to, ports }) =>
          ((from ?? to)?.some(({ podSelector }: Manifest) => podSelector && selects(podSelector.matchLabels, other)) ??
            true) &&
          ports.some(
            (one: Manifest) =>
              one.protocol === (port.protocol ?? 'TCP') && (one.port ?? port.containerPort) === port.containerPort,
          ),
      )
    );
  };
  return pods
    .flatMap(([from, client]) =>
      pods.flatMap(([to, server]) =>
        server.spec.containers
          .flatMap(({ ports = [] }: Manifest) => ports)
          .filter((port: Manifest) => admits(client, 'egress', server, port) && admits(server, 'ingress', client, port))
          .map((port: Manifest) => `${from} > ${to}:${port.name}`),
      ),
    )
    .sort();
}

describe.runIf(withHelm)('the network policies', () => {
  it('admit the flows of the design between pods, and no others', async () => {
    const stateful = ['mobility', 'dual-connectivity', 'global', 'api'];
    expect(flows(await render({ services: { mobility: { autoscaling: { mode: 'keda' } } } }))).toEqual(
      [
        'sctp-gateway > codec:grpc',
        ...['codec', 'kafka', 'keda', ...stateful].map((from) => `${from} > kafka:kafka`),
        ...stateful.flatMap((from) => [`${from} > redis:redis`, `${from} > sctp-gateway:grpc`]),
        ...['sctp-gateway', 'codec', ...stateful].map((to) => `prometheus > ${to}:health`),
        'host > api:api',
        'host > api:console',
        'test > api:api',
        'test > sctp-gateway:xn',
        'test > sctp-gateway:xn-udp',
      ].sort(),
    );
  });

  it('admit the same to a standby', async () => {
    const manifests = await render({ services: { 'sctp-gateway': { standby: true } } });
    expect(flows(manifests).filter((flow) => flow.includes('standby'))).toEqual([
      ...['api', 'dual-connectivity', 'global', 'mobility'].map((from) => `${from} > sctp-gateway:standby-grpc`),
      'prometheus > sctp-gateway:standby-health',
    ]);
  });

  it('let a service out only to the ports of Kafka, Redis, DNS and the collector', async () => {
    const { egress } = find(await render(join(CHART, 'values-production.yaml')), 'NetworkPolicy', 'mobility').spec;
    const outside = egress.flatMap(({ to, ports }: Manifest) => (to ? [] : ports.map(({ port }: Manifest) => port)));
    expect(outside).toEqual([9093, 6379, 26379, 53, 53, 4318]);
  });

  it('let the gateway speak SCTP with the configured neighbours and AMFs', async () => {
    const xn = { transport: 'kernel', accept: ['192.0.2.0/24'], peers: [{ address: ['198.51.100.1', '2001:db8::1'] }] };
    const { ingress, egress } = find(
      await render({ config: { xn, ng: { amfs: [{ address: '203.0.113.1' }] } } }),
      'NetworkPolicy',
      'sctp-gateway',
    ).spec;
    const blocks = ['192.0.2.0/24', '198.51.100.1/32', '2001:db8::1/128'].map((cidr) => ({ ipBlock: { cidr } }));
    expect(ingress).toContainEqual({
      ports: [{ protocol: 'SCTP', port: 38422 }],
      from: [...blocks, expect.anything()],
    });
    expect(egress).toContainEqual({ ports: [{ protocol: 'SCTP' }], to: blocks });
    expect(egress).toContainEqual({
      ports: [{ protocol: 'SCTP', port: 38412 }],
      to: [{ ipBlock: { cidr: '203.0.113.1/32' } }],
    });
  });

  it('let the gateway dial a host name on its port, and only where the values say if they do', async () => {
    const xn = {
      transport: 'kernel',
      accept: [],
      peers: [{ address: ['gnb2.example.net', '198.51.100.1'], port: 5000 }],
    };
    const config = { xn, ng: { amfs: [{ address: 'cafe' }] } };
    const sctpRules = async (networkPolicy: object): Promise<Manifest[]> =>
      find(await render({ config, networkPolicy }), 'NetworkPolicy', 'sctp-gateway').spec.egress.filter(
        ({ ports }: Manifest) => ports[0].protocol === 'SCTP',
      );
    const [literal, listed] = ['198.51.100.1/32', '192.0.2.0/24'].map((cidr) => ({ ipBlock: { cidr } }));
    expect(await sctpRules({})).toEqual([
      { ports: [{ protocol: 'SCTP' }], to: [literal] },
      { ports: [{ protocol: 'SCTP', port: 5000 }] },
      { ports: [{ protocol: 'SCTP', port: 38412 }] },
    ]);
    expect(await sctpRules({ neighbours: [listed], amfs: [listed] })).toEqual([
      { ports: [{ protocol: 'SCTP' }], to: [literal, listed] },
      { ports: [{ protocol: 'SCTP', port: 38412 }], to: [listed] },
    ]);
  });

  it('let the gateway reach the listed AMFs where the configuration has none yet', async () => {
    const amfs = [{ ipBlock: { cidr: '192.0.2.0/24' } }];
    const values = { config: { xn: { transport: 'kernel' }, ng: { amfs: [] } }, networkPolicy: { amfs } };
    expect(find(await render(values), 'NetworkPolicy', 'sctp-gateway').spec.egress).toContainEqual({
      ports: [{ protocol: 'SCTP', port: 38412 }],
      to: amfs,
    });
  });

  it('keep the gateway in where no neighbour is configured', async () => {
    const { egress } = find(await render({ config: { xn: { accept: [] } } }), 'NetworkPolicy', 'sctp-gateway').spec;
    expect(JSON.stringify(egress)).not.toContain('SCTP');
  });

  it("know a gateway on the host's network by the nodes' addresses", async () => {
    const { ingress } = find(
      await render(join(import.meta.dirname, 'values/host-network.yaml')),
      'NetworkPolicy',
      'codec',
    ).spec;
    expect(ingress[0].from).toEqual([{ ipBlock: { cidr: '192.0.2.0/24' } }]);
  });
});
