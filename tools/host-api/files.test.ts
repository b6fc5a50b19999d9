import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { generatedFiles } from './files.ts';
import { LayoutBuilder } from './layout-builder.ts';
import { known, type Shape } from './shape.ts';

it('the protos, the layout and the reference page are what `npm run docs` makes of the source', () => {
  const stale = Object.entries(generatedFiles()).filter(
    ([path, text]) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8') !== text,
  );
  expect(stale.map(([path]) => path)).toEqual([]);
}, 180_000);

it('a field or value keeps its number when another is put before it', () => {
  const shape = (keys: string[], values: string[]): Shape => ({
    kind: 'object',
    properties: keys.map((key) => ({
      key,
      required: false,
      shape: key === 'kind' ? { kind: 'enum', values } : known('string'),
    })),
  });
  const first = new LayoutBuilder({});
  first.add(shape(['ue', 'kind'], ['fast', 'slow']), 'Sample');
  const second = new LayoutBuilder(first.layout);
  second.add(shape(['cell', 'kind', 'ue'], ['early', 'fast', 'slow']), 'Sample');
  expect(Object.values(second.layout)).toMatchObject([
    { fields: ['ue', 'kind', 'cell'].map((name, index) => ({ name, number: index + 1 })) },
    { values: ['fast', 'slow', 'early'].map((value, index) => ({ value, number: index + 1 })) },
  ]);
});
