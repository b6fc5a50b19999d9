import { randomBytes } from 'node:crypto';
import { setTimeout as pause } from 'node:timers/promises';
import { StoreUnavailable } from './client.ts';
import type { Connection } from './connection.ts';
import { PAST_MAXMEMORY } from './generation-scripts.ts';

/** So long after its last renewal, a process that was killed or frozen can be replaced. */
const HOLD_MS = 2000;
const RENEW_MS = 250;

/** Gives the holder, which is the caller unless there is another. KEYS: meta. ARGV: key, caller, milliseconds or 0. */
const HOLD = `
${PAST_MAXMEMORY}
local holder = redis.call('GET', ARGV[1])
if holder and holder ~= ARGV[2] then return holder end
if ARGV[3] == '0' then redis.call('DEL', ARGV[1]) else redis.call('SET', ARGV[1], ARGV[2], 'PX', ARGV[3]) end
return ARGV[2]
`;

/** Keeps a namespace for one process, where no bus would carry the posts of two between their partitions. */
export class SoleUser {
  /** Settles if another process takes the namespace. */
  readonly displaced: Promise<void>;
  private readonly connection: Connection;
  private readonly name = randomBytes(8).toString('hex');
  private onDisplaced: () => void = () => {};
  private isDisplaced = false;
  private timer: NodeJS.Timeout | undefined;

  constructor(connection: Connection) {
    this.connection = connection;
    this.displaced = new Promise((resolve) => {
      this.onDisplaced = resolve;
    });
  }

  /** Waits for Redis, and for the hold of a dead process to run out. Gives false if a live one has the namespace. */
  async take(): Promise<boolean> {
    let other: { readonly name: string; readonly since: number } | undefined;
    for (; ; await pause(50)) {
      const holder = await this.hold(HOLD_MS).catch(() => undefined);
      if (holder === this.name) break;
      if (holder === undefined) other = undefined;
      else if (holder !== other?.name) other = { name: holder, since: performance.now() };
      else if (performance.now() - other.since > HOLD_MS + 2 * RENEW_MS) return false;
    }
    this.timer = setInterval(() => this.confirm().catch(() => {}), RENEW_MS);
    return true;
  }

  /** Throws unless the namespace is still this process's. */
  async confirm(): Promise<void> {
    if (!this.isDisplaced && (await this.hold(HOLD_MS)) === this.name) return;
    this.isDisplaced = true;
    this.onDisplaced();
    throw new StoreUnavailable('another process has taken the store');
  }

  /** Spares the next process the wait. */
  async release(): Promise<void> {
    clearInterval(this.timer);
    await this.hold(0).catch(() => {});
  }

  private async hold(ms: number): Promise<string> {
    const { available, options, redis } = this.connection;
    if (!available) throw new StoreUnavailable('Redis is not available');
    const { namespace } = options;
    return (await redis.eval(HOLD, 1, `${namespace}:meta`, `${namespace}:user`, this.name, ms)) as string;
  }
}
