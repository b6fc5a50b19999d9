/** What tests fetch from the package registries, kept in the user's cache. */
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { CACHE } from '../tools/cluster/processes.ts';

type Run = (command: string, ...args: string[]) => void;

/** `fetch` runs in an empty folder, and leaves its result in `out`. */
export function cached(name: string, fetch: (run: Run, archive: () => string) => void): string {
  const target = join(CACHE, name);
  if (existsSync(target)) return target;
  console.error(`Fetching ${target}`);
  mkdirSync(CACHE, { recursive: true });
  const work = mkdtempSync(join(CACHE, 'fetch-'));
  try {
    fetch(
      (command, ...args) => void execFileSync(command, args, { cwd: work, stdio: 'pipe' }),
      () => readdirSync(work)[0] as string,
    );
    // Another test file may have been quicker.
    if (!existsSync(target)) renameSync(join(work, 'out'), target);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
  return target;
}
