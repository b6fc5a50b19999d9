import { FAMILIES, type Family } from './addresses.ts';
import { CANNOT_DIAL, type DialFailure, NO_ANSWER } from './dial-failure.ts';
import { PeerAddresses, type Resolver, systemResolver } from './peer-addresses.ts';
import type { SocketAddress } from './socket.ts';

export interface Peer {
  /** The IP addresses or host names of one peer, which is multi-homed if it has several. */
  readonly addresses: readonly string[];
  readonly port: number;
  readonly udpPort: number;
  /** It may have the address and port of another peer. The two then share one association, which this one dials. */
  readonly additional?: boolean;
}

export interface DiallerOptions {
  readonly resolver?: Resolver | undefined;
  /** Those in which the endpoint has an address. */
  readonly families?: readonly Family[];
  /** Asked before each dial. While it says so, the dialler rests, and only keeps the peer's addresses current. */
  readonly rests?: () => boolean;
  /** `addresses` are those that were dialled. */
  readonly onFailure?: (failure: DialFailure, addresses: readonly string[]) => void;
}

export interface Attempt {
  /** The id of the association that is being set up. */
  readonly association: number;
  readonly since: number;
}

const FIRST_WAIT_MS = 200;
const MAX_WAIT_MS = 10_000;
/** The stack reports the end of a dial well before this. A report that is lost must not end the dialling. */
const MAX_ATTEMPT_MS = 20_000;

/** Keeps one association to a peer: it dials, and dials again with a growing wait. */
export class Dialler<P extends Peer = Peer> {
  readonly peer: P;
  readonly addresses: PeerAddresses;
  attempt: Attempt | undefined;
  /** Set while the peer's names are being looked up. */
  lookup: Promise<void> | undefined;
  private readonly connect: (peer: Peer) => number | undefined;
  private readonly options: DiallerOptions;
  private dialled: readonly string[] = [];
  private failures = 0;
  private couldNotStart = false;
  private upSince: number | undefined;
  private timer: NodeJS.Timeout | undefined;
  private stopped = false;
  private resting = false;

  constructor(peer: P, connect: (peer: Peer) => number | undefined, options: DiallerOptions = {}) {
    this.peer = peer;
    this.addresses = new PeerAddresses(peer.addresses);
    this.connect = connect;
    this.options = options;
  }

  dial(): void {
    this.resting = false;
    if (!this.addresses.hasNames) this.start(undefined);
    else
      this.lookup ??= this.addresses.resolve(this.options.resolver ?? systemResolver).then((failure) => {
        this.lookup = undefined;
        if (!this.stopped && this.upSince === undefined) this.start(failure);
      });
  }

  /** Dials now if it has been resting, and the reason has gone. */
  wake(): void {
    if (!this.resting || this.stopped || this.options.rests?.()) return;
    clearTimeout(this.timer);
    this.failures = 0;
    this.dial();
  }

  /** Whether an association is the one that it wants, whichever side began it. */
  wants({ address, port }: SocketAddress): boolean {
    return this.upSince === undefined && port === this.peer.port && this.addresses.has(address);
  }

  connected(): void {
    this.resting = false;
    clearTimeout(this.timer);
    this.attempt = undefined;
    this.couldNotStart = false;
    this.upSince = performance.now();
  }

  /** Without a failure, an association has ended that was no failed dial. */
  failed(failure?: DialFailure): void {
    // An association that is dropped at once, as by an accept list, must not reset the wait.
    if (this.upSince !== undefined && performance.now() - this.upSince > MAX_WAIT_MS) this.failures = 0;
    if (this.upSince !== undefined && failure === undefined) this.addresses.repeatLast();
    this.attempt = undefined;
    this.upSince = undefined;
    clearTimeout(this.timer);
    if (this.stopped) return;
    const wait = Math.min(FIRST_WAIT_MS * 2 ** this.failures++, MAX_WAIT_MS);
    // The jitter keeps the neighbours of a restarted node from dialling in step.
    this.timer = setTimeout(() => this.dial(), wait * (0.75 + Math.random() / 4));
    if (failure) this.options.onFailure?.(failure, this.dialled);
  }

  stop(): void {
    this.stopped = true;
    clearTimeout(this.timer);
  }

  private start(lookupFailure: DialFailure | undefined): void {
    if (this.options.rests?.()) {
      this.resting = this.upSince === undefined;
      if (this.resting && this.addresses.hasNames) this.timer = setTimeout(() => this.dial(), MAX_WAIT_MS);
      return;
    }
    const addresses = this.addresses.next(this.options.families ?? FAMILIES);
    this.dialled = addresses;
    if (addresses.length === 0) {
      this.failed(
        lookupFailure ?? { cause: 'no-route', detail: 'the peer has no address of a family that we listen on' },
      );
      return;
    }
    const association = this.connect({ ...this.peer, addresses });
    // The stack also declines while the peer's own dial is completing, so only a second time is a failure.
    const again = this.couldNotStart;
    this.couldNotStart = association === undefined;
    if (association !== undefined) {
      this.attempt = { association, since: performance.now() };
      this.timer = setTimeout(() => this.failed(NO_ANSWER), MAX_ATTEMPT_MS);
    } else if (this.upSince === undefined) this.failed(again ? CANNOT_DIAL : undefined);
  }
}
