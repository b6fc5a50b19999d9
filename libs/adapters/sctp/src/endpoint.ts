import { EventEmitter } from 'node:events';
import { addressMatcher } from './address-list.ts';
import { FAMILIES, ownAddressesIn } from './addresses.ts';
import { Association, scratch } from './association.ts';
import { ABORTED, type DialFailure, NO_ANSWER, REFUSED } from './dial-failure.ts';
import { type Attempt, Dialler, type Peer } from './dialler.ts';
import type { Resolver } from './peer-addresses.ts';
import { explainByRoutes, requireUsableSources } from './routes.ts';
import type { Socket, SocketAddress, Stack } from './socket.ts';
import { associationChange, TIMING } from './structs.ts';

/** A peer that ends an association this soon, and has sent nothing, has turned our dial down. */
const AT_ONCE_MS = 1000;
/** How long, and how many, incoming associations may wait for the lookup of the peers' names. */
const LOOKUP_WAIT_MS = 2000;
const MAX_WAITING = 256;

export interface EndpointOptions<P extends Peer = Peer> {
  /** More than one makes the endpoint multi-homed. */
  readonly addresses: readonly string[];
  readonly port: number;
  readonly streams: number;
  /** The addresses and networks that may connect, besides the peers. */
  readonly accept: readonly string[];
  readonly peers: readonly P[];
  /** Whether a peer is dialled from here. If not, it is only accepted. Call `wake` when the answer changes. */
  dials?(peer: P): boolean;
  /** Whether there is room for an association that comes from an accepted address, and is no peer's. */
  readonly admits?: (address: string) => boolean;
  readonly dscp?: number | undefined;
  /** The system's by default. */
  readonly resolver?: Resolver | undefined;
}

interface Events<P> {
  /** `dialled` is true for an association with one of `peers`. */
  association: [association: Association, dialled: boolean];
  /** An association that was already up has turned out to be with a new one of `peers`. */
  claimed: [association: Association, peer: P];
  refused: [peer: SocketAddress];
  'dial-failed': [peer: P, failure: DialFailure];
}

/** Listens and dials on one port, because some neighbours know a node by its source port. */
export class Endpoint<P extends Peer = Peer> extends EventEmitter<Events<P>> {
  private readonly stack: Stack;
  private readonly options: EndpointOptions<P>;
  private readonly socket: Socket;
  private readonly diallers = new Map<P, Dialler<P>>();
  private additional: Dialler<P>[] = [];
  private inAcceptList: (address: string) => boolean = () => false;
  /** Each with the dialler whose peer it leads to. */
  private readonly associations = new Map<Association, Dialler<P> | undefined>();
  private readonly waiting = new Map<Socket, SocketAddress>();
  private closed = false;

  constructor(stack: Stack, options: EndpointOptions<P>) {
    super();
    const { addresses, port, streams, accept, peers, dscp } = options;
    const socket = stack.open(
      addresses.some((address) => address.includes(':')),
      streams,
    );
    try {
      if (dscp !== undefined) socket.mark(dscp);
      socket.bind(addresses.map((address) => ({ address, port })));
      requireUsableSources(
        stack,
        addresses,
        peers.flatMap((peer) => peer.addresses),
      );
      socket.listen();
    } catch (error) {
      socket.close();
      throw error;
    }
    this.stack = stack;
    this.options = options;
    this.socket = socket;
    socket.watch(() => this.read(), { readable: true, writable: false });
    this.update(peers, accept);
  }

  /**
   * Replaces the peers and the accept list. A peer that is the same object as before keeps its association. The
   * associations of the other old peers end in order, and so do those from addresses that are no longer accepted.
   */
  update(peers: readonly P[], accept: readonly string[]): void {
    if (this.closed) return;
    const wanted = new Set(peers);
    for (const [peer, dialler] of this.diallers) {
      if (wanted.has(peer)) continue;
      this.diallers.delete(peer);
      dialler.stop();
      if (dialler.attempt) this.socket.peelOff(dialler.attempt.association)?.close();
    }
    const added = peers.filter((peer) => !this.diallers.has(peer)).map((peer) => this.addDialler(peer));
    this.inAcceptList = addressMatcher(accept);
    this.additional = [...this.diallers.values()].filter(({ peer }) => peer.additional);
    for (const [association, dialler] of this.associations) {
      if (!dialler || wanted.has(dialler.peer)) continue;
      const heir = this.findDialler(
        (one) => one.wants(association.peer) && Boolean(one.peer.additional) !== Boolean(dialler.peer.additional),
      );
      if (heir) this.give(association, heir);
      else void association.close();
    }
    // Whoever has just made the endpoint attaches its listeners before any dial can fail.
    queueMicrotask(() => {
      for (const dialler of added) if (!this.closed && this.diallers.get(dialler.peer) === dialler) dialler.dial();
      this.wake();
      void this.lookups().then(() => this.closeUnaccepted());
    });
  }

  peerOf(association: Association): P | undefined {
    return this.associations.get(association)?.peer;
  }

  /** The association that leads to a peer's address and port, whoever has dialled it. */
  associationWith(peer: P): Association | undefined {
    const dialler = this.diallers.get(peer);
    for (const association of this.associations.keys())
      if (association.peer.port === peer.port && dialler?.addresses.has(association.peer.address)) return association;
    return undefined;
  }

  wake(): void {
    for (const dialler of this.diallers.values()) dialler.wake();
  }

  /** Aborts every association, and frees the port. */
  abort(): void {
    void this.close();
    for (const association of [...this.associations.keys()]) association.abort();
  }

  /** Ends every association in order, and frees the port. */
  async close(): Promise<void> {
    if (this.closed) return;
    this.closed = true;
    for (const dialler of this.diallers.values()) dialler.stop();
    for (const socket of this.waiting.keys()) socket.close();
    this.waiting.clear();
    this.socket.close();
    await Promise.all([...this.associations.keys()].map((association) => association.close()));
  }

  private addDialler(peer: P): Dialler<P> {
    const { addresses: own, resolver } = this.options;
    const connect = ({ addresses, port, udpPort }: Peer): number | undefined =>
      this.hasAssociation(addresses, port)
        ? undefined
        : this.socket.connect(
            addresses.map((address) => ({ address, port })),
            udpPort,
          );
    const dialler: Dialler<P> = new Dialler(peer, connect, {
      resolver,
      rests: () => this.claim(dialler) || this.options.dials?.(peer) === false || this.isShared(dialler),
      families: FAMILIES.filter((family) => ownAddressesIn(family, own).length > 0),
      onFailure: (failure, addresses) =>
        this.emit('dial-failed', peer, explainByRoutes(this.stack, own, addresses) ?? failure),
    });
    this.diallers.set(peer, dialler);
    return dialler;
  }

  /** Gives a dialler the association that its peer had set up before, if there is one. */
  private claim(dialler: Dialler<P>): boolean {
    for (const [association, owner] of this.associations) {
      if (owner || !dialler.wants(association.peer)) continue;
      this.give(association, dialler);
      return true;
    }
    return false;
  }

  private give(association: Association, dialler: Dialler<P>): void {
    this.associations.set(association, dialler);
    dialler.connected();
    this.emit('claimed', association, dialler.peer);
  }

  /** Whether another dialler sees to the association that this one wants. */
  private isShared(dialler: Dialler<P>): boolean {
    const { peer } = dialler;
    if (peer.additional) return this.associationWith(peer) !== undefined;
    return this.additional.some(
      ({ peer: { addresses, port } }) => port === peer.port && addresses.some((one) => dialler.addresses.has(one)),
    );
  }

  /** usrsctp would start a second association beside one that was peeled off, and the peer would take it for a restart. */
  private hasAssociation(addresses: readonly string[], port: number): boolean {
    const peers = [...this.waiting.values(), ...[...this.associations.keys()].map(({ peer }) => peer)];
    return peers.some((peer) => peer.port === port && addresses.includes(peer.address));
  }

  private findDialler(test: (dialler: Dialler<P>) => boolean): Dialler<P> | undefined {
    for (const dialler of this.diallers.values()) if (test(dialler)) return dialler;
    return undefined;
  }

  private accepts(address: string): boolean {
    return this.inAcceptList(address) || this.findDialler(({ addresses }) => addresses.has(address)) !== undefined;
  }

  private closeUnaccepted(): void {
    for (const [association, dialler] of this.associations)
      if (!dialler && !this.accepts(association.peer.address)) void association.close();
  }

  /** Settles when the lookups that are under way have ended, or have taken too long. */
  private async lookups(): Promise<void> {
    const pending = [...this.diallers.values()].flatMap(({ lookup }) => lookup ?? []);
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise((resolve) => {
      timer = setTimeout(resolve, LOOKUP_WAIT_MS).unref();
    });
    await Promise.race([Promise.all(pending), late]);
    clearTimeout(timer);
  }

  private read(): void {
    while (!this.closed) {
      const chunk = this.socket.receive(scratch);
      if (typeof chunk === 'string') return;
      // Data stays on this socket only where its association ended before it could be moved.
      if (!chunk.notification) continue;
      const { state, streams, association, withAbort } = associationChange(scratch);
      const dialler = this.findDialler(({ attempt }) => attempt?.association === association);
      if (state === 'up') this.welcome(association, streams, dialler);
      else if (dialler?.attempt) dialler.failed(withAbort || endedEarly(dialler.attempt) ? REFUSED : NO_ANSWER);
    }
  }

  private welcome(id: number, streams: number, attempting: Dialler<P> | undefined): void {
    // A peer can list any address as one of its own, so only the one that the handshake ran over counts.
    const peer = this.socket.primaryAddress(id);
    const socket = this.socket.peelOff(id);
    if (!peer || !socket) {
      socket?.close();
      attempting?.failed(ABORTED);
    } else if (attempting) this.adopt(socket, peer, streams, attempting);
    else if (this.mayBeNamedPeer(peer) && this.waiting.size < MAX_WAITING) {
      this.waiting.set(socket, peer);
      void this.lookups().then(() => this.waiting.delete(socket) && this.admit(socket, peer, streams));
    } else this.admit(socket, peer, streams);
  }

  /** Whether a lookup that is under way could change how an incoming association is taken. */
  private mayBeNamedPeer({ address, port }: SocketAddress): boolean {
    const accepted = this.accepts(address);
    return (
      this.findDialler(({ lookup, peer }) => lookup !== undefined && (!accepted || peer.port === port)) !== undefined
    );
  }

  private admit(socket: Socket, peer: SocketAddress, streams: number): void {
    if (this.accepts(peer.address)) {
      const dialler = this.findDialler((one) => one.wants(peer));
      if (dialler || (this.options.admits?.(peer.address) ?? true)) this.adopt(socket, peer, streams, dialler);
      else socket.close();
      return;
    }
    socket.close();
    this.emit('refused', peer);
  }

  private adopt(socket: Socket, peer: SocketAddress, streams: number, dialler: Dialler<P> | undefined): void {
    const since = performance.now();
    let owner = dialler;
    let heard = false;
    const association = new Association(socket, peer, streams, (now) => this.adopt(socket, peer, now, owner));
    this.associations.set(association, dialler);
    dialler?.connected();
    association.once('message', () => {
      heard = true;
    });
    association.once('close', (reason) => {
      owner = this.associations.get(association);
      this.associations.delete(association);
      const turnedDown = reason === 'lost' && !heard && performance.now() - since < AT_ONCE_MS;
      owner?.failed(turnedDown ? ABORTED : undefined);
      // A restart of the peer takes the socket over first.
      if (this.additional.length > 0) queueMicrotask(() => this.wake());
    });
    this.emit('association', association, dialler !== undefined);
  }
}

/** The kernel reports an ABORT and a timeout alike. A timeout takes at least two transmissions of the INIT. */
function endedEarly({ since }: Attempt): boolean {
  return performance.now() - since < 2 * TIMING.rtoInitial;
}
