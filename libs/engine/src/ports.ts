import type { Outgoing } from './envelopes.ts';
import type { Partition } from './topology.ts';

/** A shared record. One that does not exist has no value and the version ''. No version is ever used twice. */
export interface Versioned {
  readonly value: unknown;
  readonly version: string;
}

/** All that a batch of inputs changed. In each map, `undefined` removes the key. */
export interface Commit {
  readonly owned: ReadonlyMap<string, unknown>;
  readonly shared: ReadonlyMap<string, unknown>;
  /** The shared records that the batch read. If one has another version by now, the commit is a conflict. */
  readonly read: ReadonlyMap<string, Versioned>;
  readonly counts: ReadonlyMap<string, number>;
  /** If a count rises, and so takes its counter above its limit here, the commit is a conflict. */
  readonly limits: ReadonlyMap<string, number>;
  /** The next deadline of each machine. */
  readonly deadlines: ReadonlyMap<string, number | undefined>;
  readonly outgoing: Outgoing;
  /** The bus's position of the batch's last input, where it had one. */
  readonly position: string | undefined;
}

export type CommitResult = 'committed' | 'conflict' | 'fenced';

/** What a partition's last owner left. */
export interface RecoveredState {
  readonly ownedKeys: Iterable<string>;
  readonly deadlines: Iterable<readonly [ref: string, deadline: number]>;
  /** Effects that were committed, and may not have left. */
  readonly outbox: readonly Outgoing[];
  readonly nextSeq: number;
  readonly position: string | undefined;
}

/** The sole right to commit for a partition, until the next `acquire` of that partition. */
export interface Lease {
  readonly recovered: RecoveredState;
  /** The store is out of memory. It still takes every commit, but nothing more is to be admitted. */
  readonly full?: boolean;
  loadOwned(keys: readonly string[]): Promise<unknown[]>;
  /** A shared record, if it is at hand. It may be stale: the commit then conflicts, and the store forgets it. */
  peek(key: string): Versioned | undefined;
  load(keys: readonly string[]): Promise<Versioned[]>;
  /** A counter's last known total, and whether that is sure to be current. */
  peekTotal(counter: string): { readonly total: number; readonly current: boolean };
  loadTotal(counter: string): Promise<number>;
  /** All or nothing. If it throws, the result is not known, and the partition must be acquired again. */
  commit(commit: Commit): CommitResult | Promise<CommitResult>;
  /** The effects numbered below `seq` have left. */
  delivered(seq: number): void;
}

export interface Page {
  readonly values: readonly unknown[];
  /** Absent on the last page. */
  readonly next?: string | undefined;
}

export interface Store {
  acquire(partition: Partition): Promise<Lease>;
  /** A shared table's records, in the order of their keys. */
  list(table: string, limit: number, after?: string): Promise<Page>;
  /** Shared records by their keys in the store, for a reader outside the partitions. */
  read(keys: readonly string[]): Promise<unknown[]>;
  /** The refs of a partition's machines that have a timer due by `until`, for a reader outside the partitions. */
  due(partition: Partition, until: number): Promise<string[]>;
  /** A partition's own records, likewise. One that cannot be read is absent. */
  readOwned(partition: Partition, keys: readonly string[]): Promise<unknown[]>;
  totals(): Promise<Record<string, number>>;
}

/** Takes a partition's effects after their commit, in order. It settles once they have left, and retries until then. */
export type Outlet = (from: Partition, outgoing: Outgoing) => void | Promise<void>;
