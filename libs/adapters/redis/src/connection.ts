import { randomBytes } from 'node:crypto';
import { EventEmitter } from 'node:events';
import type { RedisSettings } from '@xnplane/settings';
import { type Logger, reasonOf } from '@xnplane/telemetry';
import type { Redis } from 'ioredis';
import { openRedis, StoreUnavailable } from './client.ts';
import { HELLO, LATEST } from './generation-scripts.ts';
import { MemoryState } from './memory-state.ts';
import { Replicas } from './replicas.ts';
import { ACQUIRE, CLAIM, COMMIT, PUT } from './scripts.ts';
import { Sentinels } from './sentinels.ts';
import { type GenerationWitness, type Witness, witnessArguments } from './witnesses.ts';

export { openRedis, StoreUnavailable };

/** Another service may begin a new generation, and a flush breaks no connection. So it is looked at this often. */
const CHECK_MS = 500;
/** Sentinel announces a new primary, but on a connection that may have gone silent. So it is asked this often too. */
const SENTINEL_MS = 2000;
/** Of the witnesses that wait to be compared with the store. Any one that it lacks is enough. */
const MAX_HEARD = 1024;

export interface ConnectionOptions {
  readonly settings: RedisSettings;
  readonly namespace: string;
  readonly partitions: number;
  readonly logger: Logger;
}

type Argument = string | number | Buffer;
type Script = (meta: string, args: readonly Argument[]) => Promise<unknown>;

/**
 * A connection to Redis that knows which generation of the store it holds. A generation ends when data is lost: Redis
 * comes back empty, or lacks a commit whose effects may have left.
 */
export class Connection extends EventEmitter<{ change: [] }> {
  readonly redis: Redis;
  readonly options: ConnectionOptions;
  readonly memory: MemoryState;
  /** Absent where effects do not wait for replicas. */
  readonly replicas: Replicas | undefined;
  /** 0 until Redis has first answered. A later generation has a higher number. */
  generation = 0;
  available = false;
  /** How often this process has found that the store lost data. */
  losses = 0;
  private readonly meta: string;
  private readonly sentinels: Sentinels | undefined;
  private readonly timers: NodeJS.Timeout[];
  private latest: Witness | undefined;
  private readonly heard = new Set<GenerationWitness>();
  /** The socket on which this process last began a life of the store. */
  private greeted: unknown;
  private checking: Promise<void> | undefined;
  private lastProblem = '';
  private closed = false;

  constructor(options: ConnectionOptions) {
    super();
    const { settings, namespace, logger } = options;
    this.options = options;
    this.meta = `${namespace}:meta`;
    this.memory = new MemoryState(logger);
    this.redis = openRedis(settings);
    for (const [name, lua] of Object.entries({ greet: HELLO, acquire: ACQUIRE, commit: COMMIT, claim: CLAIM }))
      this.redis.defineCommand(name, { numberOfKeys: 1, lua });
    this.redis.on('ready', () => this.check());
    this.redis.on('close', () => this.fail('the connection is closed'));
    this.redis.on('error', (error) => this.fail(reasonOf(error)));
    this.timers = [setInterval(() => this.check(), CHECK_MS)];
    if (settings.sentinelName) {
      this.sentinels = new Sentinels(settings, settings.sentinelName);
      this.timers.push(setInterval(() => this.objection(this.replicas?.clients), SENTINEL_MS));
    }
    if (settings.replicaWait !== 'off')
      this.replicas = new Replicas({
        settings,
        meta: this.meta,
        logger,
        objection: (clients) => this.objection(clients),
      });
  }

  /** Begins every key of the present generation. Throws while the store cannot be used. */
  get prefix(): string {
    if (!this.available)
      throw new StoreUnavailable(`Redis is not available: ${this.lastProblem || 'not connected yet'}`);
    return `${this.options.namespace}:${this.generation.toString(36)}:`;
  }

  /** The latest commit of this generation that this process knows, and whose effects may have left. */
  get witness(): Witness | undefined {
    return this.latest;
  }

  /**
   * Takes a witness that was kept outside the store. If the store lacks that commit, or has gone back to before that
   * generation, a new one begins. It never rejects: while Redis is not available it settles at once, and the
   * comparison is made before Redis is used again.
   */
  async hear(generation: number, { commit, token }: Witness): Promise<void> {
    const wellFormed = Number.isSafeInteger(generation) && Number.isSafeInteger(commit) && /^[\w-]{1,32}$/.test(token);
    const witness = { generation, commit, token };
    if (!wellFormed || generation < this.generation || this.knows(witness)) return;
    if (this.heard.size >= MAX_HEARD) this.heard.delete(this.heard.values().next().value as GenerationWitness);
    this.heard.add(witness);
    await this.check();
    // A check that was under way has not seen it.
    if (this.heard.has(witness)) await this.check();
  }

  /** Settles once a commit's effects may leave. If it throws they must not, and the commit may be kept or lost. */
  async confirm(witness: GenerationWitness): Promise<void> {
    if (this.knows(witness)) return;
    if (this.replicas) await this.replicas.confirm(witness);
    this.remember(witness);
  }

  /** Call it straight after a read. It settles once no failover can drop what was read, and throws if one has. */
  async confirmRead(client: Redis = this.redis): Promise<void> {
    if (!this.replicas) return;
    const [generation, commit, token] = (await client.eval(LATEST, 1, this.meta)) as [string, number, string];
    await this.confirm({ generation: Number(generation), commit, token }).catch((error) => {
      // The client may be on a primary that has been replaced.
      if (client !== this.redis) client.disconnect(true);
      throw error;
    });
  }

  script(name: 'greet' | 'acquireBuffer' | 'commit' | 'claim', args: readonly Argument[]): Promise<unknown> {
    return (this.redis as unknown as Record<typeof name, Script>)[name](this.meta, args);
  }

  /** Sets a small key, even at `maxmemory`. */
  async put(key: string, value: string): Promise<void> {
    await this.redis.eval(PUT, 1, this.meta, key, value);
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
    this.closed = true;
    for (const timer of this.timers) clearInterval(timer);
    this.removeAllListeners();
    this.replicas?.close();
    this.sentinels?.close();
    this.redis.removeAllListeners('close').disconnect();
  }

  private knows({ generation, commit, token }: GenerationWitness): boolean {
    if (generation !== this.generation) return false;
    return commit === 0 || (token === this.latest?.token && commit <= this.latest.commit);
  }

  private remember({ generation, commit, token }: GenerationWitness): void {
    if (generation === this.generation && commit > (this.latest?.commit ?? 0)) this.latest = { commit, token };
  }

  private async objection(others: readonly Redis[] = []): Promise<string | undefined> {
    return this.sentinels?.objection([this.redis, ...others]);
  }

  private async greet(): Promise<void> {
    const { partitions, logger } = this.options;
    const socket = this.redis.stream;
    const isNew = socket !== this.greeted;
    // Nothing depends on INFO but a warning, and services of the last release, which cannot run without it.
    const info = this.available ? '' : await this.redis.info().catch(() => '');
    const heard = [...this.heard];
    const hello = async (mayBegin: boolean): Promise<number[]> => {
      if (this.redis.stream !== socket) throw new Error('the connection is closed');
      const life = isNew || mayBegin ? randomBytes(6).toString('base64url') : '';
      const runId = /^run_id:(\w+)/m.exec(info || (mayBegin ? await this.redis.info().catch(() => '') : ''))?.[1];
      const own = { generation: this.generation, commit: 0, token: '0', ...this.latest };
      const args = [life, runId ?? '', partitions, mayBegin ? 1 : 0, ...witnessArguments([own, ...heard])];
      return ((await this.script('greet', args)) as string[]).map(Number);
    };
    let reply = await hello(false);
    if (reply[0] === 0) {
      const objection = await this.objection();
      if (objection) throw new Error(objection);
      reply = await hello(true);
    }
    const [generation = 0, stored, ended = 0, full] = reply;
    this.greeted = socket;
    if (stored !== partitions)
      throw new Error(`the store was made with partitions: ${stored}, and the configuration has ${partitions}`);
    if (isNew) this.memory.checkPolicy(info);
    this.memory.note(full === 1);
    if (ended)
      this.discard(ended).catch((error) =>
        logger.warn({ reason: reasonOf(error) }, 'could not remove the keys of an earlier generation'),
      );
    const changed = generation !== this.generation;
    if (changed) {
      if (this.generation !== 0 || ended !== 0) {
        this.losses++;
        logger.error({ generation }, 'the store has lost data, and starts empty');
      }
      this.generation = generation;
      this.latest = undefined;
    }
    for (const witness of heard) {
      this.heard.delete(witness);
      this.remember(witness);
    }
    if (this.replicas?.lacking) {
      this.fail('no replica answers');
      if (changed) this.emit('change');
    } else if (changed || !this.available) {
      this.available = true;
      this.lastProblem = '';
      logger.info({ generation }, 'Redis is available');
      this.emit('change');
    }
  }

  private fail(problem: string): void {
    if (this.closed) return;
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
