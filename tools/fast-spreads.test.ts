import { expect, it } from 'vitest';
import { withFastSpreads } from './fast-spreads.ts';

it('rewrites each object that starts with a spread and goes on', () => {
  expect(withFastSpreads('f({ ...a, b: { /* c */ ...c, ...d } })')).toBe(
    'f({...null, ...a, b: {...null, /* c */ ...c, ...d } })',
  );
});

it.each(['({ ...a })', '({ b, ...a })', 'const { ...rest } = a', '"{ ...a, b }"', '[...a, b]'])('leaves %s', (source) =>
  expect(withFastSpreads(source)).toBe(source),
);
