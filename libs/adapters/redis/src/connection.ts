import { EventEmitter } from 'node:events';
import type { RedisSettings } from '@xnplane/settings';
import { type Logger, reasonOf } from '@xnplane/telemetry';
import { Redis, type RedisOptions } from 'ioredis';
import { ACQUIRE, COMMIT, HELLO } from './scripts.ts';

/** Another service may begin a new generation, and a flush breaks no connection. So it is looked at this often. */
const CHECK_MS = 500;

export interface ConnectionOptions {
  readonly settings: RedisSettings;
  readonly namespace: string;
  readonly partitions: number;
  readonly logger: Logger;
}

type Argument = string | number | Buffer;
type Script = (meta: string, args: readonly Argument[]) => Promise<unknown>;

export class StoreUnavailable extends Error {
  override readonly name = 'StoreUnavailable';
}

export function openRedis({
  addresses,
  sentinelName,
  sentinelPassword,
  username,
  password,
  tls,
}: RedisSettings): Redis {
  const options = {
    ...(sentinelName
      ? { sentinels: [...addresses], name: sentinelName, sentinelPassword, failoverDetector: true }
      : addresses[0]),
    username,
    password,
    ...(tls && { tls, sentinelTLS: tls, enableTLSForSentinelMode: true }),
    // A commit whose fate is unknown must fail at once: sent again after a reconnect, it could apply twice.
    enableOfflineQueue: false,
    autoResendUnfulfilledCommands: false,
    maxRetriesPerRequest: 0,
    commandTimeout: 10_000,
    retryStrategy: () => 100,
    sentinelRetryStrategy: () => 100,
    reconnectOnError: (error: Error) => error.message.includes('READONLY'),
  } satisfies RedisOptions;
  return new Redis(options);
}

/**
 * A connection to Redis that knows which generation of the store it holds. A generation ends when data is lost: Redis
 * comes back empty, or with less than was committed, or Sentinel has moved to another primary.
 */
export class Connection extends EventEmitter<{ change: [] }> {
  readonly redis: Redis;
  readonly options: ConnectionOptions;
  /** 0 until Redis has first answered. A later generation has a higher number. */
  generation = 0;
  available = false;
  /** The number of the last commit that this process made. */
  lastCommit = 0;
  private readonly meta: string;
  private readonly timer: NodeJS.Timeout;
  private runId = '';
  private checking: Promise<void> | undefined;
  private lastProblem = '';

  constructor(options: ConnectionOptions) {
    super();
    this.options = options;
    this.meta = `${options.namespace}:meta`;
    this.redis = openRedis(options.settings);
    for (const [name, lua] of Object.entries({ greet: HELLO, acquire: ACQUIRE, commit: COMMIT }))
      this.redis.defineCommand(name, { numberOfKeys: 1, lua });
    this.redis.on('ready', () => this.check());
    this.redis.on('close', () => this.fail('the connection is closed'));
    this.redis.on('error', (error) => this.fail(reasonOf(error)));
    this.timer = setInterval(() => this.check(), CHECK_MS);
  }

  /** Begins every key of the present generation. Throws while the store cannot be used. */
  get prefix(): string {
    if (!this.available)
      throw new StoreUnavailable(`Redis is not available: ${this.lastProblem || 'not connected yet'}`);
    return `${this.options.namespace}:${this.generation.toString(36)}:`;
  }

  script(name: 'greet' | 'acquireBuffer' | 'commit', args: readonly Argument[]): Promise<unknown> {
    return (this.redis as unknown as Record<typeof name, Script>)[name](this.meta, args);
  }

  /** Looks at the generation now. */
  check(): Promise<void> {
    if (this.redis.status !== 'ready') return Promise.resolve();
    this.checking ??= this.greet()
      .catch((error) => this.fail(reasonOf(error)))
      .finally(() => {
        this.checking = undefined;
      });
    return this.checking;
  }

  close(): void {
    clearInterval(this.timer);
    this.removeAllListeners();
    this.redis.removeAllListeners('close').disconnect();
  }

  private async greet(): Promise<void> {
    const { settings, partitions, logger } = this.options;
    const runId = this.available ? this.runId : (/run_id:(\w+)/.exec(await this.redis.info('server'))?.[1] ?? '');
    const known = [this.generation, this.runId, this.lastCommit];
    const reply = (await this.script('greet', [
      runId,
      ...known,
      settings.sentinelName ? 1 : 0,
      partitions,
    ])) as string[];
    const [generation = 0, stored, ended] = reply.map(Number);
    if (stored !== partitions)
      throw new Error(`the store was made with partitions: ${stored}, and the configuration has ${partitions}`);
    this.runId = runId;
    if (ended)
      this.discard(ended).catch((error) =>
        logger.warn({ reason: reasonOf(error) }, 'could not remove the keys of an earlier generation'),
      );
    if (this.available && generation === this.generation) return;
    if (generation !== this.generation) {
      if (this.generation !== 0) logger.error({ generation }, 'the store has lost data, and starts empty');
      this.lastCommit = 0;
    }
    this.generation = generation;
    this.available = true;
    this.lastProblem = '';
    logger.info({ generation }, 'Redis is available');
    this.emit('change');
  }

  private fail(problem: string): void {
    // A refused connection is followed by its closing, which says less.
    const news = problem !== this.lastProblem && (this.lastProblem === '' || problem !== 'the connection is closed');
    if (news) {
      this.options.logger.warn({ reason: problem }, 'Redis is not available');
      this.lastProblem = problem;
    }
    if (!this.available) return;
    this.available = false;
    this.emit('change');
  }

  private async discard(generation: number): Promise<void> {
    const match = `${this.options.namespace}:${generation.toString(36)}:*`;
    for await (const keys of this.redis.scanStream({ match, count: 1000 }))
      if (keys.length > 0) await this.redis.unlink(keys);
  }
}
