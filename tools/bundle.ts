/** Bundles the apps into `dist/`. */
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { type BuildOptions, build } from 'esbuild';
import { ENTRY_POINTS, writeDeclarations } from './declarations.ts';

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const services = readdirSync('apps').filter((app) => app !== 'cli' && existsSync(`apps/${app}/src/main.ts`));
const common: BuildOptions = {
  bundle: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  logLevel: 'warning',
};

rmSync('dist', { recursive: true, force: true });
await Promise.all([
  // The npm package takes its dependencies from node_modules. They are those of the root's package.json.
  build({
    ...common,
    entryPoints: {
      xnplane: 'apps/cli/src/main.ts',
      ...Object.fromEntries(ENTRY_POINTS.map((name) => [name, `libs/exports/src/${name}.ts`])),
    },
    outdir: 'dist',
    splitting: true,
    chunkNames: 'chunks/[name]-[hash]',
    external: Object.keys(dependencies),
  }),
  // A service holds its packages, because loading their thousand files would double the time that a restart takes.
  build({
    ...common,
    entryPoints: Object.fromEntries(services.map((app) => [app, `apps/${app}/src/main.ts`])),
    outdir: 'dist/services',
    minifyWhitespace: true,
    lineLimit: 200,
    banner: {
      js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
    },
    // koffi is native. NestJS looks for the others, and does without them.
    external: [
      'koffi',
      'msgpackr-extract',
      '@nestjs/microservices',
      '@nestjs/websockets',
      '@nestjs/platform-express',
      'class-validator',
      'class-transformer',
      'file-type',
    ],
  }),
]);
writeDeclarations();
