import { setTimeout as pause } from 'node:timers/promises';
import type { RedisSettings } from '@xnplane/settings';
import type { Logger } from '@xnplane/telemetry';
import type { Redis } from 'ioredis';
import { openRedis, StoreUnavailable } from './client.ts';
import { MARK } from './generation-scripts.ts';
import { type GenerationWitness, witnessArguments } from './witnesses.ts';

/** A replica that takes longer than this to confirm a write is no longer waited for. */
const LAG_MS = 300;
/** A wait is made in steps, so that it notices when fewer replicas will do. */
const STEP_MS = 50;
const GIVE_UP_MS = 5000;
/** While no replica answers, the log says so this often. */
const REMINDER_MS = 60_000;

export interface ReplicasOptions {
  readonly settings: RedisSettings;
  readonly meta: string;
  readonly logger: Logger;
  /** Why these clients, or the one that commits, may not be on the primary. */
  readonly objection: (clients: readonly Redis[]) => Promise<string | undefined>;
}

interface Round {
  readonly commits: GenerationWitness[];
  readonly done: Promise<void>;
}

/**
 * Waits until commits are on the replicas. Sentinel may promote any of them, so it waits for all that keep up.
 *
 * WAIT blocks its connection, so it has connections of its own: one on which a round confirms all the commits that were
 * made during the round before, and one that counts the replicas.
 */
export class Replicas {
  /** How many keep up. One is assumed until they have been counted. */
  count = 1;
  private readonly options: ReplicasOptions;
  private readonly waiter: Redis;
  private readonly counter: Redis;
  private running: Promise<unknown> = Promise.resolve();
  private next: Round | undefined;
  private remindAt = 0;
  private closed = false;

  constructor(options: ReplicasOptions) {
    this.options = options;
    this.waiter = openRedis(options.settings).on('error', () => {});
    this.counter = openRedis(options.settings).on('error', () => {});
    // What was true of one server says nothing of the next, which may be a primary that has been replaced.
    this.waiter.on('ready', () => {
      if (!this.lacking) this.count = Math.max(this.count, 1);
    });
    void this.keepCounting();
  }

  get clients(): readonly Redis[] {
    return [this.waiter, this.counter];
  }

  /** The operator wants no effect without a replica, and there is none. */
  get lacking(): boolean {
    return this.count === 0 && this.options.settings.replicaWait === 'required';
  }

  /** If it throws, the commit may be kept or lost. */
  confirm(commit: GenerationWitness): Promise<void> {
    if (!this.next) {
      const commits: GenerationWitness[] = [];
      const done = this.running.then(() => {
        this.next = undefined;
        return this.round(commits);
      });
      this.running = done.catch(() => {});
      this.next = { commits, done };
    }
    this.next.commits.push(commit);
    return this.next.done;
  }

  close(): void {
    this.closed = true;
    for (const client of this.clients) client.disconnect();
  }

  private async round(commits: readonly GenerationWitness[]): Promise<void> {
    for (const end = performance.now() + GIVE_UP_MS; performance.now() < end && !this.closed && !this.lacking; ) {
      const reply = await this.markAndWait(this.waiter, commits, this.count, STEP_MS);
      if (reply === 'dropped') throw new StoreUnavailable('a failover has dropped a commit before its effects left');
      if (reply === undefined) await pause(STEP_MS);
      else if (reply >= this.count && !this.lacking) return;
    }
    throw new StoreUnavailable('the replicas of Redis have not confirmed a commit');
  }

  /** Gives how many replicas have all that the server has, or nothing if the server did not say. */
  private async markAndWait(
    redis: Redis,
    commits: readonly GenerationWitness[],
    replicas: number,
    ms: number,
  ): Promise<number | 'dropped' | undefined> {
    try {
      // Sent by its digest, a script that the server has forgotten would be sent again, and so run after the WAIT.
      const marking = redis.eval(MARK, 1, this.options.meta, ...witnessArguments(commits));
      const [marked, confirmed] = await Promise.all([marking, redis.wait(replicas, ms)]);
      return marked === 0 ? 'dropped' : confirmed;
    } catch {
      return undefined;
    }
  }

  private async keepCounting(): Promise<void> {
    while (!this.closed) {
      // Silence shows only on a connection that owes an answer.
      this.waiter.wait(0, 1).catch(() => {});
      const count = await this.markAndWait(this.counter, [], this.count + 1, LAG_MS);
      if (typeof count !== 'number') await pause(STEP_MS);
      // A replica also stops answering when it has been promoted.
      else if (count >= this.count || (await this.mayDoWithFewer())) this.take(count);
    }
  }

  private async mayDoWithFewer(): Promise<boolean> {
    const sockets = this.clients.map(({ stream }) => stream);
    if (await this.options.objection(this.clients)) return false;
    return this.clients.every(({ status, stream }, index) => status === 'ready' && stream === sockets[index]);
  }

  private take(count: number): void {
    const { logger, settings } = this.options;
    const before = this.count;
    this.count = count;
    if (count > before) logger.info({ replicas: count }, 'more replicas of Redis confirm commits');
    else if (count > 0 && count < before) logger.warn({ replicas: count }, 'fewer replicas of Redis confirm commits');
    if (count > 0 || (before === 0 && performance.now() < this.remindAt)) return;
    this.remindAt = performance.now() + REMINDER_MS;
    logger.error(
      settings.replicaWait === 'required'
        ? 'no replica of Redis answers, so work stops until one does'
        : 'no replica of Redis answers, so work goes on without one, and a failover would lose it',
    );
  }
}
