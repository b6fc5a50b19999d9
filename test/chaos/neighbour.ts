import type { Ledger } from './ledger.ts';

/** A gNB outside the cluster, on real SCTP, that offers it a mixed load. */
export interface Neighbour {
  readonly name: string;
  readonly ledger: Ledger;
  /** Starts the next procedure of the mix, if Xn is up. */
  offer(): void;
  /** Makes the node the secondary of so many UEs, and gives how many it took. */
  hold(count: number): Promise<number>;
  /** Releases those UEs, and gives how many of them the node still knew. */
  releaseHeld(): Promise<number>;
  /** What it still has with the node. Nothing, once all has ended. */
  leftovers(): Promise<string[]>;
  close(): Promise<void>;
}
