/** Another stack's gNB on real SCTP. It says only what that stack was recorded to say, all of it on stream 0. */
import { randomInt } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import { type Association, Endpoint, openStack } from '@xnplane/sctp';
import { type MessageName, type Messages, type Pdu, xnap } from '@xnplane/xnap';
import { expect, onTestFinished } from 'vitest';
import { recorded, recordedIes, type Stack } from './stacks.ts';

const XNAP_PPID = 61;
const PATIENCE_MS = 20_000;

const sctp = await openStack('udp', 0);

export class StandIn {
  /** How the node dials it, as an entry of `xn.peers`. */
  readonly address = { address: '127.0.0.1', port: randomInt(20_000, 30_000), udpPort: sctp.udpPort };
  private readonly stack: Stack;
  private readonly inbox: Pdu[] = [];
  private readonly objections: string[] = [];
  private readonly changes = new EventEmitter();
  private association: Association | undefined;

  constructor(stack: Stack) {
    this.stack = stack;
  }

  /** Listens, and with `nodeUdpPort` dials the node too. The test fails if the node sends what the stack would drop. */
  open(nodeUdpPort?: number): void {
    const endpoint = new Endpoint(sctp, {
      addresses: ['127.0.0.1'],
      port: this.address.port,
      streams: 2,
      accept: ['127.0.0.1'],
      peers: nodeUdpPort === undefined ? [] : [{ addresses: ['127.0.0.1'], port: 38422, udpPort: nodeUdpPort }],
    });
    endpoint.on('association', (association) => this.take(association));
    onTestFinished(async () => {
      await endpoint.close();
      expect(this.objections).toEqual([]);
      expect(this.inbox.map(({ type }) => type)).toEqual([]);
    });
  }

  /** Sends a recorded PDU. Without `ids` these are the very bytes; with them, they differ in those values only. */
  async replay<Name extends MessageName>(type: Name, ids: Partial<Messages[Name]> = {}, nth = 0): Promise<void> {
    const ies = recordedIes(this.stack, type, nth);
    expect(xnap.encode({ type, ies } as Pdu)).toEqual(recorded(this.stack, type, nth));
    const association = await this.until(() => this.association);
    association.send(xnap.encode({ type, ies: { ...ies, ...ids } } as Pdu), 0, XNAP_PPID);
  }

  /** The node's next message, which must be of this type. */
  async expect<Name extends MessageName>(type: Name): Promise<Messages[Name]> {
    const pdu = await this.until(() => this.inbox.shift());
    expect(pdu.type, xnap.toJer(pdu)).toBe(type);
    return pdu.ies as Messages[Name];
  }

  private take(association: Association): void {
    const { peerPort = association.peer.port } = this.stack;
    if (association.peer.port !== peerPort) this.object(`an association from the port ${association.peer.port}`);
    if (this.association) this.object('a second association');
    this.association = association;
    association.on('message', (bytes) => {
      const pdu = xnap.decode(bytes) as Pdu;
      const objection = this.stack.objection(pdu);
      if (objection) this.object(`${pdu.type}: ${objection}`);
      else this.inbox.push(pdu);
      this.changes.emit('change');
    });
    this.changes.emit('change');
  }

  private object(what: string): void {
    this.objections.push(`${this.stack.profile} would drop ${what}`);
  }

  private async until<Value>(look: () => Value | undefined): Promise<Value> {
    const signal = AbortSignal.timeout(PATIENCE_MS);
    for (;;) {
      expect(this.objections).toEqual([]);
      const found = look();
      if (found !== undefined) return found;
      await once(this.changes, 'change', { signal });
    }
  }
}
