import { type ChildProcess, spawn } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ClusterError, isRunning, listens, owned, terminate, until } from './processes.ts';

/** A real Kafka or Redis on loopback. */
export interface Part {
  /** `host:port`, which stays the same when it is started again. */
  readonly address: string;
  start(): Promise<void>;
  /** In order, so that it keeps its data. */
  stop(): Promise<void>;
  /** Stops it, and removes its data. */
  destroy(): Promise<void>;
}

export interface Launch {
  readonly command: string;
  readonly args: readonly string[];
  readonly env?: Readonly<Record<string, string>>;
}

/** A part that runs as a child process, with its data and its log in a temporary folder. */
export class LocalPart implements Part {
  readonly name: string;
  readonly port: number;
  readonly folder: string;
  child: ChildProcess | undefined;
  private readonly launch: Launch;

  constructor(name: string, port: number, prepare: (folder: string) => Launch) {
    this.name = name;
    this.port = port;
    this.folder = mkdtempSync(join(tmpdir(), `xnplane-${name}-`));
    this.launch = prepare(this.folder);
  }

  get address(): string {
    return `127.0.0.1:${this.port}`;
  }

  async start(): Promise<void> {
    const { command, args, env } = this.launch;
    const logFile = join(this.folder, 'log');
    const log = openSync(logFile, 'a');
    // In a process group of its own, so that Ctrl-C does not end it before the services have drained.
    const child = owned(
      spawn(command, args, { stdio: ['ignore', log, log], env: { ...process.env, ...env }, detached: true }),
    );
    closeSync(log);
    this.child = child;
    await until(`${this.name} listens`, () => {
      if (!isRunning(child))
        throw new ClusterError(`${this.name} ended as it started:\n${readFileSync(logFile, 'utf8').slice(-2000)}`);
      return listens(this.port);
    });
  }

  stop(): Promise<void> {
    return terminate(this.child);
  }

  async destroy(): Promise<void> {
    await terminate(this.child, 'SIGKILL');
    rmSync(this.folder, { recursive: true, force: true });
  }
}
