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
  /** The first few. */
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
  /** The node at that address, where this message gives it away. */
  readonly neighbour?: string | undefined;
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
}

export type Decoded = { readonly heading: string; readonly tree: TreeNode } | { readonly problem: string };
