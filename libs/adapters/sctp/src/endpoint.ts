import { EventEmitter } from 'node:events';
import { addressMatcher } from './address-list.ts';
import { Association, scratch } from './association.ts';
import { Dialler, type Peer } from './dialler.ts';
import type { Socket, SocketAddress, Stack } from './socket.ts';
import { associationChange } from './structs.ts';

export interface EndpointOptions {
  /** More than one makes the endpoint multi-homed. */
  readonly addresses: readonly string[];
  readonly port: number;
  readonly streams: number;
  /** The addresses and networks that may connect, besides the peers. */
  readonly accept: readonly string[];
  readonly peers: readonly Peer[];
}

interface Events {
  /** `dialled` is true for an association with one of `peers`. */
  association: [association: Association, dialled: boolean];
  refused: [peer: SocketAddress];
}

/** Listens and dials on one port, because some neighbours know a node by its source port. */
export class Endpoint extends EventEmitter<Events> {
  private readonly socket: Socket;
  private readonly diallers: readonly Dialler[];
  private readonly accepts: (address: string) => boolean;
  private readonly associations = new Set<Association>();
  private closed = false;

  constructor(stack: Stack, { addresses, port, streams, accept, peers }: EndpointOptions) {
    super();
    const socket = stack.open(
      addresses.some((address) => address.includes(':')),
      streams,
    );
    try {
      socket.bind(addresses.map((address) => ({ address, port })));
      socket.listen();
    } catch (error) {
      socket.close();
      throw error;
    }
    this.socket = socket;
    this.accepts = addressMatcher([...accept, ...peers.flatMap((peer) => peer.addresses)]);
    const connect = (peer: Peer): number | undefined =>
      socket.connect(
        peer.addresses.map((address) => ({ address, port: peer.port })),
        peer.udpPort,
      );
    this.diallers = peers.map((peer) => new Dialler(peer, connect));
    socket.watch(() => this.read(), { readable: true, writable: false });
    for (const dialler of this.diallers) dialler.dial();
  }

  /** Ends every association in order, and frees the port. */
  async close(): Promise<void> {
    if (this.closed) return;
    this.closed = true;
    for (const dialler of this.diallers) dialler.stop();
    this.socket.close();
    await Promise.all([...this.associations].map((association) => association.close()));
  }

  private read(): void {
    while (!this.closed) {
      const chunk = this.socket.receive(scratch);
      if (typeof chunk === 'string') return;
      // Data stays on this socket only where its association ended before it could be moved.
      if (!chunk.notification) continue;
      const { state, streams, association } = associationChange(scratch);
      const dialler = this.diallers.find(({ attempt }) => attempt === association);
      if (state === 'up') this.welcome(association, streams, dialler);
      else dialler?.failed();
    }
  }

  private welcome(id: number, streams: number, attempting: Dialler | undefined): void {
    // A peer can list any address as one of its own, so only the one that the handshake ran over counts.
    const peer = this.socket.primaryAddress(id);
    const socket = this.socket.peelOff(id);
    if (peer && socket && (attempting || this.accepts(peer.address))) {
      this.adopt(socket, peer, streams, attempting ?? this.diallers.find((dialler) => dialler.wants(peer)));
      return;
    }
    socket?.close();
    attempting?.failed();
    if (peer && socket) this.emit('refused', peer);
  }

  private adopt(socket: Socket, peer: SocketAddress, streams: number, dialler: Dialler | undefined): void {
    const association = new Association(socket, peer, streams, (now) => this.adopt(socket, peer, now, dialler));
    this.associations.add(association);
    dialler?.connected();
    association.once('close', () => {
      this.associations.delete(association);
      dialler?.failed();
    });
    this.emit('association', association, dialler !== undefined);
  }
}
