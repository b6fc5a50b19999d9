import { type ChildProcess, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { tryPort } from '@xnplane/grpc';

export const CACHE: string = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'xnplane');

/** Its message says what to do, and needs no stack trace. */
export class ClusterError extends Error {
  override readonly name = 'ClusterError';
}

export function hasCommand(command: string, ...args: string[]): boolean {
  return spawnSync(command, args, { stdio: 'ignore' }).status === 0;
}

const given = new Set<number>();

/** From below the kernel's ephemeral range, so that no outgoing connection takes it while its server restarts. */
export async function freePort(): Promise<number> {
  for (;;) {
    const port = 10_000 + Math.floor(Math.random() * 22_000);
    if (given.has(port) || (await tryPort(port)) === undefined) continue;
    given.add(port);
    return port;
  }
}

export async function until(what: string, holds: () => boolean | Promise<boolean>, ms = 90_000): Promise<void> {
  for (const deadline = Date.now() + ms; !(await holds()); await pause(25)) {
    if (Date.now() > deadline) throw new ClusterError(`gave up waiting until ${what}`);
  }
}

export async function listens(port: number): Promise<boolean> {
  const socket = connect(port, '127.0.0.1');
  return once(socket, 'connect')
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}

export function isRunning(child: ChildProcess | undefined): child is ChildProcess {
  return child?.pid !== undefined && child.exitCode === null && child.signalCode === null;
}

/** Signals a process and waits for its end. One that takes too long is killed. */
export async function terminate(child: ChildProcess | undefined, signal: NodeJS.Signals = 'SIGTERM'): Promise<void> {
  if (!isRunning(child)) return;
  const timer = setTimeout(() => child.kill('SIGKILL'), 15_000);
  child.kill(signal);
  child.kill('SIGCONT');
  await once(child, 'exit');
  clearTimeout(timer);
}

const children = new Set<ChildProcess>();
process.once('exit', () => {
  for (const child of children) child.kill('SIGKILL');
});

/** Sees that a child does not outlive this process. */
export function owned<Child extends ChildProcess>(child: Child): Child {
  children.add(child);
  return child.once('exit', () => children.delete(child));
}
