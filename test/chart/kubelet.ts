/** Does what a kubelet does to start a container, short of the container: it mounts volumes and builds the environment. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Manifest, named } from './helm.ts';

export interface Launch {
  readonly argv: readonly string[];
  readonly env: Readonly<Record<string, string>>;
}

export interface Site {
  readonly manifests: readonly Manifest[];
  /** Of this pod's volumes. */
  readonly folder: string;
  /** Paths in the image, and where they are here. */
  readonly paths?: Readonly<Record<string, string>>;
  mapAddresses?(text: string): string;
}

function dataOf({ manifests }: Site, kind: 'Secret' | 'ConfigMap', name: string): Record<string, string> {
  return Object.fromEntries(
    Object.entries<string>(named(manifests, kind, name).data).map(([key, value]) => [
      key,
      kind === 'Secret' ? atob(value) : value,
    ]),
  );
}

function filesOf(site: Site, { configMap, secret }: Manifest): [string, string | undefined][] {
  if (configMap) return Object.entries(dataOf(site, 'ConfigMap', configMap.name));
  return secret?.items.map(({ key, path }: Manifest) => [path, dataOf(site, 'Secret', secret.secretName)[key]]) ?? [];
}

export function prepare(site: Site, pod: Manifest, container: Manifest = pod.spec.containers[0]): Launch {
  const mounts: Manifest[] = container.volumeMounts;
  const paths = {
    ...site.paths,
    ...Object.fromEntries(mounts.map(({ name, mountPath }) => [mountPath, join(site.folder, name)])),
  };
  const anyPath = new RegExp(`(?<=^|=)(${Object.keys(paths).join('|')})(?=/|$)`, 'gm');
  const map = (text: string): string => (site.mapAddresses?.(text) ?? text).replace(anyPath, (path) => paths[path]);

  for (const { name } of mounts) {
    mkdirSync(join(site.folder, name), { recursive: true });
    const volume = pod.spec.volumes.find((one: Manifest) => one.name === name);
    for (const [file, text] of filesOf(site, volume)) writeFileSync(join(site.folder, name, file), map(text as string));
  }

  const env: Record<string, string> = {};
  const expand = (text: string): string => map(text).replace(/\$\((\w+)\)/g, (whole, name) => env[name] ?? whole);
  const fields: Record<string, string> = {
    'metadata.name': `xn-xnplane-${container.name}-0`,
    'metadata.namespace': 'ran',
    'spec.nodeName': 'edge-1',
    'status.podIP': '127.0.0.1',
  };
  for (const { name, value, valueFrom } of container.env ?? []) {
    const { secretKeyRef: reference, fieldRef } = valueFrom ?? {};
    const plain = fieldRef ? fields[fieldRef.fieldPath] : expand(value ?? '');
    const found = reference ? dataOf(site, 'Secret', reference.name)[reference.key] : plain;
    if (found !== undefined) env[name] = found;
    else if (!reference.optional) throw new Error(`the Secret ${reference.name} has no ${reference.key}`);
  }
  const argv = [...container.command, ...(container.args ?? [])].map(expand);
  return { argv, env };
}
