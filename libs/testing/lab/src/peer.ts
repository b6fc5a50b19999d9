import assert from 'node:assert/strict';
import { bitString } from '@xnplane/aper';
import type { TnlAssociationId } from '@xnplane/engine';
import { type CellName, type NodeName, plmnIdentity, targetCgi } from '@xnplane/ran';
import {
  type MessageName,
  type Messages,
  type NRCGI,
  type Pdu,
  type ServedCellsNRItem,
  type XnSetupRequest,
  xnap,
} from '@xnplane/xnap';
import type { LabNode } from './lab-node.ts';
import { Port, type PortEnds } from './link.ts';
import type { Surroundings } from './surroundings.ts';

const plmnId = plmnIdentity('001-01');

/** A neighbour that the test plays, message by message: a gNB in PLMN 001-01. */
export class Peer {
  readonly id: number;
  readonly name: NodeName;
  /** The stream key of the message that `expect` gave last. */
  streamKey: number | undefined;
  private readonly lab: Surroundings;
  private readonly port: Port;
  private readonly inbox: { readonly bytes: Uint8Array; readonly streamKey: number | undefined }[] = [];

  constructor(
    lab: Surroundings,
    node: LabNode,
    link: TnlAssociationId,
    id: number,
    nodeDials: boolean,
    ends?: PortEnds,
  ) {
    this.lab = lab;
    this.id = id;
    this.name = `gnb:001-01:${id}:22`;
    this.port = new Port(
      node,
      lab.clock,
      link,
      nodeDials,
      {
        send: (bytes, streamKey) => this.inbox.push({ bytes, streamKey }),
        cut: () => this.cut(),
      },
      'xnap',
      ends,
    );
  }

  get link(): TnlAssociationId {
    return this.port.link;
  }

  get connected(): boolean {
    return this.port.up;
  }

  cell(id = 1): CellName {
    return `nr:001-01:${this.id * 2 ** 14 + id}`;
  }

  servedCell(id: number): ServedCellsNRItem {
    const nrFrequencyInfo = { nrARFCN: 640_000, frequencyBandList: [{ nrFrequencyBand: 78 }] };
    return {
      servedCellInfoNR: {
        nrPCI: (500 + id) % 1008,
        cellID: targetCgi(this.cell(id)).nr as NRCGI,
        tac: 1,
        broadcastPLMN: [plmnId],
        nrModeInfo: { tdd: { nrFrequencyInfo, nrTransmissonBandwidth: { nrscs: 'scs30', nrnrb: 'nrb106' } } },
        measurementTimingConfiguration: Uint8Array.of(0),
        connectivitySupport: { endcSupport: 'not-supported' },
      },
    };
  }

  /** The IEs of its XN SETUP REQUEST or RESPONSE, with cells 1 and 2. */
  configuration(changes: Partial<XnSetupRequest> = {}): XnSetupRequest {
    return {
      globalNGRANNodeID: { gnb: { plmnId, gnbId: { gnbID: bitString(this.id, 22) } } },
      taiSupportList: [{ tac: 1, broadcastPLMNs: [{ plmnId, taiSliceSupportList: [{ sst: 1 }] }] }],
      amfRegionInformation: [{ plmnID: plmnId, amfRegionId: 2 }],
      listOfServedCellsNR: [this.servedCell(1), this.servedCell(2)],
      ...changes,
    };
  }

  async setUp(changes: Partial<XnSetupRequest> = {}): Promise<this> {
    this.send('XnSetupRequest', this.configuration(changes));
    await this.expect('XnSetupResponse');
    return this;
  }

  send<Name extends MessageName>(type: Name, ies: Messages[Name]): void {
    this.sendBytes(xnap.encode({ type, ies } as Pdu));
  }

  sendBytes(bytes: Uint8Array): void {
    this.port.deliver(bytes);
  }

  /** The next message from the node, which must be of this type. */
  async expect<Name extends MessageName>(type: Name): Promise<Messages[Name]> {
    await this.lab.settle();
    const next = this.inbox.shift();
    assert(next, `expected ${type}, but the node sent nothing`);
    const pdu = xnap.decode(next.bytes) as Pdu;
    assert.equal(pdu.type, type, `expected ${type}, but the node sent ${xnap.toJer(pdu).slice(0, 400)} (${pdu.type})`);
    this.streamKey = next.streamKey;
    return pdu.ies as Messages[Name];
  }

  /** All that the node has sent and the test has not yet taken. */
  async drain(): Promise<Pdu[]> {
    await this.lab.settle();
    return this.inbox.splice(0).map(({ bytes }) => xnap.decode(bytes) as Pdu);
  }

  async expectSilence(): Promise<void> {
    assert.deepEqual(
      (await this.drain()).map((pdu) => pdu.type),
      [],
    );
  }

  cut(): void {
    this.port.close();
  }
}
