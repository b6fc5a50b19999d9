import type { Lease, Page, Partition, Store } from '@xnplane/engine';
import type { Connection } from './connection.ts';
import { RecordCache } from './record-cache.ts';
import { decodeRecord, RedisLease, type Shared, unpackOrError } from './redis-lease.ts';

/** The store of a cluster. One script commits each batch, and the host's events go into a journal with it. */
export class RedisStore implements Store {
  private readonly connection: Connection;
  private readonly listed: ReadonlySet<string>;
  private shared: Shared | undefined;

  /** Only the `listed` tables can be paged through, because their index costs memory. */
  constructor(connection: Connection, listed: readonly string[]) {
    this.connection = connection;
    this.listed = new Set(listed);
    // The connection may come back to a server that lacks the last commits.
    connection.on('change', () => {
      this.shared?.cache.clear();
      this.shared?.totals.clear();
    });
  }

  async acquire(partition: Partition): Promise<Lease> {
    const { prefix, generation } = this.connection;
    if (this.shared?.generation !== generation)
      this.shared = { generation, prefix, cache: new RecordCache(), totals: new Map(), listed: this.listed };
    return RedisLease.acquire(this.connection, this.shared, partition);
  }

  async list(table: string, limit: number, after?: string): Promise<Page> {
    if (!this.listed.has(table)) throw new Error(`the table ${table} has no index`);
    const { prefix, redis } = this.connection;
    const names = await redis.zrangebylex(
      `${prefix}list:${table}`,
      after === undefined ? '-' : `(${after}`,
      '+',
      'LIMIT',
      0,
      limit + 1,
    );
    const page = names.slice(0, limit);
    const stored =
      page.length > 0 ? await redis.mgetBuffer(page.map((name) => `${prefix}record:${table}/${name}`)) : [];
    const values = stored
      .flatMap((record) => (record ? [decodeRecord(record).value] : []))
      .filter((value) => !(value instanceof Error));
    return names.length > limit ? { values, next: page.at(-1) } : { values };
  }

  async read(keys: readonly string[]): Promise<unknown[]> {
    const { prefix, redis } = this.connection;
    const stored = keys.length > 0 ? await redis.mgetBuffer(keys.map((key) => `${prefix}record:${key}`)) : [];
    const values = stored.map((record) => (record ? decodeRecord(record).value : undefined));
    for (const value of values) if (value instanceof Error) throw value;
    return values;
  }

  async due(partition: Partition, until: number): Promise<string[]> {
    const deadlines = await this.connection.redis.hgetall(`${this.connection.prefix}deadlines:${partition}`);
    return Object.keys(deadlines).filter((ref) => Number(deadlines[ref]) <= until);
  }

  async readOwned(partition: Partition, keys: readonly string[]): Promise<unknown[]> {
    if (keys.length === 0) return [];
    const { prefix, redis } = this.connection;
    const stored = (await redis.callBuffer('HMGET', [`${prefix}owned:${partition}`, ...keys])) as (Buffer | null)[];
    return stored.map((packed) => {
      const value = packed ? unpackOrError(packed) : undefined;
      return value instanceof Error ? undefined : value;
    });
  }

  async totals(): Promise<Record<string, number>> {
    const counts = await this.connection.redis.hgetall(`${this.connection.prefix}counts`);
    return Object.fromEntries(Object.entries(counts).map(([counter, total]) => [counter, Number(total)]));
  }
}
