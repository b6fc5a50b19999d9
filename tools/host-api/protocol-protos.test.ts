import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { protocolProtos } from './protocol-protos.ts';

it.each(Object.entries(protocolProtos()))('%s is what `npm run docs` makes of the schemas', (path, text) => {
  expect(readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8') === text).toBe(true);
});
