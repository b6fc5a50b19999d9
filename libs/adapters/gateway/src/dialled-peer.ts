import type { TnlAssociationId } from '@xnplane/engine';
import type { DialFailure, Peer, SocketAddress } from '@xnplane/sctp';
import { hostsOf, type PeerSettings, peerName } from '@xnplane/settings';

/** One cause of one peer is warned of this often at most, unless an association has worked in between. */
const WARNING_INTERVAL_MS = 60_000;

export type Notice = [level: 'info' | 'warn', message: string, fields: Record<string, string | number>];

/** How the dialling of an entry of `xn.peers` or `ng.amfs` stands. */
export interface DialStatus {
  readonly protocol: string;
  readonly peer: string;
  /** The TNL association, while it is up. */
  readonly link?: TnlAssociationId | undefined;
  /** For how long it has been up. */
  readonly upMs: number;
  /** The other end of the latest association. */
  readonly remote: SocketAddress | undefined;
  /** Why the latest dial has failed, and how many have in a row. */
  readonly cause?: string | undefined;
  readonly detail?: string | undefined;
  readonly failures: number;
}

/** Names an entry of `xn.peers` or `ng.amfs` among the gateways. */
export function entryKey(protocol: string, entry: PeerSettings): string {
  return `${protocol} ${peerName(entry)}`;
}

/** An entry or a dial request. It keeps the failures, and says when they are worth a line in the log. */
export class DialledPeer implements Peer {
  readonly protocol: string;
  readonly key: string;
  /** The id of its dial request, unless it is an entry. */
  readonly request: string | undefined;
  readonly additional: boolean;
  readonly settings: PeerSettings;
  readonly addresses: readonly string[];
  readonly port: number;
  readonly udpPort: number;
  private readonly fields: { readonly protocol: string; readonly peer: string };
  private readonly notify: (...notice: Notice) => void;
  private readonly warnedAt = new Map<DialFailure['cause'], number>();
  private failure: DialFailure | undefined;
  private failures = 0;
  private upSince = 0;
  private remote: SocketAddress | undefined;

  constructor(protocol: string, settings: PeerSettings, notify: (...notice: Notice) => void, request?: string) {
    this.protocol = protocol;
    this.key = entryKey(protocol, settings);
    this.request = request;
    this.additional = request !== undefined;
    this.settings = settings;
    this.addresses = hostsOf(settings);
    this.port = settings.port;
    this.udpPort = settings.udpPort;
    this.fields = { protocol, peer: peerName(settings) };
    this.notify = notify;
  }

  failed(failure: DialFailure): void {
    this.failure = failure;
    this.failures++;
    if (performance.now() - (this.warnedAt.get(failure.cause) ?? Number.NEGATIVE_INFINITY) < WARNING_INTERVAL_MS)
      return;
    this.warnedAt.set(failure.cause, performance.now());
    this.notify('warn', 'cannot reach a peer', { ...this.fields, ...failure, failures: this.failures });
  }

  /** A peer that ends each association at once completes the handshake too, so it must first be heard. */
  connected(remote: SocketAddress): void {
    this.remote = remote;
    this.upSince = performance.now();
    if (!this.warnedAt.has('aborted')) this.recovered();
  }

  recovered(): void {
    if (this.failures > 0) this.notify('info', 'reached a peer again', { ...this.fields, failures: this.failures });
    this.failure = undefined;
    this.failures = 0;
    this.warnedAt.clear();
  }

  status(link: TnlAssociationId | undefined): DialStatus {
    const upMs = link === undefined ? 0 : Math.round(performance.now() - this.upSince);
    return { ...this.fields, link, upMs, remote: this.remote, ...this.failure, failures: this.failures };
  }
}
