import { randomBytes } from 'node:crypto';
import { EventEmitter } from 'node:events';
import type { LinkEvent, ProtocolName, TnlAssociationId } from '@xnplane/engine';
import { type Association, Endpoint, type OpenStack, openStack, type SocketAddress } from '@xnplane/sctp';
import type { Config } from '@xnplane/settings';

const PPID: Readonly<Record<ProtocolName, number>> = { xnap: 61, ngap: 60 };

/** A PDU as it passes the gateway, in either direction. */
export interface Passing {
  readonly protocol: ProtocolName;
  readonly sent: boolean;
  readonly local: SocketAddress;
  readonly peer: SocketAddress;
  readonly stream: number;
  readonly ppid: number;
  readonly bytes: Uint8Array;
}

interface Events {
  event: [event: LinkEvent];
  passing: [pdu: Passing];
  /** Something that an operator should know. It holds no PDU. */
  notice: [level: 'info' | 'warn', message: string, fields: Record<string, string | number>];
}

interface Link {
  id: TnlAssociationId;
  seq: number;
  readonly dialled: boolean;
  readonly association: Association;
  readonly protocol: ProtocolName;
  readonly local: SocketAddress;
  /** The peer does not read what we send, so we read no more requests from it. */
  congested: boolean;
  /** Whoever takes our events has asked for a pause. */
  held: boolean;
}

/** Owns the associations. It numbers what arrives on each, and never looks inside a PDU. */
export class Gateway extends EventEmitter<Events> {
  /** Makes the link ids of each run differ from those of every other. */
  readonly epoch: string = randomBytes(4).toString('hex');
  readonly stack: OpenStack;
  private readonly config: Config;
  private readonly endpoints: Endpoint[] = [];
  private readonly links = new Map<TnlAssociationId, Link>();
  private linksEver = 0;

  static async create(config: Config): Promise<Gateway> {
    return new Gateway(config, await openStack(config.xn.transport, config.xn.udpPort));
  }

  private constructor(config: Config, stack: OpenStack) {
    super();
    this.config = config;
    this.stack = stack;
  }

  /** Listens and dials. Attach the listeners first. */
  start(): void {
    const { listen, port, streams, accept, peers } = this.config.xn;
    const dialled = peers.map(({ address, ...ports }) => ({ addresses: [address].flat(), ...ports }));
    const endpoint = new Endpoint(this.stack, { addresses: listen, port, streams, accept, peers: dialled });
    endpoint.on('association', (association, ours) =>
      this.adopt(association, 'xnap', ours, { address: listen[0] as string, port }),
    );
    endpoint.on('refused', (peer) =>
      this.emit('notice', 'warn', 'refused a peer that is not in xn.accept', { ...peer }),
    );
    this.endpoints.push(endpoint);
    if (this.config.ng) this.dialAmfs(this.config.ng);
  }

  private dialAmfs({ amfs, port, streams }: NonNullable<Config['ng']>): void {
    const { listen } = this.config.xn;
    const peers = amfs.map(({ address, ...ports }) => ({ addresses: [address].flat(), ...ports }));
    const endpoint = new Endpoint(this.stack, { addresses: listen, port, streams, accept: [], peers });
    endpoint.on('association', (association, ours) => {
      // TS 38.412 clause 7: the NG-RAN node establishes the association.
      if (ours) this.adopt(association, 'ngap', true, { address: listen[0] as string, port });
      else void association.close();
    });
    this.endpoints.push(endpoint);
  }

  /** Stream 0 carries what belongs to no UE. A UE keeps to one of the others, by its `lane`. */
  send(id: TnlAssociationId, bytes: Uint8Array, streamKey: number | undefined): void {
    const link = this.links.get(id);
    if (link === undefined) return;
    const { association, protocol, local } = link;
    const stream = streamKey === undefined || association.streams < 2 ? 0 : 1 + (streamKey % (association.streams - 1));
    this.emit('passing', { protocol, sent: true, local, peer: association.peer, stream, ppid: PPID[protocol], bytes });
    if (!association.send(bytes, stream, PPID[protocol])) this.throttle(link, { congested: true });
  }

  /** Stops or resumes reading from a link. SCTP's flow control then slows the peer. */
  hold(id: TnlAssociationId, held: boolean): void {
    const link = this.links.get(id);
    if (link) this.throttle(link, { held });
  }

  get linkIds(): TnlAssociationId[] {
    return [...this.links.keys()];
  }

  /** Announces every association again, under a new id, to a store that has forgotten them. */
  resync(): void {
    const links = [...this.links.values()];
    this.links.clear();
    for (const link of links) this.announce(link, true);
  }

  disconnect(id: TnlAssociationId): void {
    void this.links.get(id)?.association.close();
  }

  async stop(): Promise<void> {
    await Promise.all(this.endpoints.map((endpoint) => endpoint.close()));
  }

  private throttle(link: Link, change: Partial<Pick<Link, 'congested' | 'held'>>): void {
    Object.assign(link, change);
    if (link.congested || link.held) link.association.pause();
    else link.association.resume();
  }

  private adopt(association: Association, protocol: ProtocolName, dialled: boolean, local: SocketAddress): void {
    const link: Link = { id: '', seq: 0, association, protocol, dialled, local, congested: false, held: false };
    const { peer } = association;
    const notice = (level: 'info' | 'warn', message: string, fields = {}): boolean =>
      this.emit('notice', level, message, { link: link.id, ...peer, ...fields });
    association.on('message', (bytes, stream, ppid) => {
      this.emit('passing', { protocol, sent: false, local, peer, stream, ppid, bytes });
      this.emit('event', { kind: 'pdu', link: link.id, protocol, bytes, seq: ++link.seq, at: association.arrivedAt });
    });
    association.on('drain', () => this.throttle(link, { congested: false }));
    association.on('oversize', (length) =>
      notice('warn', 'dropped a message above 4 MiB or the send buffer (net.core.wmem_max)', { length }),
    );
    association.once('close', (reason) => {
      this.links.delete(link.id);
      notice(reason === 'shut-down' ? 'info' : 'warn', 'association down', { reason });
      this.emit('event', { kind: 'link-down', link: link.id, seq: ++link.seq, at: Date.now() });
    });
    this.announce(link, undefined);
    notice('info', 'association up');
  }

  private announce(link: Link, resync: true | undefined): void {
    const { protocol, dialled, association } = link;
    link.id = `${this.epoch}-${++this.linksEver}`;
    link.seq = 1;
    this.links.set(link.id, link);
    this.emit('event', {
      kind: 'link-up',
      link: link.id,
      protocol,
      dialled,
      ...association.peer,
      resync,
      seq: 1,
      at: Date.now(),
    });
  }
}
