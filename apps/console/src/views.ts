/** What the server tells the page. None of it holds a key or a subscriber identity. Any text in it may be a peer's. */
import type { TreeNode } from '@xnplane/display';

export type { TreeNode };

export const FAMILIES = ['mobility', 'dual-connectivity', 'global', 'ng'] as const;
export type Family = (typeof FAMILIES)[number];

export interface CellView {
  readonly name: string;
  readonly node: string;
  readonly pci: number;
  readonly arfcn: number;
  readonly tac: number;
  readonly dormant: boolean;
}

export interface NodeView {
  readonly name: string;
  readonly cellCount: number;
  /** The first few. */
  readonly cells: readonly CellView[];
}

export interface Overview {
  readonly node: NodeView;
  /** In the order of their names, and at most 256. Only the first 24 have cells here. */
  readonly neighbours: readonly NodeView[];
  readonly neighbourCount: number;
  readonly cellCount: number;
  readonly ueCount: number;
  readonly associationCount: number;
}

export interface UeView {
  readonly ue: string;
  readonly state: string;
  readonly cell: string;
  readonly sessions: readonly string[];
  readonly algorithms: string;
  readonly secondaryNodes: readonly string[];
}

export interface PageOf<Item> {
  readonly items: readonly Item[];
  /** Asks for the page after this one. */
  readonly next?: string | undefined;
}

export interface Rung {
  readonly id: string;
  /** Milliseconds since 1970. */
  readonly time: number;
  /** `address:port`. */
  readonly peer: string;
  /** The TNL association's id. */
  readonly link: string;
  /** Absent until a setup has named the other end. */
  readonly neighbour?: string | undefined;
  /** The UE XnAP IDs or UE NGAP IDs among the message's own IEs. */
  readonly ids: readonly number[];
  readonly sent: boolean;
  readonly family: Family;
  readonly title: string;
  readonly detail: string;
  readonly failure: boolean;
}

/** Milliseconds from a request to its answer. */
export interface Latency {
  readonly median: number;
  readonly p99: number;
}

export interface FamilyView {
  /** Messages in each of the last whole seconds, the latest last. */
  readonly rates: readonly number[];
  readonly failures: number;
  /** Of this node's answers, and of its peers'. */
  readonly ours: Latency | undefined;
  readonly theirs: Latency | undefined;
}

/** One line of the live stream. */
export interface Tick {
  readonly rungs: readonly Rung[];
  /** The messages before these rungs that were counted, and are not shown. */
  readonly skipped: number;
  readonly families?: Readonly<Record<Family, FamilyView>> | undefined;
  /** The neighbours of the TNL associations that have got their names since the last line. */
  readonly named?: Readonly<Record<string, string>> | undefined;
  /** In the first line only. */
  readonly greeting?: Greeting | undefined;
}

export interface Greeting {
  readonly node: string;
  /** When this process began to serve the console, and its time now. */
  readonly started: number;
  readonly now: number;
  /** The process is an api service, and not the whole node. */
  readonly isReplica: boolean;
}

/** Each part is empty where it does not narrow the ladder. */
export interface LadderFilter {
  /** A handle, or an id. */
  readonly ue: string;
  readonly neighbour: string;
  /** A family, or the `id` of a procedure. */
  readonly procedure: string;
}

export interface ProcedureView {
  readonly id: string;
  readonly title: string;
  readonly family: Family;
}

/** A procedure of the history, or one that is still under way. */
export interface EntryView {
  /** When it ended, or else when it began. */
  readonly at: number;
  /** With the kind and the role, such as `conditional handover, source`. */
  readonly procedure: string;
  readonly neighbour?: string | undefined;
  readonly status: 'succeeded' | 'failed' | 'open';
  /** Of an open one, its state. */
  readonly result: string;
  /** The Cause IE and the reason for an abort, or empty. */
  readonly cause: string;
  readonly ue?: string | undefined;
  readonly localId?: number | undefined;
  readonly peerId?: number | undefined;
  readonly messages: readonly { readonly title: string; readonly sent: boolean; readonly at: number }[];
}

export interface StoryView {
  /** Absent where the UE was refused before it had a handle. */
  readonly ue?: string | undefined;
  /** Absent once the UE has left, and where this node is only its secondary node. */
  readonly context?: UeView | undefined;
  readonly sessions: readonly string[];
  /** The oldest first. */
  readonly entries: readonly EntryView[];
}

/** The failures that have all of these in common. `at` is the time of the latest. */
export interface CauseView extends Pick<EntryView, 'at' | 'procedure' | 'neighbour' | 'result' | 'cause'> {
  readonly count: number;
}

export interface FailureCounts {
  /** Since the history began. */
  readonly total: number;
  /** Of those that it still keeps. */
  readonly kept: Readonly<Record<Family, number>>;
}

/** What is wrong with a node whose console still answers. */
export type Trouble = 'gateway-silent' | 'timers-overdue' | 'requests-unanswered';

export interface Status {
  readonly troubles: readonly Trouble[];
  readonly failures: FailureCounts;
}

export type Decoded = { readonly heading: string; readonly tree: TreeNode } | { readonly problem: string };
