/**
 * Records are never changed in place, so `{ ...old, field }` is on every message's path. Node 20 clones a leading
 * spread with a hidden class of its own, and adding a field to that clone is ten times slower than a plain copy. It
 * also makes each later reader of the object megamorphic. A `...null` in front means the same, and avoids both.
 */
import { readFile } from 'node:fs/promises';
import ts from '@typescript/typescript6';
import type { Plugin } from 'esbuild';

export function withFastSpreads(source: string): string {
  if (!/\{[^{}]*\.\.\./.test(source)) return source;
  const starts = [0];
  const visit = (node: ts.Node): void => {
    if (ts.isObjectLiteralExpression(node)) {
      const [first, second] = node.properties;
      if (first && second && ts.isSpreadAssignment(first)) starts.push(first.pos);
    }
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile('source.ts', source, ts.ScriptTarget.Latest));
  return starts.map((start, index) => source.slice(start, starts[index + 1])).join('...null,');
}

export const fastSpreads: Plugin = {
  name: 'fast-spreads',
  setup(build) {
    build.onLoad({ filter: /\/libs\/.*\.ts$/ }, async ({ path }) =>
      path.includes('/generated/')
        ? undefined
        : { contents: withFastSpreads(await readFile(path, 'utf8')), loader: 'ts' },
    );
  },
};
