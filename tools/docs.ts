/** Renews the parts of the manual that are made from the source. */
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { configSchema } from '@xnplane/settings';
import { withReference } from './configuration-reference.ts';
import { readStatement, withTotals } from './conformance/statement.ts';
import { generatedFiles } from './host-api/files.ts';

const inDocs = (name: string): URL => new URL(`../docs/${name}`, import.meta.url);
const read = (name: string): string => readFileSync(inDocs(name), 'utf8');

writeFileSync(inDocs('configuration.md'), withReference(read('configuration.md'), configSchema));
writeFileSync(inDocs('procedures.md'), withTotals(read('procedures.md'), readStatement(read('conformance.tsv'))));

for (const [path, text] of Object.entries(generatedFiles())) {
  const file = new URL(`../${path}`, import.meta.url);
  mkdirSync(new URL('.', file), { recursive: true });
  writeFileSync(file, text);
}
