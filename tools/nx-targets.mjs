/** An Nx plugin that gives every workspace its `lint`, `typecheck` and `test`. nx.json says how they are cached. */
import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';

function targetsOf(folder, workspaceRoot) {
  const files = readdirSync(join(workspaceRoot, folder, 'src'), { recursive: true });
  return {
    lint: { command: `biome check --error-on-warnings ${folder}` },
    typecheck: { command: `node node_modules/typescript/bin/tsc -p ${folder}` },
    ...(files.some((file) => file.endsWith('.test.ts')) && {
      test: { command: `vitest run --project unit ${folder}/` },
    }),
  };
}

export const createNodesV2 = [
  '{apps,libs}/**/package.json',
  (manifests, _options, { workspaceRoot }) =>
    manifests.map((manifest) => {
      const folder = dirname(manifest);
      return [manifest, { projects: { [folder]: { targets: targetsOf(folder, workspaceRoot) } } }];
    }),
];
