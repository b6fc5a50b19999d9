/** Bundles the page into a module, so that a server holds it however the server itself is bundled. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const { outputFiles } = await build({
  absWorkingDir: fileURLToPath(new URL('page', import.meta.url)),
  entryPoints: ['index.html', 'icon.svg', 'page.ts', 'page.css'],
  loader: { '.html': 'copy', '.svg': 'copy' },
  bundle: true,
  format: 'esm',
  target: 'es2022',
  outdir: 'unwritten',
  write: false,
});
const assets = Object.fromEntries(outputFiles.map(({ path, text }) => [basename(path), text]));
const files = {
  'assets.js': `export const assets = ${JSON.stringify(assets)};\n`,
  'assets.d.ts': 'export const assets: Readonly<Record<string, string>>;\n',
};
mkdirSync(new URL('generated/', import.meta.url), { recursive: true });
for (const [name, text] of Object.entries(files))
  writeFileSync(
    new URL(`generated/${name}`, import.meta.url),
    `// Generated from page/ by \`npm run build\`.\n${text}`,
  );
