import { randomBytes } from 'node:crypto';
import { EventEmitter } from 'node:events';
import type { LinkEvent, ProtocolName, TnlAssociationId } from '@xnplane/engine';
import {
  type Association,
  Endpoint,
  type EndpointOptions,
  type OpenStack,
  openStack,
  type SocketAddress,
} from '@xnplane/sctp';
import { type Config, type PeerLists, type PeerSettings, peerListsOf, peerName } from '@xnplane/settings';
import { DialledPeer, type DialStatus, type Notice } from './dialled-peer.ts';
import { markingOf } from './marking.ts';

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
  notice: Notice;
}

/** A TNL association, with what the gateway keeps of it. */
interface Link {
  id: TnlAssociationId;
  seq: number;
  /** The entry that it leads to, unless it was only accepted. */
  peer: DialledPeer | undefined;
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
  /** Makes the association ids of each run differ from those of every other. */
  readonly epoch: string = randomBytes(4).toString('hex');
  readonly stack: OpenStack;
  private readonly config: Config;
  private readonly endpoints = new Map<ProtocolName, Endpoint<DialledPeer>>();
  private readonly dialled: Record<ProtocolName, Map<string, DialledPeer>> = { xnap: new Map(), ngap: new Map() };
  private accept: readonly string[] = [];
  private readonly links = new Map<TnlAssociationId, Link>();
  private linksEver = 0;

  static async create(config: Config): Promise<Gateway> {
    return new Gateway(config, await openStack(config.xn.transport, config.xn.udpPort));
  }

  private constructor(config: Config, stack: OpenStack) {
    super();
    this.config = config;
    this.stack = stack;
    this.setPeers(peerListsOf(config));
  }

  /** Listens and dials. Attach the listeners first. */
  start(): void {
    const { xn, ng } = this.config;
    const marking = markingOf(this.config, this.stack);
    if (marking.warning) this.emit('notice', ...marking.warning);
    const xnEndpoint = this.open('xnap', { port: xn.port, streams: xn.streams, dscp: marking.xnap });
    xnEndpoint.on('refused', (peer) =>
      this.emit('notice', 'warn', 'refused a peer that is not in xn.accept', { ...peer }),
    );
    if (ng) this.open('ngap', { port: ng.port, streams: ng.streams, dscp: marking.ngap });
  }

  /** Replaces whom it dials and accepts. An entry that is unchanged keeps its association. */
  setPeers({ peers, accept, amfs }: PeerLists): void {
    this.accept = accept;
    for (const protocol of ['xnap', 'ngap'] as const) {
      const before = this.dialled[protocol];
      const notify = (...notice: Notice): void => void this.emit('notice', ...notice);
      const entries = protocol === 'xnap' ? peers : this.config.ng ? amfs : [];
      this.dialled[protocol] = new Map(
        entries.map((entry) => {
          const key = identityOf(entry);
          return [key, before.get(key) ?? new DialledPeer(protocol, entry, notify)];
        }),
      );
      const lists = this.listsOf(protocol);
      this.endpoints.get(protocol)?.update(lists.peers, lists.accept);
    }
  }

  /** Of every entry of `xn.peers`, and then of `ng.amfs`. */
  dialStatus(): DialStatus[] {
    const links = new Map([...this.links.values()].map(({ peer, id }) => [peer, id]));
    return [...this.dialled.xnap.values(), ...this.dialled.ngap.values()].map((peer) => peer.status(links.get(peer)));
  }

  /** Stream 0 carries what belongs to no UE. A UE keeps to one of the others, by its stream key. */
  send(id: TnlAssociationId, bytes: Uint8Array, streamKey: number | undefined): void {
    const link = this.links.get(id);
    if (link === undefined) return;
    const { association, protocol, local } = link;
    const stream = streamKey === undefined || association.streams < 2 ? 0 : 1 + (streamKey % (association.streams - 1));
    this.emit('passing', { protocol, sent: true, local, peer: association.peer, stream, ppid: PPID[protocol], bytes });
    if (!association.send(bytes, stream, PPID[protocol])) this.throttle(link, { congested: true });
  }

  /** Stops or resumes reading from an association. SCTP's flow control then slows the peer. */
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
    await Promise.all([...this.endpoints.values()].map((endpoint) => endpoint.close()));
  }

  private listsOf(protocol: ProtocolName): Pick<EndpointOptions<DialledPeer>, 'peers' | 'accept'> {
    return { peers: [...this.dialled[protocol].values()], accept: protocol === 'xnap' ? this.accept : [] };
  }

  private open(
    protocol: ProtocolName,
    options: Pick<EndpointOptions, 'port' | 'streams' | 'dscp'>,
  ): Endpoint<DialledPeer> {
    const addresses = this.config.xn.listen;
    const endpoint = new Endpoint(this.stack, { addresses, ...options, ...this.listsOf(protocol) });
    endpoint.on('association', (association) => {
      const peer = endpoint.peerOf(association);
      // TS 38.412 clause 7: the NG-RAN node establishes the association with an AMF.
      if (protocol === 'ngap' && peer === undefined) void association.close();
      else this.adopt(association, protocol, peer, { address: addresses[0] as string, port: options.port });
    });
    endpoint.on('claimed', (association, peer) => {
      const link = [...this.links.values()].find((one) => one.association === association);
      // A profile must apply from the first message, so it needs a new association.
      if (link === undefined || peer.settings.profile) void association.close();
      else link.peer = peer;
      peer.connected(association.peer);
    });
    endpoint.on('dial-failed', (peer, failure) => peer.failed(failure));
    this.endpoints.set(protocol, endpoint);
    return endpoint;
  }

  private throttle(link: Link, change: Partial<Pick<Link, 'congested' | 'held'>>): void {
    Object.assign(link, change);
    if (link.congested || link.held) link.association.pause();
    else link.association.resume();
  }

  private adopt(
    association: Association,
    protocol: ProtocolName,
    entry: DialledPeer | undefined,
    local: SocketAddress,
  ): void {
    const link: Link = { id: '', seq: 0, association, protocol, peer: entry, local, congested: false, held: false };
    const { peer } = association;
    const notice = (level: 'info' | 'warn', message: string, fields = {}): boolean =>
      this.emit('notice', level, message, { link: link.id, ...peer, ...fields });
    association.on('message', (bytes, stream, ppid) => {
      this.emit('passing', { protocol, sent: false, local, peer, stream, ppid, bytes });
      this.emit('event', { kind: 'pdu', link: link.id, protocol, bytes, seq: ++link.seq, at: association.arrivedAt });
    });
    association.once('message', () => entry?.recovered());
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
    entry?.connected(peer);
  }

  private announce(link: Link, resync: true | undefined): void {
    const { protocol, peer, association } = link;
    link.id = `${this.epoch}-${++this.linksEver}`;
    link.seq = 1;
    this.links.set(link.id, link);
    this.emit('event', {
      kind: 'link-up',
      link: link.id,
      protocol,
      dialled: peer !== undefined,
      profile: peer?.settings.profile ?? null,
      ...association.peer,
      resync,
      seq: 1,
      at: Date.now(),
    });
  }
}

/** Equal for two entries that mean the same, however they are written. */
function identityOf(entry: PeerSettings): string {
  const switches = Object.entries(entry.profile ?? {}).flatMap(([name, on]) => (on ? [name] : []));
  return `${peerName(entry)} ${entry.udpPort} ${switches.sort()}`;
}
