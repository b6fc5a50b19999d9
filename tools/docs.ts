/** Renews the parts of the manual that are made from the source. */
import { readFileSync, writeFileSync } from 'node:fs';
import { configSchema } from '@xnplane/settings';
import { withReference } from './configuration-reference.ts';

const page = new URL('../docs/configuration.md', import.meta.url);
writeFileSync(page, withReference(readFileSync(page, 'utf8'), configSchema));
