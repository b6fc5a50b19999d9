import TinyQueue from 'tinyqueue';

type Entry = readonly [ref: string, deadline: number];

const heapOf = (entries: Iterable<Entry>): TinyQueue<Entry> => new TinyQueue([...entries], (a, b) => a[1] - b[1]);

/** The next deadline of each machine in a partition. The heap keeps outdated entries until they surface, or pile up. */
export class Deadlines {
  private readonly current: Map<string, number>;
  private heap: TinyQueue<Entry>;

  constructor(entries: Iterable<Entry>) {
    this.current = new Map(entries);
    this.heap = heapOf(this.current);
  }

  set(ref: string, deadline: number | undefined): void {
    if (deadline === undefined) this.current.delete(ref);
    else {
      this.current.set(ref, deadline);
      this.heap.push([ref, deadline]);
    }
    if (this.heap.length > 2 * this.current.size + 1024) this.heap = heapOf(this.current);
  }

  /** Undoes `takeDue`, unless the machine has got a new deadline since. */
  restore(ref: string, deadline: number): void {
    if (!this.current.has(ref)) this.set(ref, deadline);
  }

  next(): number | undefined {
    for (let top = this.heap.peek(); top; top = this.heap.peek()) {
      if (this.current.get(top[0]) === top[1]) return top[1];
      this.heap.pop();
    }
    return undefined;
  }

  /** Takes a machine that is due by `until`. Firing its timer sets its next deadline. */
  takeDue(until: number): string | undefined {
    if ((this.next() ?? Number.POSITIVE_INFINITY) > until) return undefined;
    const [ref] = this.heap.pop() as Entry;
    this.current.delete(ref);
    return ref;
  }
}
