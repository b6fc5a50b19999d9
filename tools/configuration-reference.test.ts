import { readFileSync } from 'node:fs';
import { configSchema } from '@xnplane/settings';
import { expect, it } from 'vitest';
import { z } from 'zod';
import { configurationReference, withReference } from './configuration-reference.ts';

it('docs/configuration.md agrees with the schema (npm run docs renews it)', () => {
  const page = readFileSync(new URL('../docs/configuration.md', import.meta.url), 'utf8');
  expect(page).toBe(withReference(page, configSchema));
});

it('gives each nested key its values, its default and its meaning', () => {
  const port = z.int({ error: 'must be a port' }).default(7).describe('Where it listens.');
  const root = z.object({ servers: z.array(z.object({ port }), { error: 'must be a list' }).describe('The servers.') });
  expect(configurationReference(root)).toContain('| `servers[].port` | a port | `7` | Where it listens. |');
});

it('refuses a key without a description', () => {
  expect(() => configurationReference(z.object({ port: z.int() }))).toThrow('port has no description');
});
