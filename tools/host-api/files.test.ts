import { readFileSync } from 'node:fs';
import type { Layout } from '@xnplane/protobuf';
import { expect, it } from 'vitest';
import { generatedFiles } from './files.ts';
import { buildLayout } from './layout-builder.ts';
import { known, PACKAGE, type Shape } from './shape.ts';

it('the protos, the layout and the reference page are what `npm run docs` makes of the source', () => {
  const stale = Object.entries(generatedFiles()).filter(
    ([path, text]) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8') !== text,
  );
  expect(stale.map(([path]) => path)).toEqual([]);
}, 180_000);

const object = (members: Record<string, Shape>, required = false): Shape => ({
  kind: 'object',
  properties: Object.entries(members).map(([key, shape]) => ({ key, shape, required })),
});
const text = known('string');
const build = (roots: Record<string, Shape>, committed: Layout = {}): Layout =>
  buildLayout(
    Object.entries(roots).map(([name, shape]) => ({ name, shape, writer: name.endsWith('Request') ? 'host' : 'node' })),
    committed,
  );
const namesIn = (layout: Layout): string[] => Object.keys(layout).map((name) => name.slice(PACKAGE.length + 1));

it('a field or value keeps its number when another is put before it', () => {
  const first = build({ Sample: object({ ue: text, kind: { kind: 'enum', values: ['fast', 'slow'] } }) });
  const kind: Shape = { kind: 'enum', values: ['early', 'fast', 'slow'] };
  expect(Object.values(build({ Sample: object({ cell: text, kind, ue: text }) }, first))).toMatchObject([
    { fields: ['ue', 'kind', 'cell'].map((name, index) => ({ name, number: index + 1 })) },
    { values: ['fast', 'slow', 'early'].map((value, index) => ({ value, number: index + 1 })) },
  ]);
});

it('what the node gives and what a host writes are one message if they have the same members', () => {
  const layout = build({
    GetOutcome: object({ beam: object({ index: known('int64') }, true) }),
    SetRequest: object({ beam: object({ index: known('uint32') }) }),
  });
  expect(namesIn(layout)).toEqual(['GetBeam', 'GetOutcome', 'SetRequest']);
  expect(layout[`${PACKAGE}.GetBeam`]).toMatchObject({ fields: [{ type: 'uint32', always: true }] });
});

it('a type keeps its name when an earlier command comes to use it, and when only one of its uses grows', () => {
  const beam = object({ index: text });
  const first = build({ SetRequest: object({ beam }) });
  const second = build({ AddRequest: object({ beam }), SetRequest: object({ beam }) }, first);
  const grown = object({ index: text, width: text });
  const third = build({ AddRequest: object({ beam: grown }), SetRequest: object({ beam }) }, second);
  for (const layout of [second, third]) expect(namesIn(layout)).toEqual(['AddRequest', 'SetBeam', 'SetRequest']);
});
