/** What the replicas of a family keep in the store to share its partitions. */

/** A record of a partition that has been committed. It tells whether Kafka still holds the same log. */
export interface Mark {
  readonly offset: number;
  readonly timestamp: number;
}

/**
 * Partitions go to `ready` members, and to those on `probation` only when none is ready.
 * One on `standby` has seen replicas of the last release at work.
 */
export type MemberStatus = 'ready' | 'probation' | 'unable' | 'standby';

export interface Member {
  /** The store's time of its last beat, in milliseconds. */
  readonly beatAt: number;
  readonly status: MemberStatus;
}

/** One beat. Each of its changes is made only if what it assumes still holds. */
export interface Beat {
  readonly generation: number;
  readonly member: string;
  /** `gone` removes the member, and frees its partitions. */
  readonly status: MemberStatus | 'gone';
  /** Members to remove, unless they have beaten since. */
  readonly expired: ReadonlyMap<string, Member>;
  /** Partitions to take if they are free. */
  readonly claims: readonly number[];
  readonly releases: readonly number[];
  /** Of partitions that it holds or releases. Null removes one. */
  readonly marks: ReadonlyMap<number, Mark | null>;
  /** The count of losses that it knows, which a failover of the store must not lower. */
  readonly losses: number;
}

/** The table after a beat. */
export interface Roster {
  readonly now: number;
  /** Whether the beat found its member missing from the table. */
  readonly joined: boolean;
  readonly members: ReadonlyMap<string, Member>;
  /** The member that holds each partition. */
  readonly holders: ReadonlyMap<number, string>;
  /** How often the node has lost input in this generation. */
  readonly losses: number;
}

/** Every method rejects once its generation has ended. */
export interface LeaseTable {
  beat(beat: Beat): Promise<Roster>;
  markOf(generation: number, partition: number): Promise<Mark | undefined>;
  /** The count of losses rises shortly after, and once for all the partitions that report together. */
  reportLoss(generation: number): Promise<void>;
}
