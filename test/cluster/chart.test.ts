import { readFileSync } from 'node:fs';
import { HostClient } from '@xnplane/host';
import { SERVICES } from '@xnplane/services';
import kafkajs from 'kafkajs';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { kafkaNeeds } from '../../tools/cluster/kafka.ts';
import { terminate, until } from '../../tools/cluster/processes.ts';
import { redisNeeds } from '../../tools/cluster/redis.ts';
import { find, type Manifest, podsOf, render } from '../chart/helm.ts';
import { withHelm } from '../chart/tools.ts';
import { scratchFolder } from '../cli.ts';
import { Release } from './release.ts';

const folder = scratchFolder();
const possible = Boolean(process.env.CI) || (withHelm && [...kafkaNeeds(), ...redisNeeds()].length === 0);

describe.runIf(possible)('the default release, started from its own manifests', () => {
  let manifests: Manifest[];
  let release: Release;

  beforeAll(async () => {
    manifests = await render();
    release = new Release(manifests, folder);
    await release.start();
  });
  afterAll(() => release?.stop());

  function host(token: string | undefined): HostClient {
    const client = new HostClient(`127.0.0.1:${release.portOf('api', 'api')}`, { token });
    onTestFinished(() => client.close());
    return client;
  }

  async function nothingLeft(): Promise<void> {
    const client = host(atob(find(manifests, 'Secret', 'auth').data['api-token']));
    await until(
      'no UE is left',
      async () => !/"(ues|associations)"/.test(JSON.stringify(await client.totals())),
      20_000,
    );
  }

  it('answers every probe', async () => {
    for (const component of release.running.keys())
      for (const kind of ['startupProbe', 'livenessProbe']) expect(await release.probe(component, kind)).toBe(true);
  });

  it('passes helm test: a handover to the node and back, which leaves nothing', async () => {
    expect(await release.complete('test')).toMatch(/Handed a UE over to nr:001-01:16385\nThe node handed it back/);
    await nothingLeft();
  });

  it('passes the helm test of a release with a real host, which only prepares', async () => {
    const { test } = podsOf(await render({ config: { host: 'grpc' } }));
    expect(await release.complete('test', test?.spec.containers[0])).toContain('and cancelled it');
    await nothingLeft();
  });

  it('serves the metrics of the dashboard where the ServiceMonitor looks', async () => {
    const [{ port, path }] = find(await render({ serviceMonitor: { enabled: true } }), 'ServiceMonitor', 'pods').spec
      .endpoints;
    const { targetPort } = find(manifests, 'Service', 'pods').spec.ports.find(({ name }: Manifest) => name === port);
    let page = '';
    for (const service of SERVICES)
      page += await (await fetch(`http://127.0.0.1:${release.portOf(service, targetPort)}${path}`)).text();
    const dashboard = readFileSync(new URL('../../deploy/dashboard.json', import.meta.url), 'utf8');
    const names = new Set(dashboard.match(/(xnplane|process)_\w+/g));
    // Their series begin with the first error, failure or addition, and this release has had none.
    expect([...names].filter((name) => !page.includes(`\n${name}`))).toEqual([
      'xnplane_protocol_errors_total',
      'xnplane_handover_failures_total',
      'xnplane_addition_requests_total',
      'xnplane_addition_successes_total',
      'xnplane_addition_failures_total',
    ]);
    expect(page).toMatch(/^xnplane_procedure_outcomes_total\{.*"handover-source".*result="completed".* 1$/m);
  });

  it('serves the console', async () => {
    const response = await fetch(`http://127.0.0.1:${release.portOf('api', 'console')}/`);
    expect([response.status, await response.text()]).toEqual([200, expect.stringContaining('<html')]);
  });

  it('refuses a host without the token', async () => {
    await expect(host(undefined).totals()).rejects.toThrow('UNAUTHENTICATED');
  });

  it('has the topic and the consumer group that KEDA would watch', async () => {
    const scaled = await render({ services: { mobility: { autoscaling: { mode: 'keda' } } } });
    const { topic, consumerGroup } = find(scaled, 'ScaledObject', 'mobility').spec.triggers[0].metadata;
    const brokers = [`127.0.0.1:${release.portOf('kafka', 'kafka')}`];
    const admin = new kafkajs.Kafka({ brokers, logLevel: kafkajs.logLevel.NOTHING }).admin();
    onTestFinished(() => admin.disconnect());
    await until(
      'the group has committed an offset',
      async () => {
        const [offsets] = await admin.fetchOffsets({ groupId: consumerGroup, topics: [topic] });
        return offsets?.partitions.some(({ offset }) => Number(offset) > 0) ?? false;
      },
      20_000,
    );
  });

  it('drains each service on SIGTERM', async () => {
    const children = SERVICES.map((service) => release.running.get(service)?.child);
    await Promise.all(children.map((child) => terminate(child)));
    expect(children.map((child) => child?.exitCode)).toEqual(SERVICES.map(() => 0));
  });
});
