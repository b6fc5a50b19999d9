import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { Manifest } from './helm.ts';
import { kubernetesDefinitions, validatorPackages } from './tools.ts';

const CRD_PACKAGES: Readonly<Record<string, string>> = {
  'keda.sh/v1alpha1': 'keda',
  'monitoring.coreos.com/v1': 'prometheus-operator',
};

/** Gives a function that lists what the API server of that version would find wrong in a manifest's shape. */
export function schemaCheck(version: string): (manifest: Manifest) => string[] {
  const require = createRequire(join(validatorPackages(), '_'));
  const { $schema, ...document } = JSON.parse(readFileSync(kubernetesDefinitions(version), 'utf8'));
  // biome-ignore lint/correctness/noUndeclaredDependencies: it is loaded from the cache of the chart's tools
  const ajv = new (require('ajv'))({ strict: false, validateFormats: false, validateSchema: false });
  ajv.addSchema(document, 'kubernetes');
  const section = '$defs' in document ? '$defs' : 'definitions';
  const byKind = new Map(
    Object.entries<Manifest>(document[section]).flatMap(([name, definition]) =>
      (definition['x-kubernetes-group-version-kind'] ?? []).map(({ group, version, kind }: Manifest) => [
        `${group ? `${group}/` : ''}${version} ${kind}`,
        name,
      ]),
    ),
  );

  return (manifest) => {
    const { apiVersion, kind, metadata } = manifest;
    const at = (problem: string): string[] => [`${kind} ${metadata.name}: ${problem}`];
    const crd = CRD_PACKAGES[apiVersion];
    if (crd) {
      try {
        new (require(`./@kubernetes-models/${crd}/${apiVersion}/${kind}.js`)[kind])(manifest).validate();
        return [];
      } catch (error) {
        return at((error as Error).message);
      }
    }
    const name = byKind.get(`${apiVersion} ${kind}`);
    if (name === undefined) return at(`${apiVersion} has no such kind`);
    return ajv.validate(`kubernetes#/${section}/${name}`, manifest) ? [] : at(JSON.stringify(ajv.errors));
  };
}
