import type { Commit, CommitResult, Lease, Outgoing, Page, Partition, Store, Versioned } from '@xnplane/engine';

const ABSENT: Versioned = { value: undefined, version: '' };

class PartitionData {
  owner = 0;
  nextSeq = 0;
  position: string | undefined;
  readonly outbox: Outgoing[] = [];
  readonly records = new Map<string, unknown>();
  readonly deadlines = new Map<string, number>();
}

/** The store of a node that runs as one process. Everything is at hand, so no step ever waits for it. */
export class MemoryStore implements Store {
  private readonly partitions = new Map<Partition, PartitionData>();
  private readonly shared = new Map<string, Versioned>();
  private readonly counters = new Map<string, number>();
  private commits = 0;

  async acquire(partition: Partition): Promise<Lease> {
    const data = this.partitions.get(partition) ?? new PartitionData();
    this.partitions.set(partition, data);
    const owner = ++data.owner;
    const peek = (key: string): Versioned => this.shared.get(key) ?? ABSENT;
    const { records, deadlines, outbox, nextSeq, position } = data;
    return {
      recovered: {
        ownedKeys: [...records.keys()],
        deadlines: [...deadlines],
        outbox: [...outbox],
        nextSeq,
        position,
      },
      loadOwned: async (keys) => keys.map((key) => records.get(key)),
      peek,
      load: async (keys) => keys.map(peek),
      peekTotal: (counter) => ({ total: this.total(counter), current: true }),
      loadTotal: async (counter) => this.total(counter),
      commit: (commit) => (data.owner === owner ? this.commit(data, commit) : 'fenced'),
      delivered(seq) {
        while (outbox[0] && outbox[0].firstSeq + outbox[0].effects.length <= seq) outbox.shift();
      },
    };
  }

  async list(table: string, limit: number, after?: string): Promise<Page> {
    const prefix = `${table}/`;
    const keys: string[] = [];
    for (const key of this.shared.keys())
      if (key.startsWith(prefix) && (after === undefined || key > prefix + after)) keys.push(key);
    const page = keys.sort().slice(0, limit);
    const values = page.map((key) => this.shared.get(key)?.value);
    return keys.length > limit ? { values, next: page.at(-1)?.slice(prefix.length) } : { values };
  }

  async read(keys: readonly string[]): Promise<unknown[]> {
    return keys.map((key) => this.shared.get(key)?.value);
  }

  async due(partition: Partition, until: number): Promise<string[]> {
    return [...(this.partitions.get(partition)?.deadlines ?? [])].flatMap(([ref, due]) => (due <= until ? [ref] : []));
  }

  async readOwned(partition: Partition, keys: readonly string[]): Promise<unknown[]> {
    return keys.map((key) => this.partitions.get(partition)?.records.get(key));
  }

  async totals(): Promise<Record<string, number>> {
    return Object.fromEntries(this.counters);
  }

  /** Every record and deadline by its key, for tests that look for what was left behind. */
  dump(): Map<string, unknown> {
    const all = new Map([...this.shared].map(([key, { value }]) => [key, value]));
    for (const [partition, data] of this.partitions) {
      for (const [key, value] of data.records) all.set(`${key}@${partition}`, value);
      for (const [ref, deadline] of data.deadlines) all.set(`deadline/${ref}`, deadline);
    }
    return all;
  }

  private total(counter: string): number {
    return this.counters.get(counter) ?? 0;
  }

  private commit(data: PartitionData, commit: Commit): CommitResult {
    for (const [key, { version }] of commit.read)
      if ((this.shared.get(key) ?? ABSENT).version !== version) return 'conflict';
    for (const [counter, limit] of commit.limits) {
      const rise = commit.counts.get(counter) ?? 0;
      if (rise > 0 && this.total(counter) + rise > limit) return 'conflict';
    }
    const version = String(++this.commits);
    for (const [key, value] of commit.shared)
      assign(this.shared, key, value === undefined ? undefined : { value, version });
    for (const [key, value] of commit.owned) assign(data.records, key, value);
    for (const [ref, deadline] of commit.deadlines) assign(data.deadlines, ref, deadline);
    for (const [counter, delta] of commit.counts)
      assign(this.counters, counter, this.total(counter) + delta || undefined);
    if (commit.outgoing.effects.length > 0) data.outbox.push(commit.outgoing);
    data.nextSeq = commit.outgoing.firstSeq + commit.outgoing.effects.length;
    data.position = commit.position ?? data.position;
    return 'committed';
  }
}

function assign<Value>(map: Map<string, Value>, key: string, value: Value | undefined): void {
  if (value === undefined) map.delete(key);
  else map.set(key, value);
}
