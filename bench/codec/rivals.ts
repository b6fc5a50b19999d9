import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { cpSync, existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { toHex } from '@xnplane/aper';
import { xnap } from '@xnplane/xnap';

export type Operation = 'decode' | 'encode';

export interface Side {
  readonly name: string;
  /** Microseconds for one operation, over a run of about `ms`. */
  measure(operation: Operation, bytes: Uint8Array, ms: number): Promise<number>;
  close(): void;
}

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));
const release = createHash('sha256').update(JSON.stringify(xnap.schema.sources)).digest('hex').slice(0, 12);
const cache = here(`../../.cache/bench-codec-${release}`);

function childSide(name: string, command: string, args: readonly string[]): Side {
  const child = spawn(command, args, { stdio: ['pipe', 'pipe', 'inherit'], cwd: cache });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return {
    name,
    async measure(operation, bytes, ms) {
      child.stdin.write(`${operation} ${ms} ${toHex(bytes)}\n`);
      const micros = Number((await lines.next()).value);
      if (!(micros > 0)) throw new Error(`${name} gave no result`);
      return micros;
    },
    close: () => child.stdin.end(),
  };
}

export function erlang(asn1Folder: string): Side {
  if (spawnSync('erl', ['-noshell', '-eval', 'asn1ct:module_info(), halt().']).status !== 0) {
    throw new Error('Erlang/OTP with asn1 is needed. On Debian: sudo apt-get install erlang-base erlang-asn1');
  }
  mkdirSync(cache, { recursive: true });
  if (!existsSync(join(cache, 'XnAP.beam'))) {
    console.error('Compiling XnAP for Erlang. This takes about two minutes, once.');
    const modules = readdirSync(asn1Folder).filter((name) => name.endsWith('.asn'));
    for (const name of modules) cpSync(join(asn1Folder, name), join(cache, name));
    writeFileSync(join(cache, 'XnAP.set.asn'), `${modules.join('\n')}\n`);
    execFileSync('erlc', ['-bper', 'XnAP.set.asn'], { cwd: cache });
  }
  execFileSync('erlc', [here('xnap_bench.erl')], { cwd: cache });
  return childSide('erlang', 'erl', ['-noshell', '-s', 'xnap_bench', 'main']);
}

/** pycrate is shown for scale only, so the benchmark runs without it. */
export function pycrate(asn1Folder: string): Side[] {
  if (spawnSync('python3', ['-c', 'import pycrate_asn1c']).status === 0) {
    return [childSide('pycrate', 'python3', [here('xnap_bench.py'), asn1Folder, cache])];
  }
  console.error('pycrate is left out. To include it: pip install pycrate');
  return [];
}
