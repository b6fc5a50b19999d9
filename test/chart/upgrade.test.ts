import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { scratchFolder } from '../cli.ts';
import { find, type Manifest, render } from './helm.ts';
import { withHelm } from './tools.ts';

const kubeconfig = join(scratchFolder(), 'kubeconfig');
let installed: Manifest[] = [];

/** As much of an API server as Helm's `lookup` needs, over what a first install rendered. */
const server = createServer(({ url = '' }, response) => {
  const resources = installed.map(({ apiVersion, kind }) => ({ apiVersion, kind, name: `${kind.toLowerCase()}s` }));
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
  };
  for (const groupVersion of versions) {
    const its = new Map(resources.filter((one) => one.apiVersion === groupVersion).map((one) => [one.kind, one]));
    answers[groupVersion === 'v1' ? '/api/v1' : `/apis/${groupVersion}`] = {
      groupVersion,
      resources: [...its.values()].map(({ kind, name }) => ({ kind, name, namespaced: true, verbs: ['get'] })),
    };
  }
  const annotations = { 'meta.helm.sh/release-name': 'xn', 'meta.helm.sh/release-namespace': 'ran' };
  for (const one of installed.filter(({ kind }) => kind === 'Secret' || kind === 'ConfigMap')) {
    answers[`/api/v1/namespaces/ran/${one.kind.toLowerCase()}s/${one.metadata.name}`] = {
      ...one,
      metadata: { ...one.metadata, annotations },
    };
  }
  const answer = answers[url.split('?')[0] as string];
  response
    .writeHead(answer ? 200 : 404, { 'content-type': 'application/json' })
    .end(JSON.stringify(answer ?? { apiVersion: 'v1', kind: 'Status', reason: 'NotFound', code: 404 }));
});

const again = (values: object): Promise<Manifest[]> =>
  render(values, ['--dry-run=server', '--disable-openapi-validation'], kubeconfig);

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
});
