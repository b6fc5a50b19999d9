import { readEnvironment } from '@xnplane/config';
import type { Commit, Lease, Partition } from '@xnplane/engine';
import { Connection, RedisStore } from '@xnplane/redis';
import { onTestFinished } from 'vitest';
import { until } from '../../tools/cluster/processes.ts';

export function commit(changes: Partial<Commit>): Commit {
  const none = new Map<string, never>();
  return {
    owned: none,
    shared: none,
    read: none,
    counts: none,
    limits: none,
    deadlines: none,
    outgoing: { firstSeq: 0, effects: [] },
    position: undefined,
    ...changes,
  };
}

/** Uses the store as one service would, until the end of the test. */
export class StoreUser {
  readonly connection: Connection;
  readonly store: RedisStore;
  /** Each as `level: message`, with the reason if it has one. */
  readonly log: string[] = [];
  /** The UEs whose commits have returned, and whose effects would so have left. */
  readonly kept: string[] = [];
  longestWaitMs = 0;
  private readonly partition: Partition;
  private lease: Lease | undefined;
  private attempts = 0;

  static async open(...args: ConstructorParameters<typeof StoreUser>): Promise<StoreUser> {
    const user = new StoreUser(...args);
    await user.available();
    return user;
  }

  constructor(variables: Readonly<Record<string, string>>, namespace: string, partition: Partition = 'mobility.0') {
    const level =
      (name: string) =>
      (...args: unknown[]): void => {
        const { reason } = args[0] as { reason?: string };
        this.log.push(`${name}: ${args.at(-1)}${reason ? `: ${reason}` : ''}`);
      };
    const logger = { debug: () => {}, info: level('info'), warn: level('warn'), error: level('error') };
    this.connection = new Connection({ settings: readEnvironment(variables).redis, namespace, partitions: 1, logger });
    this.store = new RedisStore(this.connection, ['ue']);
    this.partition = partition;
    onTestFinished(() => this.connection.close());
  }

  get errors(): string[] {
    return this.log.filter((line) => line.startsWith('error'));
  }

  available(ms = 10_000): Promise<void> {
    return until('Redis is available', () => this.connection.available, ms);
  }

  /** Commits a UE and tells the host its name. Like a service, it acquires its partition again after a failure. */
  async addUe(): Promise<void> {
    const began = performance.now();
    for (const end = began + 30_000; !(await this.tryToAddUe()); await new Promise((go) => setTimeout(go, 20)))
      if (performance.now() > end) throw new Error(`no commit succeeds:\n${this.log.join('\n')}`);
    this.longestWaitMs = Math.max(this.longestWaitMs, performance.now() - began);
  }

  async addUes(count: number): Promise<void> {
    for (let i = 0; i < count; i++) await this.addUe();
  }

  async tryToAddUe(): Promise<boolean> {
    const ue = `${this.partition}-${++this.attempts}`;
    const effects = [{ kind: 'indication', name: 'added', payload: ue }] as const;
    try {
      this.lease ??= await this.store.acquire(this.partition);
      const changes = commit({ shared: new Map([[`ue/${ue}`, ue]]), outgoing: { firstSeq: this.attempts, effects } });
      if ((await this.lease.commit(changes)) !== 'committed') throw new Error('fenced');
      this.lease.delivered(this.attempts + 1);
      this.kept.push(ue);
      return true;
    } catch {
      this.lease = undefined;
      return false;
    }
  }

  /** Of these UEs, those that the store does not have. */
  async missing(ues: readonly string[] = this.kept): Promise<string[]> {
    const stored = await this.store.read(ues.map((ue) => `ue/${ue}`));
    return ues.filter((_, index) => stored[index] === undefined);
  }
}
