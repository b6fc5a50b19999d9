import { execFile } from 'node:child_process';
import { devNull } from 'node:os';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { parseAllDocuments } from 'yaml';
import { helmCommand } from './tools.ts';

export const CHART: string = fileURLToPath(new URL('../../helm', import.meta.url));

// biome-ignore lint/suspicious/noExplicitAny: the schemas judge a manifest's shape, and tests only look into it
export type Manifest = Record<string, any>;

/** It never sees the user's own cluster. It throws what Helm wrote. */
export async function helm(args: readonly string[], input = '', kubeconfig = devNull): Promise<string> {
  const env = { PATH: process.env.PATH, KUBECONFIG: kubeconfig, KUBECACHEDIR: `${kubeconfig}-cache` };
  const running = promisify(execFile)(helmCommand(), args, { env, maxBuffer: 2 ** 26 });
  running.child.stdin?.on('error', () => {}).end(input);
  const { stdout } = await running.catch((error) => {
    throw new Error(error.stdout + error.stderr);
  });
  return stdout;
}

/** The manifests of the release `xn` in the namespace `ran`, for values from a file or an object. */
export async function render(
  values: string | object = {},
  args: string[] = [],
  kubeconfig?: string,
): Promise<Manifest[]> {
  const [file, input] = typeof values === 'string' ? [values, ''] : ['-', JSON.stringify(values)];
  const text = await helm(['template', 'xn', CHART, '-n', 'ran', '-f', file, ...args], input, kubeconfig);
  return parseAllDocuments(text).flatMap((document) => {
    if (document.errors[0]) throw document.errors[0];
    return document.toJS() ?? [];
  });
}

export function named(manifests: readonly Manifest[], kind: string, name: string): Manifest {
  const found = manifests.find((one) => one.kind === kind && one.metadata.name === name);
  if (found === undefined) throw new Error(`there is no ${kind} ${name}`);
  return found;
}

/** By its kind and the end of its name. */
export function find(manifests: readonly Manifest[], kind: string, name: string): Manifest {
  return named(manifests, kind, `xn-xnplane-${name}`);
}

/** Each pod or pod template, by its component. */
export function podsOf(manifests: readonly Manifest[]): Record<string, Manifest> {
  const pods = manifests.flatMap((one) => (one.kind === 'Pod' ? one : (one.spec?.template ?? [])));
  return Object.fromEntries(pods.map((pod) => [pod.metadata.labels['app.kubernetes.io/component'], pod]));
}

export function selects(labels: Readonly<Record<string, string>>, pod: Manifest): boolean {
  // A StatefulSet adds the label with each pod's name.
  const given = Object.entries(labels).filter(([key]) => key !== 'statefulset.kubernetes.io/pod-name');
  return given.every(([key, value]) => pod.metadata.labels[key] === value);
}
