/** What a node remembers of its recent procedures. Nothing here holds a key or a subscriber identity. */
import type { HandoverVariant, Stage } from './attempts.ts';

export interface HistoryMessage {
  readonly name: string;
  readonly direction: 'received' | 'sent';
  readonly at: number;
}

export interface HistorySession {
  readonly id: number;
  readonly sst: number;
  readonly sd?: number | undefined;
}

/** One procedure. A machine that lasts, such as a secondary node's, has an entry for each time that it was busy. */
export interface HistoryEntry {
  /** When it ended, in milliseconds since 1970. */
  readonly at: number;
  readonly procedure: string;
  readonly role: string;
  /** Of a handover. */
  readonly kind?: HandoverVariant | undefined;
  readonly neighbour?: string | undefined;
  readonly failed: boolean;
  readonly result: string;
  /** The Cause IE, as `group:value`. */
  readonly cause?: string | undefined;
  /** Why it was aborted, such as `link-lost`. */
  readonly reason?: string | undefined;
  readonly ue?: string | undefined;
  readonly localId?: number | undefined;
  readonly peerId?: number | undefined;
  /** The PDU sessions that its messages asked for. */
  readonly sessions: readonly HistorySession[];
  readonly messages: readonly HistoryMessage[];
}

export interface HistoryFilter {
  readonly failuresOnly?: boolean | undefined;
  readonly neighbour?: string | undefined;
  /** Such as `handover`, or with a role `handover-source`. */
  readonly procedure?: string | undefined;
  readonly limit: number;
}

/** Names a UE by its handle, or by either UE XnAP ID of one of its associations. */
export interface StoryQuery {
  readonly ue?: string | undefined;
  readonly id?: number | undefined;
  /** Two neighbours may give the same id. */
  readonly neighbour?: string | undefined;
}

export interface UeStory {
  /** Absent where the UE was refused before it had a handle. */
  readonly ue?: string | undefined;
  /** As of the last entry that names any. */
  readonly sessions: readonly HistorySession[];
  /** The oldest first. */
  readonly entries: readonly HistoryEntry[];
}

export interface FailureCount {
  readonly result: string;
  readonly cause: string;
  readonly count: number;
}

export interface NeighbourCounter {
  readonly neighbour: string;
  readonly procedure: 'handover' | 'addition';
  readonly stage: Stage;
  readonly kind?: HandoverVariant | undefined;
  readonly requested: number;
  readonly successful: number;
  readonly failed: number;
  readonly underWay: number;
  /** The most frequent first. */
  readonly failures: readonly FailureCount[];
}

export interface HistoryTotals {
  /** When counting began. Absent until there is something to count. */
  readonly since?: number | undefined;
  /** Every entry that was made, failures included, whether or not it is still kept. */
  readonly procedures: number;
  readonly failures: number;
  readonly counters: readonly NeighbourCounter[];
}

/** The history of the whole node. */
export interface History {
  /** The latest first. */
  list(filter: HistoryFilter): Promise<HistoryEntry[]>;
  /** One for each UE that the query fits, the latest first. */
  stories(query: StoryQuery): Promise<UeStory[]>;
  totals(): Promise<HistoryTotals>;
}

/** The history of a node that runs without an observer. */
export const NO_HISTORY: History = {
  list: async () => [],
  stories: async () => [],
  totals: async () => ({ procedures: 0, failures: 0, counters: [] }),
};
