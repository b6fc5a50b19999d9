import { copyFileSync, existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { unpackDebianPackages } from '@xnplane/sctp/debian';
import { Redis } from 'ioredis';
import { type Launch, LocalPart, type Part } from './part.ts';
import { CACHE, freePort, hasCommand, isRunning, terminate, until } from './processes.ts';

const UNPACKED = join(CACHE, process.arch, 'redis');

export function redisNeeds(): string[] {
  return process.env.XNPLANE_REDIS_SERVER ||
    hasCommand('redis-server', '--version') ||
    existsSync('/etc/debian_version')
    ? []
    : ['Redis'];
}

/**
 * The program that XNPLANE_REDIS_SERVER names, such as Valkey's; or `redis-server` from the path; or else the one in
 * Debian's package, unpacked into the user's cache.
 */
export function redisServer(): Omit<Launch, 'args'> {
  if (process.env.XNPLANE_REDIS_SERVER) return { command: process.env.XNPLANE_REDIS_SERVER };
  if (hasCommand('redis-server', '--version')) return { command: 'redis-server' };
  if (!existsSync(UNPACKED)) {
    console.error(`Fetching Redis with apt-get into ${UNPACKED}`);
    unpackDebianPackages(['redis-server', 'redis-tools', 'libjemalloc2', 'liblzf1', 'libatomic1'], UNPACKED);
  }
  const libraries = readdirSync(join(UNPACKED, 'usr/lib')).map((folder) => join(UNPACKED, 'usr/lib', folder));
  return { command: join(UNPACKED, 'usr/bin/redis-server'), env: { LD_LIBRARY_PATH: libraries.join(':') } };
}

/** A Redis server or a Sentinel as a local process, with the faults that a test may give it. */
export class LocalRedis extends LocalPart {
  get pid(): number | undefined {
    return this.running ? this.child?.pid : undefined;
  }

  get running(): boolean {
    return isRunning(this.child);
  }

  /** Runs one command on a connection of its own, without TLS or a password. */
  async call(command: string, ...args: (string | number)[]): Promise<unknown> {
    const options = { enableReadyCheck: false, retryStrategy: null, commandTimeout: 2000, disconnectTimeout: 0 };
    const client = new Redis(this.port, '127.0.0.1', options).on('error', () => {});
    return client.call(command, ...args).finally(() => client.disconnect());
  }

  /** It writes nothing more, so `start` brings back only what it last saved. `stop` keeps all. */
  kill(): Promise<void> {
    return terminate(this.child, 'SIGKILL');
  }

  freeze(): void {
    this.child?.kill('SIGSTOP');
  }

  thaw(): void {
    this.child?.kill('SIGCONT');
  }

  /** Saves the data, and keeps a copy for `rollBack`. */
  async snapshot(): Promise<void> {
    await this.call('SAVE');
    copyFileSync(join(this.folder, 'dump.rdb'), join(this.folder, 'snapshot.rdb'));
  }

  /** Kills it, so that `start` brings back the data of the last `snapshot`. */
  async rollBack(): Promise<void> {
    await this.kill();
    copyFileSync(join(this.folder, 'snapshot.rdb'), join(this.folder, 'dump.rdb'));
  }

  /** Kills it, so that `start` brings it back empty. */
  async wipe(): Promise<void> {
    await this.kill();
    rmSync(join(this.folder, 'dump.rdb'), { force: true });
  }
}

/** Redis as a local process. It writes its data when it is stopped in order, and reads it when it starts. */
export async function localRedis(more: (port: number) => string[] = () => []): Promise<LocalRedis> {
  const port = await freePort();
  const server = redisServer();
  return new LocalRedis('redis', port, (folder) => ({
    ...server,
    args: ['--bind', '127.0.0.1', '--port', `${port}`, '--dir', folder, '--save', '86400 1', ...more(port)],
  }));
}

const PRIMARY_NAME = 'xnplane';

/** A process whose settings are in a file, which it rewrites when its role changes, and so keeps across a restart. */
function configured(name: 'redis' | 'sentinel', port: number, lines: readonly string[]): LocalRedis {
  const server = redisServer();
  return new LocalRedis(name, port, (folder) => {
    const file = join(folder, `${name}.conf`);
    writeFileSync(file, ['bind 127.0.0.1', `port ${port}`, `dir "${folder}"`, ...lines, ''].join('\n'));
    return { ...server, args: name === 'sentinel' ? [file, '--sentinel'] : [file] };
  });
}

/** A primary, its replicas and three Sentinels, as local processes. */
export class SentinelRedis implements Part {
  /** The first is the primary until a failover. */
  readonly servers: readonly LocalRedis[];
  readonly sentinels: readonly LocalRedis[];

  constructor(servers: readonly LocalRedis[], sentinels: readonly LocalRedis[]) {
    this.servers = servers;
    this.sentinels = sentinels;
  }

  /** The Sentinels' addresses. */
  get address(): string {
    return this.sentinels.map(({ address }) => address).join(',');
  }

  /** What tells a service where they are. */
  get variables(): Record<string, string> {
    return { XNPLANE_REDIS: this.address, XNPLANE_REDIS_SENTINEL_NAME: PRIMARY_NAME };
  }

  /** Starts those that are not running, and settles once a failover could succeed. */
  async start(): Promise<void> {
    const startAll = (parts: readonly LocalRedis[]): Promise<unknown> =>
      Promise.all(parts.filter(({ running }) => !running).map((part) => part.start()));
    await startAll(this.servers);
    // A Sentinel looks for replicas as it starts, and then only every ten seconds.
    if (this.sentinels.every(({ child }) => !child))
      await until('the replicas have the data', () => this.replicated(this.servers[0] as LocalRedis));
    await startAll(this.sentinels);
    await this.settled();
  }

  /** The server that most Sentinels name. It may be dead, if they have not yet replaced it. */
  async primary(): Promise<LocalRedis> {
    let primary: LocalRedis | undefined;
    await until('most Sentinels name one primary', async () => {
      const ports = (await this.records()).map(({ port }) => Number(port));
      primary = this.servers.find(({ port }) => ports.filter((named) => named === port).length >= 2);
      return primary !== undefined;
    });
    return primary as LocalRedis;
  }

  /** Settles once every running server follows the primary, and the Sentinels know them and each other. */
  settled(): Promise<void> {
    return until('Redis and its Sentinels have settled', async () => {
      const primary = await this.primary();
      const knowsAll = (record: Record<string, string>): boolean =>
        record.flags === 'master' &&
        Number(record.port) === primary.port &&
        Number(record['num-slaves']) >= this.servers.length - 1 &&
        Number(record['num-other-sentinels']) >= this.sentinels.length - 1;
      return (await this.records()).every(knowsAll) && this.replicated(primary);
    });
  }

  /**
   * Settles once a dead server is not the primary, or cannot be replaced. A primary that came back sooner would stay the
   * primary, and its replicas would give up their data for what it last saved. On a busy machine an election may have
   * to be repeated, and a Sentinel that was stalled does nothing for 30 s.
   */
  async replaced(dead: LocalPart): Promise<void> {
    const isOver = async (): Promise<boolean> =>
      !this.servers.some((server) => server === dead) ||
      !this.servers.some(({ running }) => running) ||
      (await this.primary()) !== dead;
    await until('there is another primary', isOver).catch(() => {});
  }

  /** Has a Sentinel replace a primary that is well, as an operator would. It settles once the failover has begun. */
  failOver(): Promise<void> {
    return until('Sentinel has a replica to promote', async () => {
      const asked = this.sentinels.find(({ running }) => running)?.call('SENTINEL', 'FAILOVER', PRIMARY_NAME);
      return (await asked?.catch(() => undefined)) === 'OK';
    });
  }

  async stop(): Promise<void> {
    await Promise.all(this.sentinels.map((part) => part.stop()));
    await Promise.all(this.servers.map((part) => part.stop()));
  }

  async destroy(): Promise<void> {
    await Promise.all([...this.sentinels, ...this.servers].map((part) => part.destroy()));
  }

  private async replicated(primary: LocalRedis): Promise<boolean> {
    const info = String(await primary.call('INFO', 'replication').catch(() => ''));
    const online = info.match(/state=online/g)?.length ?? 0;
    return info.includes('role:master') && online >= this.servers.filter(({ running }) => running).length - 1;
  }

  /** What each Sentinel that answers knows of the primary. */
  private async records(): Promise<Record<string, string>[]> {
    const asked = await Promise.allSettled(this.sentinels.map((part) => part.call('SENTINEL', 'MASTER', PRIMARY_NAME)));
    return asked.flatMap((result) => {
      if (result.status === 'rejected') return [];
      const list = result.value as string[];
      return [Object.fromEntries(list.flatMap((name, at) => (at % 2 === 0 ? [[name, list[at + 1] ?? '']] : [])))];
    });
  }
}

export async function sentinelRedis({ replicas = 2, downAfterMs = 1000 } = {}): Promise<SentinelRedis> {
  const first = await freePort();
  const common = ['save 86400 1', 'repl-diskless-sync-delay 0'];
  const servers = [configured('redis', first, common)];
  while (servers.length <= replicas)
    servers.push(configured('redis', await freePort(), [...common, `replicaof 127.0.0.1 ${first}`]));
  const watching = [
    `sentinel monitor ${PRIMARY_NAME} 127.0.0.1 ${first} 2`,
    `sentinel down-after-milliseconds ${PRIMARY_NAME} ${downAfterMs}`,
    // After an election that nobody wins, or a failover, the next may begin in twice this time.
    `sentinel failover-timeout ${PRIMARY_NAME} 3000`,
  ];
  const sentinels: LocalRedis[] = [];
  while (sentinels.length < 3) sentinels.push(configured('sentinel', await freePort(), watching));
  return new SentinelRedis(servers, sentinels);
}
