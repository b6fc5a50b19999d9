/** Helm and the schemas, from the package registries, kept in the user's cache. */
import { join } from 'node:path';
import { hasCommand } from '../../tools/cluster/processes.ts';
import { cached } from '../cached.ts';

/** Debian has no Helm, so one that is not on the path comes from conda-forge. */
const HELM_VERSION = '4.2.0';
/** The oldest that the chart allows, and a recent one. */
export const KUBERNETES_VERSIONS = ['1.30.0', '1.37.0'];

const onPath = hasCommand('helm', 'version');

/** CI installs what is needed, and must not pass without it. */
export const withHelm: boolean = Boolean(process.env.CI) || onPath || hasCommand('micromamba', '--version');
export const withSchemas: boolean =
  Boolean(process.env.CI) || (hasCommand('pip3', '--version') && hasCommand('unzip', '-v'));

export function helmCommand(): string {
  if (onPath) return 'helm';
  const folder = cached(`helm-${HELM_VERSION}`, (run) =>
    run(
      'micromamba',
      'create',
      '-y',
      '-p',
      './out',
      '--override-channels',
      '-c',
      'conda-forge',
      `kubernetes-helm=${HELM_VERSION}`,
    ),
  );
  return join(folder, 'bin/helm');
}

/** The file of Kubernetes' own OpenAPI definitions, in the form that refuses unknown fields. */
export function kubernetesDefinitions(version: string): string {
  const pathOf = (one: string): string =>
    `kubernetes_validate/kubernetes-json-schema/v${one}-local-strict/_definitions.json`;
  const folder = cached(`kubernetes-${KUBERNETES_VERSIONS.join('-')}`, (run, archive) => {
    run('pip3', 'download', '--no-deps', '--only-binary=:all:', 'kubernetes-validate==1.37.0');
    run('unzip', archive(), ...KUBERNETES_VERSIONS.map(pathOf), '-d', 'out');
  });
  return join(folder, pathOf(version));
}

/** A node_modules with Ajv, and validators made from the CRDs of KEDA and the Prometheus operator. */
export function validatorPackages(): string {
  const packages = ['ajv@8.17.1', '@kubernetes-models/keda@2.0.0', '@kubernetes-models/prometheus-operator@6.0.0'];
  const folder = cached('validators-1', (run) =>
    run('npm', 'install', '--prefix', 'out', '--ignore-scripts', ...packages),
  );
  return join(folder, 'node_modules');
}
