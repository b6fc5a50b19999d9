import type { Lease, Partition } from '@xnplane/engine';
import { MemoryStore } from '@xnplane/memory';

/** Throws unless the value is plain data, and makes any later change to it throw. */
export function freeze(value: unknown): void {
  if (typeof value === 'function' || typeof value === 'symbol') throw new Error(`a ${typeof value} is not plain data`);
  if (typeof value !== 'object' || value === null || value instanceof Uint8Array || Object.isFrozen(value)) return;
  if (!Array.isArray(value) && Object.getPrototypeOf(value) !== Object.prototype)
    throw new Error(`a ${value.constructor?.name} is not plain data`);
  for (const member of Object.values(Object.freeze(value))) freeze(member);
}

/**
 * A memory store that is as awkward as a remote one: no shared record is ever at hand, so handlers are stopped and
 * run again, partitions interleave, and commits can conflict. It takes plain data only.
 */
export class DistantStore extends MemoryStore {
  override async acquire(partition: Partition): Promise<Lease> {
    const lease = await super.acquire(partition);
    return {
      ...lease,
      peek: () => undefined,
      peekTotal: (counter) => ({ ...lease.peekTotal(counter), current: false }),
      commit(commit) {
        for (const value of [...commit.owned.values(), ...commit.shared.values(), ...commit.outgoing.effects])
          freeze(value);
        return lease.commit(commit);
      },
    };
  }
}
