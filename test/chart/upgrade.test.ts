import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { scratchFolder } from '../cli.ts';
import { find, type Manifest, podsOf, render, selects } from './helm.ts';
import { withHelm } from './tools.ts';

const kubeconfig = join(scratchFolder(), 'kubeconfig');
let installed: Manifest[] = [];
let present: Manifest[] = [];

/** The kinds that the chart may look up, though the default release has none of them. */
const OTHER_KINDS = [
  { apiVersion: 'storage.k8s.io/v1', kind: 'StorageClass' },
  { apiVersion: 'v1', kind: 'PersistentVolumeClaim' },
];
const pluralOf = (kind: string): string => kind.toLowerCase() + (kind.endsWith('s') ? 'es' : 's');
const rootOf = (apiVersion: string): string => (apiVersion === 'v1' ? '/api/v1' : `/apis/${apiVersion}`);

/** As much of an API server as Helm's `lookup` needs, over the objects in `present`. */
const server = createServer(({ url = '' }, response) => {
  const resources = [...installed, ...OTHER_KINDS];
  const versions = [...new Set(resources.map(({ apiVersion }) => apiVersion as string))];
  const groups = versions
    .filter((groupVersion) => groupVersion !== 'v1')
    .map((groupVersion) => ({
      name: groupVersion.split('/')[0],
      versions: [{ groupVersion, version: groupVersion.split('/')[1] }],
    }));
  const answers: Record<string, object> = {
    '/version': { major: '1', minor: '30', gitVersion: 'v1.30.0' },
    '/api': { versions: ['v1'] },
    '/apis': { groups },
    '/apis/storage.k8s.io/v1/storageclasses': {
      apiVersion: 'storage.k8s.io/v1',
      kind: 'StorageClassList',
      items: present.filter(({ kind }) => kind === 'StorageClass'),
    },
  };
  for (const groupVersion of versions) {
    const kinds = new Set(resources.filter((one) => one.apiVersion === groupVersion).map(({ kind }) => kind));
    answers[rootOf(groupVersion)] = {
      groupVersion,
      resources: [...kinds].map((kind) => ({
        kind,
        name: pluralOf(kind),
        namespaced: kind !== 'StorageClass',
        verbs: ['get'],
      })),
    };
  }
  for (const one of present) {
    const annotations = {
      ...one.metadata.annotations,
      'meta.helm.sh/release-name': 'xn',
      'meta.helm.sh/release-namespace': 'ran',
    };
    answers[`${rootOf(one.apiVersion)}/namespaces/ran/${pluralOf(one.kind)}/${one.metadata.name}`] = {
      ...one,
      metadata: { ...one.metadata, annotations },
    };
  }
  const answer = answers[url.split('?')[0] as string];
  response
    .writeHead(answer ? 200 : 404, { 'content-type': 'application/json' })
    .end(JSON.stringify(answer ?? { apiVersion: 'v1', kind: 'Status', reason: 'NotFound', code: 404 }));
});

function again(values: object, over: Manifest[] = installed): Promise<Manifest[]> {
  present = over;
  return render(values, ['--dry-run=server', '--disable-openapi-validation'], kubeconfig);
}

describe.runIf(withHelm)('an upgrade', () => {
  beforeAll(async () => {
    installed = await render();
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const cluster = { server: `http://127.0.0.1:${(server.address() as AddressInfo).port}` };
    writeFileSync(
      kubeconfig,
      JSON.stringify({
        clusters: [{ name: 'test', cluster }],
        contexts: [{ name: 'test', context: { cluster: 'test' } }],
        'current-context': 'test',
      }),
    );
  });
  afterAll(() => void server.close());

  it('keeps the tokens, which differ for each install', async () => {
    const { data } = find(installed, 'Secret', 'auth');
    expect(find(await again({ logLevel: 'debug' }), 'Secret', 'auth').data).toEqual(data);
    expect(new Set([data, find(await render(), 'Secret', 'auth').data].flatMap(Object.values)).size).toBe(6);
  });

  it('replaces the gateway for a new port, but not for new peers or AMFs', async () => {
    const checksum = async (xn: object, amfs: object[] = []): Promise<string> =>
      find(await render({ config: { xn, ng: { amfs } } }), 'StatefulSet', 'sctp-gateway').spec.template.metadata
        .annotations['checksum/config'];
    const before = await checksum({});
    const peers = [{ address: 'gnb2.example.net' }];
    expect(await checksum({ peers, accept: [], neighbours: [] }, peers)).toBe(before);
    expect(await checksum({ port: 5000 })).not.toBe(before);
  });

  it('refuses another number of partitions, unless the store is a new one', async () => {
    const config = { partitions: 12 };
    await expect(again({ config })).rejects.toThrow('config.partitions must stay 6');
    expect(find(await again({ config, storePrefix: 'second' }), 'ConfigMap', 'config').data.storePrefix).toBe('second');
  });

  it('refuses another identity of the node on the same store, and keeps the old codecs from a new one', async () => {
    await expect(again({ config: { node: { idBits: 24 } } })).rejects.toThrow('config.node must stay gnb:001-01:1:22');
    const { selector } = find(await again({ config: { node: { id: 2 } } }), 'Service', 'codec').spec;
    expect(selects(selector, podsOf(installed).codec as Manifest)).toBe(false);
  });

  it('stops the old replicas of global with the gateway, where the setups are to say something else', async () => {
    const unavailable = async (config: object): Promise<unknown> =>
      find(await again({ config }), 'Deployment', 'global').spec.strategy.rollingUpdate.maxUnavailable;
    expect([await unavailable({ xn: { maxCellListSize: 9 } }), await unavailable({ cells: [] })]).toEqual(['100%', 0]);
  });

  it("keeps a family's replicas when an autoscaler takes over, until that owns their number", async () => {
    const replicas = (manifests: Manifest[]): unknown => find(manifests, 'Deployment', 'mobility').spec.replicas;
    const fixed = await render({ services: { mobility: { autoscaling: { mode: 'none', minReplicas: 3 } } } });
    const scaled = await again({}, fixed);
    expect([replicas(scaled), replicas(await again({}, scaled)), replicas(await again({}))]).toEqual([3, 3, undefined]);

    // As the last release made them.
    for (const manifests of [fixed, installed]) find(manifests, 'Deployment', 'mobility').metadata.annotations = {};
    expect([replicas(await again({}, fixed)), replicas(await again({}))]).toEqual([3, undefined]);

    const owned = { manager: 'helm', operation: 'Apply', fieldsV1: { 'f:spec': { 'f:template': {} } } };
    find(scaled, 'Deployment', 'mobility').metadata.managedFields = [owned];
    expect(replicas(await again({}, scaled))).toBeUndefined();
  });

  it('leaves the data of Kafka and Redis where the install put it: on the default storage, if there was one', async () => {
    const annotations = { 'storageclass.kubernetes.io/is-default-class': 'true' };
    const storage = { ...OTHER_KINDS[0], metadata: { name: 'disks', annotations } };
    const claims = (manifests: Manifest[]): string[] =>
      manifests.filter(({ kind }) => kind === 'PersistentVolumeClaim').map(({ metadata }) => metadata.name);
    const withStorage = await again({}, [storage]);
    expect(claims(withStorage)).toEqual(['xn-xnplane-kafka', 'xn-xnplane-redis']);
    expect(claims(await again({}, withStorage))).toHaveLength(2);
    expect(claims(await again({}, [...installed, storage]))).toEqual([]);
    expect(claims(await again({}, [{ ...storage, metadata: { name: 'disks' } }]))).toEqual([]);
    expect(claims(await again({ kafka: { bundled: { storage: { size: 'none' } } } }, [storage]))).toHaveLength(1);
  });
});
