import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { afterAll, onTestFinished } from 'vitest';

export const XNPLANE = fileURLToPath(new URL('../dist/xnplane.js', import.meta.url));

export function xnplane(
  args: readonly string[],
  input?: string | Uint8Array,
): { status: number | null; stdout: string; stderr: string } {
  return spawnSync(process.execPath, [XNPLANE, ...args], {
    input,
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
    timeout: 120_000,
  });
}

/** A folder that goes when the test file is done. Call it at the top of the file. */
export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'xnplane-test-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export interface Running {
  readonly child: ChildProcess;
  /** Reads on to the next line of standard output that matches. */
  until(pattern: RegExp): Promise<string>;
}

/** Starts a long-running command, and kills it when the test ends. */
export function startXnplane(args: readonly string[]): Running {
  const child = spawn(process.execPath, [XNPLANE, ...args], { stdio: ['ignore', 'pipe', 'inherit'] });
  onTestFinished(() => void child.kill('SIGKILL'));
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return {
    child,
    async until(pattern) {
      for (let line = await lines.next(); !line.done; line = await lines.next())
        if (pattern.test(line.value)) return line.value;
      throw new Error(`xnplane ended without a line that matches ${pattern}`);
    },
  };
}
