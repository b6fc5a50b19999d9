import { randomInt } from 'node:crypto';
import { ngap } from '@xnplane/ngap';
import { ownNodeId, ownNodeName, plmnIdentity } from '@xnplane/ran';
import { type Association, Endpoint, openStack } from '@xnplane/sctp';
import type { Config } from '@xnplane/settings';
import { sampleConfig } from '@xnplane/simulated-gnb';
import { type Pdu, xnap } from '@xnplane/xnap';

const stack = await openStack('udp', 0);
const PLMN = plmnIdentity('001-01');
let lastPort = randomInt(20000, 30000);
let lastId = 100;

/** A scripted gNB or AMF on real SCTP, which knows only the setup and the removal of its interface. */
export class Remote {
  /** Its entry in `xn.peers` or `ng.amfs`. */
  readonly entry = { address: '127.0.0.1', port: ++lastPort, udpPort: stack.udpPort };
  readonly config = sampleConfig(++lastId);
  readonly name = ownNodeName(this.config);
  readonly associations: Association[] = [];
  /** What it has received on Xn. */
  readonly heard: Pdu[] = [];
  manner: 'accepts' | 'refuses' | 'silent' = 'accepts';
  private endpoint: Endpoint | undefined;

  get connected(): boolean {
    return this.associations.some(({ closed }) => !closed);
  }

  /** Listens, and dials `node` if that is given. */
  open(node?: Config, address = '127.0.0.1'): this {
    const peers = node ? [{ addresses: ['127.0.0.1'], port: node.xn.port, udpPort: node.xn.udpPort }] : [];
    const { port } = this.entry;
    this.endpoint = new Endpoint(stack, { addresses: [address], port, streams: 2, accept: ['127.0.0.1'], peers });
    this.endpoint.on('association', (association) => {
      this.associations.push(association);
      association.on('message', (bytes, _, ppid) => {
        const answer = ppid === 60 ? this.asAmf() : this.asGnb(xnap.decode(bytes) as Pdu);
        if (answer && this.manner !== 'silent') association.send(answer, 0, ppid);
      });
    });
    return this;
  }

  async close(): Promise<void> {
    await this.endpoint?.close();
  }

  private asGnb(pdu: Pdu): Uint8Array | undefined {
    this.heard.push(pdu);
    const globalNGRANNodeID = ownNodeId(this.config);
    if (pdu.type === 'XnRemovalRequest') return xnap.encode({ type: 'XnRemovalResponse', ies: { globalNGRANNodeID } });
    if (pdu.type !== 'XnSetupRequest') return undefined;
    if (this.manner === 'refuses')
      return xnap.encode({ type: 'XnSetupFailure', ies: { cause: { misc: 'o-and-M-intervention' } } });
    return xnap.encode({ type: 'XnSetupResponse', ies: { globalNGRANNodeID, taiSupportList: pdu.ies.taiSupportList } });
  }

  private asAmf(): Uint8Array {
    if (this.manner === 'refuses')
      return ngap.encode({ type: 'NGSetupFailure', ies: { cause: { misc: 'unknown-PLMN-or-SNPN' } } });
    const guami = { plmnIdentity: PLMN, amfRegionID: 2, amfSetID: 1, amfPointer: 0 };
    return ngap.encode({
      type: 'NGSetupResponse',
      ies: {
        amfName: 'amf',
        servedGUAMIList: [{ guami }],
        relativeAMFCapacity: 1,
        plmnSupportList: [{ plmnIdentity: PLMN, sliceSupportList: [{ sNSSAI: { sst: 1 } }] }],
      },
    });
  }
}
