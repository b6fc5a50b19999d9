/** Renews the parts of the manual that are made from the source. */
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { configSchema } from '@xnplane/settings';
import { withReference } from './configuration-reference.ts';
import { protocolProtos } from './host-api/protocol-protos.ts';

const page = new URL('../docs/configuration.md', import.meta.url);
writeFileSync(page, withReference(readFileSync(page, 'utf8'), configSchema));

for (const [path, text] of Object.entries(protocolProtos())) {
  const file = new URL(`../${path}`, import.meta.url);
  mkdirSync(new URL('.', file), { recursive: true });
  writeFileSync(file, text);
}
