/** Compiles a folder of `.asn` files into a protocol's committed schema, or checks that the two agree. */
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { compile, formatSchema } from '@xnplane/asn1';

const { values, positionals } = parseArgs({ options: { check: { type: 'boolean' } }, allowPositionals: true });
const [protocol, folder] = positionals;
if ((protocol !== 'xnap' && protocol !== 'ngap') || folder === undefined) {
  console.error('usage: npm run schema -- [--check] xnap|ngap FOLDER');
  process.exit(2);
}

try {
  const names = readdirSync(folder).filter((name) => name.endsWith('.asn'));
  if (names.length === 0) throw new Error(`${folder} has no .asn file`);
  const files = Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name), 'utf8')]));
  const text = formatSchema(compile(protocol, files));
  const target = new URL(`../libs/codec/${protocol}/schema.json`, import.meta.url);
  if (!values.check) writeFileSync(target, text);
  else if (readFileSync(target, 'utf8') !== text)
    throw new Error(`libs/codec/${protocol}/schema.json does not match ${folder}`);
  console.log(`libs/codec/${protocol}/schema.json matches ${folder}`);
} catch (error) {
  console.error((error as Error).message);
  process.exit(1);
}
