/** Turns a protocol's committed schema into its types, decoders and encoders. */
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import type { Schema } from '@xnplane/aper';
import { emitCodec, emitTypes } from '@xnplane/asn1';

const library = new URL(`../libs/codec/${process.argv[2]}/`, import.meta.url);
const schema: Schema = JSON.parse(readFileSync(new URL('schema.json', library), 'utf8'));

const files = {
  'types.ts': emitTypes(schema),
  'codec.js': emitCodec(schema),
  'codec.d.ts': `import type { Generated } from '@xnplane/aper';
export const procedures: Generated['procedures'];
export const types: Generated['types'];
`,
  // Text, so that only those who need the schema pay for parsing it.
  'schema.js': `export const schemaJson = '${JSON.stringify(schema)}';\n`,
  'schema.d.ts': 'export const schemaJson: string;\n',
};
mkdirSync(new URL('generated/', library), { recursive: true });
for (const [name, text] of Object.entries(files)) {
  writeFileSync(new URL(`generated/${name}`, library), `// Generated from schema.json by \`npm run build\`.\n${text}`);
}
