import assert from 'node:assert/strict';
import { type MessageName, type Messages, type NGSetupResponse, ngap, type Pdu } from '@xnplane/ngap';
import { plmnIdentity, type UeId } from '@xnplane/ran';
import type { ConfigInput } from '@xnplane/settings';
import { sampleInitialUeMessage, type UeRegistration } from '@xnplane/simulated-gnb';
import { Lab } from './lab.ts';
import type { LabNode, LabNodeOptions } from './lab-node.ts';
import { Port, type PortEnds } from './link.ts';

/** Switches NG on. The lab dials nothing, so the address only names the AMF. */
export const WITH_NG = { ng: { amfs: [{ address: '127.0.0.1' }] } } satisfies Partial<ConfigInput>;

const plmn = plmnIdentity('001-01');

export const AMF_CONFIGURATION: NGSetupResponse = {
  amfName: 'scripted',
  servedGUAMIList: [{ guami: { plmnIdentity: plmn, amfRegionID: 2, amfSetID: 1, amfPointer: 0 } }],
  relativeAMFCapacity: 1,
  plmnSupportList: [{ plmnIdentity: plmn, sliceSupportList: [{ sNSSAI: { sst: 1 } }] }],
};

export interface NgIds {
  readonly amfUENGAPID: number;
  readonly ranUENGAPID: number;
}

let links = 0;

/** An AMF that the test plays, message by message. */
export class ScriptedAmf {
  /** The stream key of the message that `expect` gave last. */
  streamKey: number | undefined;
  private readonly lab: Lab;
  private readonly node: LabNode;
  private readonly port: Port;
  private readonly inbox: { readonly bytes: Uint8Array; readonly streamKey: number | undefined }[] = [];
  private lastId = 0xff_0000_0000;

  constructor(lab: Lab, node: LabNode, ends?: PortEnds) {
    this.lab = lab;
    this.node = node;
    const end = {
      send: (bytes: Uint8Array, streamKey?: number) => this.inbox.push({ bytes, streamKey }),
      cut: () => this.cut(),
    };
    this.port = new Port(node, lab.clock, `link-ng${++links}`, true, end, 'ngap', ends);
  }

  get connected(): boolean {
    return this.port.up;
  }

  async setUp(): Promise<this> {
    await this.expect('NGSetupRequest');
    this.send('NGSetupResponse', AMF_CONFIGURATION);
    await this.lab.settle();
    return this;
  }

  /** Registers a UE at the node, and gives it an NG connection. */
  async attach(changes: Partial<UeRegistration> = {}): Promise<{ ue: UeId; ids: NgIds }> {
    const ue = await this.node.addUe(changes);
    await this.node.local.run({ name: 'sendUeNgap' }, { ue, type: 'InitialUEMessage', ies: sampleInitialUeMessage });
    const ids = { ranUENGAPID: (await this.expect('InitialUEMessage')).ranUENGAPID, amfUENGAPID: ++this.lastId };
    this.send('DownlinkNASTransport', { ...ids, nasPDU: Uint8Array.of(0x7e) });
    await this.lab.settle();
    return { ue, ids };
  }

  async release(
    ids: NgIds,
    cause: Messages['UEContextReleaseCommand']['cause'] = { nas: 'normal-release' },
  ): Promise<void> {
    this.send('UEContextReleaseCommand', { ueNGAPIDs: { ueNGAPIDPair: ids }, cause });
    const { amfUENGAPID, ranUENGAPID } = await this.expect('UEContextReleaseComplete');
    assert.deepEqual({ amfUENGAPID, ranUENGAPID }, ids);
  }

  send<Name extends MessageName>(type: Name, ies: Messages[Name]): void {
    this.sendBytes(ngap.encode({ type, ies } as Pdu));
  }

  sendBytes(bytes: Uint8Array): void {
    this.port.deliver(bytes);
  }

  /** The next message from the node, which must be of this type. */
  async expect<Name extends MessageName>(type: Name): Promise<Messages[Name]> {
    await this.lab.settle();
    const next = this.inbox.shift();
    const pdu = next && (ngap.decode(next.bytes) as Pdu);
    assert.equal(pdu?.type, type);
    this.streamKey = next?.streamKey;
    return pdu?.ies as Messages[Name];
  }

  async expectSilence(): Promise<void> {
    await this.lab.settle();
    assert.deepEqual(
      this.inbox.map(({ bytes }) => ngap.decode(bytes).type),
      [],
    );
  }

  cut(): void {
    this.port.close();
  }
}

/** Node 1, with NG up to a scripted AMF. */
export async function withNgUp(
  changes: Partial<ConfigInput> = {},
  options: LabNodeOptions = {},
): Promise<{ lab: Lab; node: LabNode; amf: ScriptedAmf }> {
  const lab = new Lab();
  const node = await lab.node(1, { ...WITH_NG, ...changes }, options);
  return { lab, node, amf: await new ScriptedAmf(lab, node).setUp() };
}
