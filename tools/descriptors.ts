/** Compiles the public protos into the descriptors that the host API's reflection serves. */
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const paths = ['host', 'codec'].flatMap((name) => ['--path', `proto/xnplane/${name}`]);
const options = ['--exclude-source-info', '--as-file-descriptor-set', '--output', '-'];
const set = execFileSync('node_modules/.bin/buf', ['build', 'proto', ...paths, ...options], { maxBuffer: 2 ** 26 });
mkdirSync('libs/host/generated', { recursive: true });
writeFileSync(
  'libs/host/generated/descriptors.ts',
  `// Generated from proto/ by \`npm run build\`.\nexport const gzippedDescriptors: string = '${gzipSync(set).toString('base64')}';\n`,
);
