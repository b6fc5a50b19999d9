import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** Downloads packages with apt-get and unpacks them into a new folder. It installs nothing, and needs no root. */
export function unpackDebianPackages(packages: readonly string[], target: string): void {
  mkdirSync(dirname(target), { recursive: true });
  const work = mkdtempSync(join(dirname(target), 'fetch-'));
  try {
    for (const folder of ['lists/partial', 'cache/archives/partial'])
      mkdirSync(join(work, folder), { recursive: true });
    const run = (command: string, ...args: string[]): void =>
      void execFileSync(command, args, { cwd: work, stdio: 'pipe', timeout: 180_000 });
    const ownState = ['-o', `Dir::State::Lists=${work}/lists`, '-o', `Dir::Cache=${work}/cache`];
    try {
      run('apt-get', 'download', ...packages);
    } catch {
      // The system's package lists are absent or out of date, and only root can update those.
      run('apt-get', ...ownState, 'update');
      run('apt-get', ...ownState, 'download', ...packages);
    }
    for (const file of readdirSync(work)) if (file.endsWith('.deb')) run('dpkg', '-x', file, 'unpacked');
    // Another process may have been quicker.
    if (!existsSync(target)) renameSync(join(work, 'unpacked'), target);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}
