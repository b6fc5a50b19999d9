import type { Clock, TnlAssociationId } from '@xnplane/engine';
import { type Pdu, xnap } from '@xnplane/xnap';
import type { LabNode } from './lab-node.ts';
import { Port, type PortEnds } from './link.ts';

/** What the gateway at each end says. */
export interface CableEnds {
  readonly dialler?: PortEnds;
  readonly listener?: PortEnds;
}

/** A TNL association between two real nodes. It can hold messages back, so that they cross. */
export class Cable {
  /** All that was sent, in order. */
  readonly sent: { readonly from: LabNode; readonly pdu: Pdu }[] = [];
  private readonly ports: Map<LabNode, Port>;
  private inFlight: { readonly from: LabNode; readonly bytes: Uint8Array }[] = [];
  private held = false;

  constructor(clock: Clock, link: TnlAssociationId, dialler: LabNode, listener: LabNode, ends: CableEnds = {}) {
    const port = (from: LabNode): [LabNode, Port] => [
      from,
      new Port(
        from,
        clock,
        link,
        from === dialler,
        {
          send: (bytes) => this.carry(from, bytes),
          cut: () => this.cut(),
        },
        'xnap',
        from === dialler ? ends.dialler : ends.listener,
      ),
    ];
    this.ports = new Map([port(listener), port(dialler)]);
  }

  /** The types of the messages sent since the last call. */
  ladder(): string[] {
    return this.sent.splice(0).map(({ pdu }) => pdu.type);
  }

  hold(): void {
    this.held = true;
  }

  /** Delivers the oldest held message of one sender. Says whether there was one. */
  deliverFrom(sender: LabNode): boolean {
    const message = this.inFlight.find(({ from }) => from === sender);
    if (message === undefined) return false;
    this.inFlight = this.inFlight.filter((other) => other !== message);
    for (const [node, port] of this.ports) if (node !== sender) port.deliver(message.bytes);
    return true;
  }

  release(): void {
    this.held = false;
    while (this.inFlight[0]) this.deliverFrom(this.inFlight[0].from);
  }

  /** With `only`, the other node does not notice. */
  cut(only?: LabNode): void {
    for (const [node, port] of this.ports) if (node === (only ?? node)) port.close();
  }

  private carry(from: LabNode, bytes: Uint8Array): void {
    this.sent.push({ from, pdu: xnap.inspect(bytes).pdu as Pdu });
    this.inFlight.push({ from, bytes });
    if (!this.held) this.deliverFrom(from);
  }
}
