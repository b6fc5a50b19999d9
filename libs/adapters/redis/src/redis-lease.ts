import { randomBytes, randomInt } from 'node:crypto';
import { FormatError, pack, packSmall, unpack } from '@xnplane/contracts';
import {
  type Commit,
  type CommitResult,
  isHostEvent,
  type Lease,
  type Outgoing,
  type Partition,
  type RecoveredState,
  type Versioned,
} from '@xnplane/engine';
import { StoreUnavailable } from './client.ts';
import type { Connection } from './connection.ts';
import { journalSections } from './journal-script.ts';
import type { RecordCache } from './record-cache.ts';
import { VERSION_LENGTH } from './scripts.ts';

/** Delivered effects leave the outbox with the next commit, or after this long without one. */
const TRIM_MS = 1000;
const ABSENT: Versioned = { value: undefined, version: '' };

/** What the leases of one process share, within one generation. */
export interface Shared {
  readonly generation: number;
  readonly prefix: string;
  readonly cache: RecordCache;
  readonly totals: Map<string, number>;
  readonly listed: ReadonlySet<string>;
}

type Pair = readonly [string, string | number | Buffer];
type Acquired = [
  owner: number,
  head: (Buffer | null)[],
  keys: Buffer[],
  deadlines: Buffer[],
  outbox: Buffer[],
  latest: [commit: number, token: Buffer],
];

export function unpackOrError(packed: Buffer): unknown {
  try {
    return unpack(packed);
  } catch (error) {
    // MessagePack's own messages can quote the record.
    return error instanceof FormatError ? error : new FormatError('a stored record is damaged');
  }
}

export function decodeRecord(stored: Buffer | null | undefined): Versioned {
  return stored
    ? { version: stored.toString('latin1', 0, VERSION_LENGTH), value: unpackOrError(stored.subarray(VERSION_LENGTH)) }
    : ABSENT;
}

export class RedisLease implements Lease {
  readonly recovered: RecoveredState;
  private readonly connection: Connection;
  private readonly shared: Shared;
  private readonly partition: Partition;
  private readonly owner: number;
  /** The first numbers of the batches in the outbox. */
  private readonly stored: number[];
  private deliveredSeq = 0;
  private trimmer: NodeJS.Timeout | undefined;

  static async acquire(connection: Connection, shared: Shared, partition: Partition): Promise<RedisLease> {
    const acquired = (await connection.script('acquireBuffer', [
      shared.generation,
      shared.prefix,
      partition,
      randomInt(1, 2 ** 20),
    ])) as Acquired | null;
    if (!acquired) throw new StoreUnavailable('the store has begun a new generation');
    // The new owner delivers the outbox, and the last one may have ended before the replicas had it.
    const [commit, token] = acquired[5];
    await connection.confirm({ generation: shared.generation, commit, token: String(token) });
    return new RedisLease(connection, shared, partition, acquired);
  }

  private constructor(
    connection: Connection,
    shared: Shared,
    partition: Partition,
    [owner, [seq, position], keys, deadlines, outbox]: Acquired,
  ) {
    this.connection = connection;
    this.shared = shared;
    this.partition = partition;
    this.owner = owner;
    this.recovered = {
      ownedKeys: keys.map(String),
      deadlines: deadlines.flatMap((ref, index) =>
        index % 2 === 0 ? [[String(ref), Number(deadlines[index + 1])] as const] : [],
      ),
      outbox: outbox.map((packed) => unpack(packed) as Outgoing).sort((a, b) => a.firstSeq - b.firstSeq),
      nextSeq: Number(seq ?? 0),
      position: position?.toString(),
    };
    this.stored = this.recovered.outbox.map(({ firstSeq }) => firstSeq);
  }

  get full(): boolean {
    return this.connection.memory.full;
  }

  async loadOwned(keys: readonly string[]): Promise<unknown[]> {
    const values = (await this.connection.redis.callBuffer('HMGET', [
      `${this.shared.prefix}owned:${this.partition}`,
      ...keys,
    ])) as (Buffer | null)[];
    return values.map((packed) => (packed ? unpackOrError(packed) : undefined));
  }

  peek(key: string): Versioned | undefined {
    return this.shared.cache.get(key);
  }

  async load(keys: readonly string[]): Promise<Versioned[]> {
    const stored = await this.connection.redis.mgetBuffer(keys.map((key) => `${this.shared.prefix}record:${key}`));
    return keys.map((key, index) => {
      const record = decodeRecord(stored[index]);
      this.shared.cache.set(key, record);
      return record;
    });
  }

  peekTotal(counter: string): { total: number; current: boolean } {
    return { total: this.shared.totals.get(counter) ?? 0, current: false };
  }

  async loadTotal(counter: string): Promise<number> {
    const total = Number(await this.connection.redis.hget(`${this.shared.prefix}counts`, counter));
    this.shared.totals.set(counter, total);
    return total;
  }

  async commit(commit: Commit): Promise<CommitResult> {
    const { connection, shared } = this;
    if (connection.prefix !== shared.prefix) return 'fenced';
    const version = randomBytes(VERSION_LENGTH * 0.75).toString('base64');
    const counts = [...commit.counts].filter(([, delta]) => delta !== 0);
    const trimmed = this.stored.filter((seq) => seq < this.deliveredSeq);
    const { firstSeq, effects } = commit.outgoing;
    const head = [
      shared.generation,
      shared.prefix,
      this.partition,
      this.owner,
      firstSeq + effects.length,
      commit.position ?? '',
      connection.witness?.commit ?? 0,
    ];
    const body = sections(commit, version, counts, trimmed, shared.listed).flatMap((pairs) => [
      pairs.length,
      ...pairs.flat(),
    ]);
    const [result, ...rest] = (await connection.script('commit', [...head, ...body])) as [
      CommitResult,
      ...(string | number)[],
    ];

    if (result === 'conflict') {
      for (const key of rest as string[]) shared.cache.delete(key);
      await Promise.all(
        [...commit.limits.keys()].filter((counter) => rest.includes(counter)).map((counter) => this.loadTotal(counter)),
      );
    } else if (result === 'committed') {
      const [number, token, full, ...totals] = rest as [number, string, number, ...number[]];
      connection.memory.note(full === 1);
      for (const [key, value] of commit.shared)
        shared.cache.set(key, value === undefined ? ABSENT : { value, version });
      for (const [index, [counter]] of counts.entries())
        if (commit.limits.has(counter) || shared.totals.has(counter))
          shared.totals.set(counter, totals[index] as number);
      this.forget(trimmed);
      if (effects.length > 0) this.stored.push(firstSeq);
      await connection.confirm({ generation: shared.generation, commit: number, token });
    }
    return result;
  }

  delivered(seq: number): void {
    this.deliveredSeq = seq;
    this.trimmer ??= setTimeout(() => this.trim(), TRIM_MS).unref();
  }

  /** Effects can hold a UE's keys, so it tries until they are gone. A next owner would deliver them again, as repeats. */
  private trim(): void {
    this.trimmer = undefined;
    const trimmed = this.stored.filter((seq) => seq < this.deliveredSeq);
    if (trimmed.length === 0) return;
    this.connection.redis.hdel(`${this.shared.prefix}outbox:${this.partition}`, ...trimmed.map(String)).then(
      () => this.forget(trimmed),
      () => this.connection.generation === this.shared.generation && this.delivered(this.deliveredSeq),
    );
  }

  private forget(trimmed: readonly number[]): void {
    while (this.stored.length > 0 && (this.stored[0] as number) <= (trimmed.at(-1) ?? -1)) this.stored.shift();
  }
}

/** In the order in which the commit script reads them. */
function sections(
  commit: Commit,
  version: string,
  counts: readonly Pair[],
  trimmed: readonly number[],
  listed: ReadonlySet<string>,
): (readonly Pair[])[] {
  const { outgoing } = commit;
  const events = outgoing.effects.filter(isHostEvent);
  // The host's events are in the journal from this commit on, so the outbox keeps only their numbers.
  const leaving = {
    ...outgoing,
    effects: outgoing.effects.map((effect) => (isHostEvent(effect) ? { kind: 'journalled' } : effect)),
  };
  const stamp = Buffer.from(version, 'latin1');
  return [
    [...commit.read].map(([key, record]) => [key, record.version]),
    [...commit.limits].flatMap(([counter, limit]): Pair[] => {
      const rise = commit.counts.get(counter) ?? 0;
      return rise > 0 ? [[counter, limit - rise]] : [];
    }),
    [...commit.shared].map(([key, value]) => [
      key,
      value === undefined ? '' : Buffer.concat([stamp, packSmall(value)]),
    ]),
    [...commit.shared].flatMap(([key, value]): Pair[] =>
      listed.has(key.slice(0, key.indexOf('/'))) ? [[key, value === undefined ? '' : 1]] : [],
    ),
    counts,
    [...commit.owned].map(([key, value]) => [key, value === undefined ? '' : pack(value)]),
    [...commit.deadlines].map(([ref, deadline]) => [ref, deadline ?? '']),
    [
      ...trimmed.map((seq): Pair => [`${seq}`, '']),
      ...(outgoing.effects.length > 0 ? [[`${outgoing.firstSeq}`, pack(leaving)] as const] : []),
    ],
    ...journalSections(events),
  ];
}
