import { EventEmitter } from 'node:events';
import type { LinkEvent, ProtocolName, TnlAssociationId } from '@xnplane/engine';
import {
  type Association,
  bestTransport,
  Endpoint,
  type EndpointOptions,
  type OpenStack,
  openStack,
  type SocketAddress,
} from '@xnplane/sctp';
import { type Config, type GatewaySettings, type PeerLists, peerListsOf } from '@xnplane/settings';
import { Admission } from './admission.ts';
import { DialList, type PeerTransport, type RequestedDial } from './dial-list.ts';
import type { DialledPeer, DialStatus, Notice } from './dialled-peer.ts';
import { type Identity, identityOf, newEpoch } from './identity.ts';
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
  readonly link?: TnlAssociationId;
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
  /** The entry or dial request that it leads to, unless it was only accepted. */
  peer: DialledPeer | undefined;
  readonly association: Association;
  readonly protocol: ProtocolName;
  readonly local: SocketAddress;
  /** The peer does not read what we send, so we read no more requests from it. */
  congested: boolean;
  /** Whoever takes our events has asked for a pause. */
  held: boolean;
}

interface OpenEndpoint {
  readonly protocol: ProtocolName;
  readonly endpoint: Endpoint<DialledPeer>;
}

/** Owns the associations. It numbers what arrives on each, and never looks inside a PDU. */
export class Gateway extends EventEmitter<Events> {
  /** Makes the association ids of each run differ from those of every other. */
  epoch: string;
  readonly identity: Identity;
  readonly admission: Admission;
  private readonly config: Config;
  /** Whether the node may have other gateways. */
  private readonly oneOfSeveral: boolean;
  private openedStack: OpenStack | undefined;
  private readonly endpoints: OpenEndpoint[] = [];
  private readonly dialList: DialList;
  private accept: readonly string[] = [];
  private readonly links = new Map<TnlAssociationId, Link>();
  private linksEver = 0;

  /** The only gateway of a single process, with its SCTP stack open. */
  static async create(config: Config): Promise<Gateway> {
    const gateway = new Gateway(config);
    await gateway.openStack();
    return gateway;
  }

  /** It takes no port before `openStack`, so it can stand by beside a gateway that has the same. */
  constructor(config: Config, own?: GatewaySettings) {
    super();
    const { transport } = config.xn;
    const notify = (...notice: Notice): void => void this.emit('notice', ...notice);
    this.identity = identityOf(config, transport === 'auto' ? bestTransport() : transport, own ?? {});
    this.config = { ...config, xn: { ...config.xn, listen: [...this.identity.listen] } };
    this.oneOfSeveral = own !== undefined;
    this.epoch = newEpoch(own && this.identity.name);
    this.admission = new Admission(config.xn, notify);
    this.dialList = new DialList(notify);
    this.setPeers(peerListsOf(config));
  }

  get stack(): OpenStack {
    if (this.openedStack === undefined) throw new Error('the SCTP stack is not open');
    return this.openedStack;
  }

  /** Under UDP a process keeps its port from `openStack` until it ends. */
  get holdsUdpPort(): boolean {
    return Boolean(this.openedStack?.udpPort);
  }

  async openStack(): Promise<void> {
    this.openedStack ??= await openStack(this.config.xn.transport, this.identity.udpPort ?? 0);
  }

  /** Listens and dials. Attach the listeners first. If it throws, it holds no SCTP port. */
  start(): void {
    const { xn, ng } = this.config;
    const { xnPort, sharedXnPort, ngPort } = this.identity;
    const marking = markingOf(this.config, this.stack);
    try {
      const options = { streams: xn.streams, dscp: marking.xnap };
      this.open('xnap', { ...options, port: xnPort });
      if (sharedXnPort) this.open('xnap', { ...options, port: sharedXnPort, dials: () => false });
      if (ng) this.open('ngap', { port: ngPort ?? ng.port, streams: ng.streams, dscp: marking.ngap });
    } catch (error) {
      this.abort();
      throw error;
    }
    if (marking.warning) this.emit('notice', ...marking.warning);
  }

  /** Replaces whom it dials and accepts. An entry that is unchanged keeps its association. */
  setPeers({ peers, accept, amfs }: PeerLists): void {
    this.accept = accept;
    this.dialList.setEntries({ peers, amfs: this.config.ng ? amfs : [] });
    this.updateEndpoints();
  }

  setRequests(requests: readonly RequestedDial[]): void {
    this.dialList.setRequests(requests);
    this.updateEndpoints();
  }

  /** Says which entries it dials, by their keys. An association that is up stays so. */
  setShare(share: readonly string[] | 'all'): void {
    this.dialList.share = share === 'all' ? share : new Set(share);
    this.wake();
  }

  /** The peers of these entries have dialled another gateway, so they need no association from this one. */
  setConnectedElsewhere(keys: readonly string[]): void {
    const [before, after] = [this.dialList.connectedElsewhere, new Set(keys)];
    if (before.size === after.size && keys.every((key) => before.has(key))) return;
    this.dialList.connectedElsewhere = after;
    this.wake();
  }

  /** The keys of the entries in its share. */
  get dialling(): string[] {
    return this.dialList.allEntries.flatMap((peer) => (this.dialList.isGiven(peer) ? [peer.key] : []));
  }

  /** The keys of the entries outside its share with which it has an association. */
  get connected(): string[] {
    if (this.dialList.share === 'all') return [];
    return [...this.links.values()].flatMap(({ peer }) =>
      peer && !peer.additional && !this.dialList.isGiven(peer) ? [peer.key] : [],
    );
  }

  transportOf(id: TnlAssociationId): PeerTransport | undefined {
    const link = this.links.get(id);
    return (
      link && { udpPort: link.peer?.udpPort ?? link.association.udpPort ?? 0, profile: link.peer?.settings.profile }
    );
  }

  /** Of every entry of `xn.peers`, and then of `ng.amfs`. */
  dialStatus(): DialStatus[] {
    const links = [...this.links.values()];
    const byPeer = new Map(links.map(({ peer, id }) => [peer, id]));
    const requested = new Map(links.flatMap((link) => (link.peer?.additional ? [[link.association, link.id]] : [])));
    const sharedWithRequest = (peer: DialledPeer): TnlAssociationId | undefined => {
      const own = requested.size > 0 ? this.endpoints.find((one) => one.protocol === peer.protocol) : undefined;
      const association = own?.endpoint.associationWith(peer);
      return association && requested.get(association);
    };
    return this.dialList.allEntries.map((peer) => peer.status(byPeer.get(peer) ?? sharedWithRequest(peer)));
  }

  /** Stream 0 carries what belongs to no UE. A UE keeps to one of the others, by its stream key. */
  send(id: TnlAssociationId, bytes: Uint8Array, streamKey: number | undefined): void {
    const link = this.links.get(id);
    if (link === undefined) return;
    const { association, protocol, local } = link;
    const stream = streamKey === undefined || association.streams < 2 ? 0 : 1 + (streamKey % (association.streams - 1));
    const { peer } = association;
    this.emit('passing', { protocol, sent: true, local, peer, stream, ppid: PPID[protocol], bytes, link: id });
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

  /** The associations that come up from now on, and those that `resync` announces, are of the new epoch. */
  beginEpoch(): void {
    this.epoch = newEpoch(this.oneOfSeveral ? this.identity.name : undefined);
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
    await Promise.all(this.endpoints.map(({ endpoint }) => endpoint.close()));
  }

  /** Aborts every association, and stops listening and dialling until the next `start`. */
  abort(): void {
    for (const { endpoint } of this.endpoints.splice(0)) endpoint.abort();
  }

  private wake(): void {
    for (const { endpoint } of this.endpoints) endpoint.wake();
  }

  private updateEndpoints(): void {
    for (const { protocol, endpoint } of this.endpoints) {
      const { peers, accept } = this.listsOf(protocol);
      endpoint.update(peers, accept);
    }
  }

  private listsOf(protocol: ProtocolName): Pick<EndpointOptions<DialledPeer>, 'peers' | 'accept'> {
    return { peers: this.dialList.peersOf(protocol), accept: protocol === 'xnap' ? this.accept : [] };
  }

  private open(
    protocol: ProtocolName,
    options: Pick<EndpointOptions<DialledPeer>, 'port' | 'streams' | 'dscp' | 'dials'>,
  ): void {
    const addresses = this.identity.listen;
    const endpoint = new Endpoint(this.stack, {
      addresses,
      dials: (peer) => this.dialList.dials(peer),
      admits: (address) => this.admission.admits(address),
      ...options,
      ...this.listsOf(protocol),
    });
    if (protocol === 'xnap')
      endpoint.on('refused', (peer) =>
        this.emit('notice', 'warn', 'refused a peer that is not in xn.accept', { ...peer }),
      );
    endpoint.on('association', (association) => {
      const peer = endpoint.peerOf(association);
      // TS 38.412 clause 7: the NG-RAN node establishes the association with an AMF.
      if (protocol === 'ngap' && peer === undefined) void association.close();
      else this.adopt(association, protocol, peer, { address: addresses[0] as string, port: options.port });
    });
    endpoint.on('claimed', (association, peer) => {
      const link = [...this.links.values()].find((one) => one.association === association);
      // A profile must apply from the first message, so it needs a new association.
      if (link === undefined || (peer.settings.profile && !peer.additional && !link.peer?.additional))
        void association.close();
      else link.peer = peer;
      peer.connected(association.peer);
    });
    endpoint.on('dial-failed', (peer, failure) => peer.failed(failure));
    this.endpoints.push({ protocol, endpoint });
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
      this.emit('passing', { protocol, sent: false, local, peer, stream, ppid, bytes, link: link.id });
      this.emit('event', { kind: 'pdu', link: link.id, protocol, bytes, seq: ++link.seq, at: association.arrivedAt });
    });
    association.once('message', () => entry?.recovered());
    association.on('drain', () => this.throttle(link, { congested: false }));
    association.on('oversize', (length) =>
      notice('warn', 'dropped a message above 4 MiB or the send buffer (net.core.wmem_max)', { length }),
    );
    association.once('close', (reason) => {
      this.links.delete(link.id);
      this.admission.count(peer.address, -1);
      notice(reason === 'shut-down' ? 'info' : 'warn', 'association down', { reason });
      this.emit('event', { kind: 'link-down', link: link.id, seq: ++link.seq, at: Date.now() });
    });
    this.admission.count(peer.address, 1);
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
      gateway: this.identity.name,
      dialRequest: peer?.request,
      seq: 1,
      at: Date.now(),
    });
  }
}
