import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { freeUdpPort } from '@xnplane/sctp';
import { XNPLANE } from './cli.ts';

type Variables = Readonly<Record<string, string>>;

export interface Ended {
  readonly status: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

export interface Started {
  readonly child: ChildProcess;
  readonly ended: Promise<Ended>;
  /** Settles once standard error matches. */
  notes(pattern: RegExp): Promise<void>;
}

/** Runs a command without blocking, so that nodes in this process can answer it. */
export function start(args: readonly string[], variables: Variables = {}, input = ''): Started {
  const child = spawn(process.execPath, [XNPLANE, ...args], { env: { ...process.env, ...variables } });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const)
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  child.stdin.on('error', () => {}).end(input);
  const ended = once(child, 'close').then(([status]) => ({ status, ...output }));
  return {
    child,
    ended,
    async notes(pattern) {
      while (!pattern.test(output.stderr))
        if ('status' in (await Promise.race([once(child.stderr, 'data'), ended]))) throw new Error(output.stderr);
    },
  };
}

export interface RunningNode {
  readonly udpPort: number;
  /** The fields of its line with `ready`. */
  readonly ready: Readonly<Record<string, string>>;
  stop(): Promise<Ended>;
}

/** `xnplane node` with the lab file, on ports of its own. */
export async function startLabNode(folder: string, variables: Variables = {}): Promise<RunningNode> {
  const udpPort = await freeUdpPort();
  const file = join(folder, `${udpPort}.yaml`);
  writeFileSync(file, readFileSync(new URL('lab/node-b.yaml', import.meta.url), 'utf8').replace('19899', `${udpPort}`));
  const { child, ended } = start(['node', '--config', file], {
    XNPLANE_API_LISTEN: '127.0.0.1:0',
    XNPLANE_CONSOLE_LISTEN: '127.0.0.1:0',
    ...variables,
  });
  const stop = (): Promise<Ended> => {
    child.kill('SIGTERM');
    return ended;
  };
  const ready = new Promise<string>((resolve) =>
    createInterface({ input: child.stdout as NodeJS.ReadableStream }).on(
      'line',
      (line) => /\bready\b/.test(line) && resolve(line),
    ),
  );
  const first = await Promise.race([ready, ended]);
  if (typeof first !== 'string') throw new Error(first.stderr);
  return { udpPort, ready: JSON.parse(first), stop };
}
