import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { CACHE } from '../../tools/cluster/processes.ts';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/**
 * The folder of the last release's services. XNPLANE_LAST_RELEASE names a built copy of it. Otherwise the commit that
 * package.json names is built once in the cache, which takes some minutes.
 */
export function lastReleaseServices(): string {
  const commit: string = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).config.lastRelease;
  const given = process.env.XNPLANE_LAST_RELEASE;
  const folder = given ?? join(CACHE, `release-${commit}`);
  const services = join(folder, 'dist/services');
  if (existsSync(join(services, 'mobility.js'))) return services;
  if (given) throw new Error(`XNPLANE_LAST_RELEASE: ${services} has no services. Build that copy first`);
  mkdirSync(folder, { recursive: true });
  const input = execFileSync('git', ['archive', commit], { cwd: ROOT, maxBuffer: 2 ** 30 });
  execFileSync('tar', ['-x', '-C', folder], { input });
  execFileSync('npm', ['ci', '--ignore-scripts'], { cwd: folder, stdio: 'inherit' });
  execFileSync('npm', ['run', 'build'], { cwd: folder, stdio: 'inherit' });
  return services;
}
