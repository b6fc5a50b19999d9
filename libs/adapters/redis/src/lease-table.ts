import type { Beat, LeaseTable, Mark, MemberStatus, Roster } from '@xnplane/contracts';
import type { Family } from '@xnplane/engine';
import type { Redis } from 'ioredis';
import { type Connection, openRedis, StoreUnavailable } from './connection.ts';
import { BEAT, REPORT_LOSS } from './lease-scripts.ts';

type Script = (meta: string, args: readonly (string | number)[]) => Promise<unknown>;
type Reply = [now: string, joined: number, losses: number, members: string[], holders: string[]];

function pairsOf(flat: readonly string[]): [string, string][] {
  return flat.flatMap((field, index): [string, string][] => (index % 2 === 0 ? [[field, flat[index + 1] ?? '']] : []));
}

/** How often the node has lost input in this generation. */
export async function countLosses(connection: Connection): Promise<number> {
  return Number(await connection.redis.hget(`${connection.prefix}losses`, 'count'));
}

/** A family's leases. They have a connection of their own, so that a beat never waits behind a commit. */
export class RedisLeaseTable implements LeaseTable {
  private readonly connection: Connection;
  private readonly family: Family;
  private readonly redis: Redis;

  constructor(connection: Connection, family: Family) {
    this.connection = connection;
    this.family = family;
    // The store's own connection says what is wrong with Redis.
    this.redis = openRedis(connection.options.settings).on('error', () => {});
    for (const [name, lua] of Object.entries({ beat: BEAT, reportLoss: REPORT_LOSS }))
      this.redis.defineCommand(name, { numberOfKeys: 1, lua });
    if (connection.options.settings.sentinelName) connection.redis.on('close', this.follow);
  }

  async beat({ generation, member, status, expired, marks, releases, claims, losses }: Beat): Promise<Roster> {
    const sections = [
      [...expired].map(([id, seen]) => [id, `${seen.beatAt} ${seen.status}`]),
      [...marks].map(([index, mark]) => [index, mark ? `${mark.offset} ${mark.timestamp}` : '']),
      releases.map((index) => [index, '']),
      claims.map((index) => [index, '']),
    ].flatMap((pairs) => [pairs.length, ...pairs.flat()]);
    const reply = await this.script('beat', generation, [this.family, member, status, losses, ...sections]);
    const [now, joined, count, members, holders] = reply as Reply;
    return {
      now: Number(now),
      joined: joined === 1,
      losses: count,
      members: new Map(
        pairsOf(members).map(([id, value]) => {
          const [beatAt, status] = value.split(' ');
          return [id, { beatAt: Number(beatAt), status: status as MemberStatus }];
        }),
      ),
      holders: new Map(pairsOf(holders).map(([index, id]) => [Number(index), id])),
    };
  }

  async markOf(generation: number, partition: number): Promise<Mark | undefined> {
    const stored = await this.redis.hget(`${this.prefixOf(generation)}marks:${this.family}`, `${partition}`);
    const [offset, timestamp] = stored?.split(' ').map(Number) ?? [];
    return offset === undefined || timestamp === undefined ? undefined : { offset, timestamp };
  }

  async reportLoss(generation: number): Promise<void> {
    await this.script('reportLoss', generation, []);
  }

  close(): void {
    this.connection.redis.off('close', this.follow);
    this.redis.disconnect();
  }

  /** A primary that has been replaced may still answer. This connection follows the store's to the new one. */
  private readonly follow = (): void => {
    if (this.redis.status === 'ready') this.redis.disconnect(true);
  };

  private prefixOf(generation: number): string {
    return `${this.connection.options.namespace}:${generation.toString(36)}:`;
  }

  private async script(name: 'beat' | 'reportLoss', generation: number, args: (string | number)[]): Promise<unknown> {
    const meta = `${this.connection.options.namespace}:meta`;
    const scripts = this.redis as unknown as Record<typeof name, Script>;
    const reply = await scripts[name](meta, [generation, this.prefixOf(generation), ...args]);
    if (reply !== null) return reply;
    void this.connection.check();
    throw new StoreUnavailable('the store has begun a new generation');
  }
}
