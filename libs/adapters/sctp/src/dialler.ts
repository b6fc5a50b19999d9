import { addressMatcher } from './address-list.ts';
import type { SocketAddress } from './socket.ts';

export interface Peer {
  /** All of one multi-homed peer. */
  readonly addresses: readonly string[];
  readonly port: number;
  readonly udpPort: number;
}

const FIRST_WAIT_MS = 200;
const LONGEST_WAIT_MS = 10_000;

/** Keeps one association to a peer: it dials, and dials again with a growing wait. */
export class Dialler {
  /** The id of the association that is being set up. */
  attempt: number | undefined;
  private readonly peer: Peer;
  private readonly connect: (peer: Peer) => number | undefined;
  private readonly hasAddress: (address: string) => boolean;
  private failures = 0;
  private upSince: number | undefined;
  private timer: NodeJS.Timeout | undefined;
  private stopped = false;

  constructor(peer: Peer, connect: (peer: Peer) => number | undefined) {
    this.peer = peer;
    this.connect = connect;
    this.hasAddress = addressMatcher(peer.addresses);
  }

  dial(): void {
    this.attempt = this.connect(this.peer);
    if (this.attempt === undefined) this.failed();
  }

  /** Whether an association is the one that it wants, whichever side began it. */
  wants({ address, port }: SocketAddress): boolean {
    return this.upSince === undefined && port === this.peer.port && this.hasAddress(address);
  }

  connected(): void {
    clearTimeout(this.timer);
    this.attempt = undefined;
    this.upSince = Date.now();
  }

  failed(): void {
    // An association that is dropped at once, as by an accept list, must not reset the wait.
    if (this.upSince !== undefined && Date.now() - this.upSince > LONGEST_WAIT_MS) this.failures = 0;
    this.attempt = undefined;
    this.upSince = undefined;
    clearTimeout(this.timer);
    if (this.stopped) return;
    const wait = Math.min(FIRST_WAIT_MS * 2 ** this.failures++, LONGEST_WAIT_MS);
    // The jitter keeps the neighbours of a restarted node from dialling in step.
    this.timer = setTimeout(() => this.dial(), wait * (0.75 + Math.random() / 4));
  }

  stop(): void {
    this.stopped = true;
    clearTimeout(this.timer);
  }
}
