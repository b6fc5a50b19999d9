import type { Clock, LinkUp, ProtocolName, TnlAssociationId } from '@xnplane/engine';
import type { LocalNode } from '@xnplane/node';

/** What a node can do with its end of a TNL association. */
export interface LinkEnd {
  send(bytes: Uint8Array, streamKey: number | undefined): void;
  cut(): void;
}

/** What a gateway says of a TNL association, where that is not the lab's usual. */
export type PortEnds = Partial<Pick<LinkUp, 'address' | 'port' | 'dialled' | 'gateway' | 'dialRequest'>>;

/** What a port needs of its node. */
interface Attachable {
  readonly links: Map<TnlAssociationId, LinkEnd>;
  readonly local: LocalNode;
}

/** Stands in for the gateway at one end of a TNL association: it numbers what arrives. */
export class Port {
  readonly link: TnlAssociationId;
  private readonly node: Attachable;
  private readonly clock: Clock;
  private readonly protocol: ProtocolName;
  private seq = 0;

  constructor(
    node: Attachable,
    clock: Clock,
    link: TnlAssociationId,
    dialled: boolean,
    end: LinkEnd,
    protocol: ProtocolName = 'xnap',
    ends: PortEnds = {},
  ) {
    this.protocol = protocol;
    this.node = node;
    this.clock = clock;
    this.link = link;
    node.links.set(link, end);
    node.local.receive({
      kind: 'link-up',
      link,
      protocol,
      dialled,
      address: '127.0.0.1',
      port: protocol === 'xnap' ? 38422 : 38412,
      ...ends,
      ...this.stamp(),
    });
  }

  get up(): boolean {
    return this.node.links.has(this.link);
  }

  deliver(bytes: Uint8Array): void {
    if (this.up)
      this.node.local.receive({ kind: 'pdu', link: this.link, protocol: this.protocol, bytes, ...this.stamp() });
  }

  close(): void {
    if (this.node.links.delete(this.link))
      this.node.local.receive({ kind: 'link-down', link: this.link, ...this.stamp() });
  }

  private stamp(): { seq: number; at: number } {
    return { seq: ++this.seq, at: this.clock.now() + this.clock.wallOffset() };
  }
}
