import type { Effect } from '../envelopes.ts';
import type { Commit, Lease, Versioned } from '../ports.ts';
import { type OwnedRecords, UNLOADED } from './owned-records.ts';

/** Thrown through a handler that needs what is not in memory. It is no Error, because a stack trace costs time. */
export class Miss {
  readonly fetch: () => Promise<void>;

  constructor(fetch: () => Promise<void>) {
    this.fetch = fetch;
  }
}

/** A store gives an error in place of a record that it cannot read. It fails the input that needs it, and no other. */
function readable(value: unknown): unknown {
  if (value instanceof Error) throw value;
  return value;
}

/** The reads and writes of one batch, with an undo log, so that any task in it can be taken back. */
export class Transaction {
  private readonly lease: Lease;
  private readonly records: OwnedRecords;
  private readonly undo: (() => void)[] = [];
  private readonly owned = new Map<string, unknown>();
  private readonly shared = new Map<string, unknown>();
  private readonly read = new Map<string, Versioned>();
  private readonly counts = new Map<string, number>();
  private readonly limits = new Map<string, number>();
  private readonly totals = new Map<string, number>();
  private readonly deadlines = new Map<string, number | undefined>();
  private readonly effects: Effect[] = [];

  constructor(lease: Lease, records: OwnedRecords) {
    this.lease = lease;
    this.records = records;
  }

  getOwned(key: string): unknown {
    const value = this.records.get(key);
    if (value === UNLOADED) this.prefetchOwned([key]);
    return readable(value);
  }

  prefetchOwned(keys: readonly string[]): void {
    const missing = keys.filter((key) => this.records.get(key) === UNLOADED);
    if (missing.length === 0) return;
    throw new Miss(async () => {
      const values = await this.lease.loadOwned(missing);
      for (const [index, key] of missing.entries()) this.records.set(key, values[index]);
    });
  }

  hasOwned(key: string): boolean {
    return this.records.get(key) !== undefined;
  }

  listFolders(parent: string): string[] {
    return this.records.listFolders(parent);
  }

  listOwned(folder: string): string[] {
    return this.records.list(folder);
  }

  setOwned(key: string, value: unknown): void {
    const before = this.records.get(key);
    if (before === value) return;
    this.records.set(key, value);
    this.undo.push(() => this.records.set(key, before));
    this.write(this.owned, key, value);
  }

  getShared(key: string): unknown {
    if (this.shared.has(key)) return this.shared.get(key);
    if (!this.recall(key)) this.prefetchShared([key]);
    return readable(this.read.get(key)?.value);
  }

  prefetchShared(keys: readonly string[]): void {
    const missing = keys.filter((key) => !this.shared.has(key) && !this.recall(key));
    if (missing.length === 0) return;
    throw new Miss(async () => {
      const found = await this.lease.load(missing);
      for (const [index, key] of missing.entries()) this.read.set(key, found[index] as Versioned);
    });
  }

  private recall(key: string): boolean {
    if (this.read.has(key)) return true;
    const found = this.lease.peek(key);
    if (found) this.read.set(key, found);
    return found !== undefined;
  }

  setShared(key: string, value: unknown): void {
    this.write(this.shared, key, value);
  }

  count(counter: string, delta: number): void {
    this.write(this.counts, counter, (this.counts.get(counter) ?? 0) + delta);
  }

  total(counter: string): number {
    const { total, current } = this.lease.peekTotal(counter);
    const committed = current ? total : this.totals.get(counter);
    if (committed !== undefined) return committed + (this.counts.get(counter) ?? 0);
    throw new Miss(async () => {
      this.totals.set(counter, await this.lease.loadTotal(counter));
    });
  }

  get full(): boolean {
    return this.lease.full === true;
  }

  /** A stale total may grant a claim, because the commit checks the limit. Only a current one may refuse it. */
  claim(counter: string, limit: number): boolean {
    if (this.full) return false;
    const guess = this.lease.peekTotal(counter).total + (this.counts.get(counter) ?? 0);
    if (guess >= limit && this.total(counter) >= limit) return false;
    this.count(counter, 1);
    this.write(this.limits, counter, limit);
    return true;
  }

  setDeadline(ref: string, deadline: number | undefined): void {
    this.write(this.deadlines, ref, deadline);
  }

  emit(effect: Effect): void {
    this.append(this.effects, effect);
  }

  append<Item>(list: Item[], item: Item): void {
    list.push(item);
    this.undo.push(() => list.pop());
  }

  mark(): number {
    return this.undo.length;
  }

  rollBack(mark: number): void {
    while (this.undo.length > mark) this.undo.pop()?.();
  }

  toCommit(firstSeq: number, position: string | undefined): Commit {
    const { owned, shared, read, counts, limits, deadlines, effects } = this;
    return { owned, shared, read, counts, limits, deadlines, outgoing: { firstSeq, effects }, position };
  }

  private write<Value>(map: Map<string, Value>, key: string, value: Value): void {
    const before = map.get(key);
    this.undo.push(map.has(key) ? () => map.set(key, before as Value) : () => map.delete(key));
    map.set(key, value);
  }
}
