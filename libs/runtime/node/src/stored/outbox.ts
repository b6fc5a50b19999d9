import type { Commit, Lease } from '@xnplane/engine';

/**
 * What this process has done with one partition's effects. A post lives only in memory until its receiver has committed
 * it, so the store must keep it until then. To make the sender wait for that could leave two partitions waiting for
 * each other, so it is the store that is told late.
 */
export class Outbox {
  /** The effects numbered below this have been carried out, and are passed over if a new owner offers them again. */
  next = 0;
  /** The posts that their receivers have not committed, in order. The store keeps or drops a commit's effects as one. */
  private readonly posted = new Set<{ readonly firstSeq: number }>();
  private lease: Lease | undefined;

  /** Takes the first number of the post's commit. The result is to be called once the receiver has committed it. */
  post(firstSeq: number): () => void {
    const post = { firstSeq };
    this.posted.add(post);
    return () => {
      this.posted.delete(post);
      this.report();
    };
  }

  /** The lease as the partition's owner is to see it. */
  guard(lease: Lease, onCommitted: (commit: Commit) => void): Lease {
    this.lease = lease;
    const guarded: Pick<Lease, 'commit' | 'delivered'> = {
      async commit(commit) {
        const result = await lease.commit(commit);
        if (result === 'committed') onCommitted(commit);
        return result;
      },
      delivered: () => this.report(),
    };
    return new Proxy(lease, {
      get(_, key) {
        const member = Reflect.get(key in guarded ? guarded : lease, key);
        return typeof member === 'function' ? member.bind(lease) : member;
      },
    });
  }

  private report(): void {
    this.lease?.delivered(this.posted.values().next().value?.firstSeq ?? this.next);
  }
}
