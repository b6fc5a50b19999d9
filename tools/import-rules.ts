import { posix } from 'node:path';

/** From the bottom up. A library may import only those of the layers before its own; apps may import any. */
const LAYERS: readonly (readonly string[])[] = [
  ['text'],
  ['aper', 'config', 'sctp', 'capture'],
  ['asn1', 'xnap', 'ngap', 'display', 'rpc'],
  ['engine', 'probe'],
  ['ran', 'gateway', 'contracts', 'telemetry'],
  ['mobility', 'dual-connectivity', 'global'],
  ['host', 'kafka-bus', 'redis-store'],
  ['node'],
  ['lab', 'scenarios', 'host-api'],
  ['console'],
  ['load', 'services'],
];

/** Procedures do no I/O, so that any replica can run them again. Hashing is all that they need of Node. */
const PURE = /^libs\/(procedures\/[^/]+|ran|host)$/;
const PURE_IMPORTS = /^(@xnplane\/(?!sctp|gateway|capture|rpc|telemetry|contracts)|\.|zod$|ipaddr\.js$|node:crypto$)/;

export interface SourceFile {
  readonly file: string;
  readonly workspace: string;
  readonly declared: readonly string[];
  readonly source: string;
}

export function importProblems({ file, workspace, declared, source }: SourceFile): string[] {
  const isTest = /\.test\.tsx?$/.test(file);
  const isApp = workspace.startsWith('apps/');
  const layerOf = (name: string): number => LAYERS.findIndex((layer) => layer.includes(name));
  const own = isApp ? LAYERS.length : layerOf(posix.basename(workspace));
  if (own < 0) return [`${file}: ${workspace} has no layer in tools/import-rules.ts`];

  const problemOf = (specifier: string): string | undefined => {
    if (specifier.startsWith('.'))
      return posix.join(file, '..', specifier).startsWith(`${workspace}/`) ? undefined : 'leaves its workspace';
    if (isTest) return undefined;
    if (!isApp && specifier.startsWith('@nestjs/')) return 'NestJS belongs in apps';
    if (PURE.test(workspace) && !PURE_IMPORTS.test(specifier)) return 'procedures do no I/O';
    const name = /^@xnplane\/([^/]+)/.exec(specifier)?.[1];
    if (name === undefined) return undefined;
    if (layerOf(name) < 0 || layerOf(name) >= own) return 'is not in a lower layer';
    return declared.includes(`@xnplane/${name}`) ? undefined : `is not declared in ${workspace}/package.json`;
  };
  return [...source.matchAll(/(?:\bfrom |\bimport ?\(?)'([^']+)'/g)].flatMap(([, specifier = '']) => {
    const problem = problemOf(specifier);
    return problem ? [`${file}: ${specifier}: ${problem}`] : [];
  });
}
