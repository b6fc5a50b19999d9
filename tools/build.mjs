/** Installs the dependencies if they are missing or out of date, then builds what has changed. It needs only Node. */
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

/** Keeps a command's output unless it fails, so that `npm start` shows the demo and little else. */
function quietly(command, args, env = {}) {
  const result = spawnSync(command, args, { encoding: 'utf8', env: { ...process.env, ...env }, maxBuffer: 2 ** 26 });
  if (result.status === 0) return;
  console.error(result.error?.message ?? result.stdout + result.stderr);
  process.exit(1);
}

const STAMP = 'node_modules/.installed-lock';
const lock = createHash('sha256').update(readFileSync('package-lock.json')).digest('hex');
if (!existsSync(STAMP) || readFileSync(STAMP, 'utf8') !== lock) {
  console.error('Installing dependencies...');
  quietly('npm', [existsSync('node_modules') ? 'install' : 'ci', '--include=dev', '--ignore-scripts', '--no-save']);
  writeFileSync(STAMP, lock);
}

if (!existsSync('dist')) console.error('Building...');
quietly('node_modules/.bin/nx', ['run', 'xnplane:bundle'], {
  NX_DAEMON: 'false',
  NX_NO_CLOUD: 'true',
  NX_TUI: 'false',
  NX_ISOLATE_PLUGINS: 'false',
});
