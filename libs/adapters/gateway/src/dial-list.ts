import type { ProtocolName } from '@xnplane/engine';
import type { PeerLists, PeerSettings } from '@xnplane/settings';
import { DialledPeer, type Notice } from './dialled-peer.ts';

/** What XnAP and NGAP cannot say of the way to a peer. */
export type PeerTransport = Pick<PeerSettings, 'udpPort' | 'profile'>;

/** A procedure's request for an association, with the transport of the association that it named. */
export interface RequestedDial extends PeerTransport {
  readonly id: string;
  readonly protocol: ProtocolName;
  readonly addresses: readonly string[];
  readonly port: number;
}

/** Whom a gateway dials. Every gateway knows every entry, and accepts its peer, but dials only its own share. */
export class DialList {
  private readonly notify: (...notice: Notice) => void;
  private entries = new Map<string, DialledPeer>();
  private requests = new Map<string, DialledPeer>();
  /** The keys of the entries that this gateway is given. */
  share: ReadonlySet<string> | 'all' = 'all';
  /** The keys of the entries whose peers have dialled another gateway. */
  connectedElsewhere: ReadonlySet<string> = new Set();

  constructor(notify: (...notice: Notice) => void) {
    this.notify = notify;
  }

  /** Those of `xn.peers`, and then of `ng.amfs`. */
  get allEntries(): DialledPeer[] {
    return [...this.entries.values()];
  }

  peersOf(protocol: ProtocolName): DialledPeer[] {
    return [...this.entries.values(), ...this.requests.values()].filter((peer) => peer.protocol === protocol);
  }

  isGiven({ key }: DialledPeer): boolean {
    return this.share === 'all' || this.share.has(key);
  }

  dials(peer: DialledPeer): boolean {
    return peer.additional || (this.isGiven(peer) && !this.connectedElsewhere.has(peer.key));
  }

  setEntries({ peers, amfs }: Pick<PeerLists, 'peers' | 'amfs'>): void {
    const make = (protocol: ProtocolName, entry: PeerSettings): DialledPeer =>
      new DialledPeer(protocol, entry, this.notify);
    this.entries = keeping(this.entries, [
      ...peers.map((entry) => make('xnap', entry)),
      ...amfs.map((entry) => make('ngap', entry)),
    ]);
  }

  setRequests(requests: readonly RequestedDial[]): void {
    const make = ({ id, protocol, addresses, port, udpPort, profile }: RequestedDial): DialledPeer =>
      new DialledPeer(protocol, { address: [...addresses], port, udpPort, profile }, this.notify, id);
    this.requests = keeping(this.requests, requests.map(make));
  }
}

/** A peer that means the same as before, however it is written, stays the same object, and so keeps its association. */
function keeping(before: ReadonlyMap<string, DialledPeer>, peers: readonly DialledPeer[]): Map<string, DialledPeer> {
  return new Map(
    peers.map((peer) => {
      const switches = Object.entries(peer.settings.profile ?? {}).flatMap(([name, on]) => (on ? [name] : []));
      const meaning = `${peer.key} ${peer.udpPort} ${switches.sort()} ${peer.request ?? ''}`;
      return [meaning, before.get(meaning) ?? peer];
    }),
  );
}
