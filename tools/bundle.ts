/** Bundles each app with the libraries of this workspace into `dist/`. Other packages stay outside. */
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { build } from 'esbuild';

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const apps = readdirSync('apps').filter((app) => existsSync(`apps/${app}/src/main.ts`));

rmSync('dist', { recursive: true, force: true });
await build({
  entryPoints: Object.fromEntries(apps.map((app) => [app === 'cli' ? 'xnplane' : app, `apps/${app}/src/main.ts`])),
  outdir: 'dist',
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  external: Object.keys(dependencies),
  logLevel: 'warning',
});
