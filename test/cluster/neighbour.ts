import { bitString } from '@xnplane/aper';
import { aHandoverRequest, aStatusTransfer } from '@xnplane/lab';
import { ownCellName, ownNodeId, targetCgi } from '@xnplane/ran';
import { type Association, Endpoint, openStack } from '@xnplane/sctp';
import type { Config } from '@xnplane/settings';
import { sampleConfig } from '@xnplane/simulated-gnb';
import { type MessageName, type Messages, type NRCGI, type Pdu, type XnSetupRequest, xnap } from '@xnplane/xnap';
import { freePort, until } from '../../tools/cluster/processes.ts';

export interface Attempt {
  /** The node's messages about this UE, in order. */
  readonly answers: string[];
  /** When the message that waits for an answer was sent. */
  waitingSince: number | undefined;
  longestWaitMs: number;
}

const ITSELF = sampleConfig(9);
export const NEIGHBOUR_CELL = ownCellName(ITSELF, 1);

function configuration(): XnSetupRequest {
  const cellID = targetCgi(NEIGHBOUR_CELL).nr as NRCGI;
  const nrFrequencyInfo = { nrARFCN: 640_000, frequencyBandList: [{ nrFrequencyBand: 78 }] };
  const servedCellInfoNR = {
    nrPCI: 1,
    cellID,
    tac: 1,
    broadcastPLMN: [cellID.plmnId],
    nrModeInfo: { tdd: { nrFrequencyInfo, nrTransmissonBandwidth: { nrscs: 'scs30', nrnrb: 'nrb106' } } },
    measurementTimingConfiguration: bitString(0, 8).bytes,
    connectivitySupport: { endcSupport: 'not-supported' },
  } as const;
  return {
    globalNGRANNodeID: ownNodeId(ITSELF),
    taiSupportList: [{ tac: 1, broadcastPLMNs: [{ plmnId: cellID.plmnId, taiSliceSupportList: [{ sst: 1 }] }] }],
    amfRegionInformation: [{ plmnID: cellID.plmnId, amfRegionId: 2 }],
    listOfServedCellsNR: [{ servedCellInfoNR }],
  };
}

/** A gNB outside the cluster, on real SCTP. It hands UEs to the node, and notes all that it gets back. */
export class Neighbour {
  association: Association | undefined;
  /** The messages that are not answers to its handovers. */
  readonly others: Pdu[] = [];
  attempts = new Map<number, Attempt>();
  setups = 0;
  /** Whether it follows an acknowledge with SN STATUS TRANSFER. */
  completes = true;
  private readonly node: Config;
  private readonly endpoint: Endpoint;
  private lastId = 0;

  static async dial(node: Config): Promise<Neighbour> {
    const peers = [{ addresses: ['127.0.0.1'], port: node.xn.port, udpPort: node.xn.udpPort }];
    const options = { addresses: ['127.0.0.1'], port: await freePort(), streams: 2, accept: [], peers };
    const neighbour = new Neighbour(node, new Endpoint(await openStack('udp', 0), options));
    await until('Xn is set up', () => neighbour.setups > 0);
    return neighbour;
  }

  private constructor(node: Config, endpoint: Endpoint) {
    this.node = node;
    this.endpoint = endpoint;
    endpoint.on('association', (association) => {
      this.association = association;
      association.on('message', (bytes) => this.hear(xnap.decode(bytes) as Pdu));
      this.send('XnSetupRequest', configuration(), 0);
    });
  }

  /** Gives false once SCTP pushes back. */
  send<Name extends MessageName>(type: Name, ies: Messages[Name], stream = 1): boolean {
    return this.association?.send(xnap.encode({ type, ies } as Pdu), stream, 61) ?? false;
  }

  handOver(rrcBytes = 2): boolean {
    const id = ++this.lastId;
    this.attempts.set(id, { answers: [], waitingSince: performance.now(), longestWaitMs: 0 });
    const node = { config: this.node, cell: () => ownCellName(this.node, 1) };
    return this.send(
      'HandoverRequest',
      aHandoverRequest(node, { sourceNGRANnodeUEXnAPID: id }, { rrcContext: new Uint8Array(rrcBytes) }),
    );
  }

  /** Offers 50 handovers a second from before a disturbance until after it, and gives them once all are answered. */
  async under(disturb: () => Promise<unknown>): Promise<Attempt[]> {
    this.attempts = new Map();
    const timer = setInterval(() => this.handOver(), 20);
    try {
      await until('the load runs', () => this.attempts.size > 25);
      await disturb();
      const before = this.attempts.size;
      await until('the load has gone on', () => this.attempts.size > before + 25);
    } finally {
      clearInterval(timer);
    }
    return this.answered();
  }

  async answered(): Promise<Attempt[]> {
    const attempts = [...this.attempts.values()];
    await until(
      'every request is answered',
      () => attempts.every(({ waitingSince }) => waitingSince === undefined),
      45_000,
    );
    return attempts;
  }

  /** The oldest other message of this type. */
  async next<Name extends MessageName>(type: Name): Promise<Messages[Name]> {
    await until(`the node sends ${type}`, () => this.others.some((pdu) => pdu.type === type), 30_000);
    return this.others.splice(
      this.others.findIndex((pdu) => pdu.type === type),
      1,
    )[0]?.ies as Messages[Name];
  }

  close(): Promise<void> {
    return this.endpoint.close();
  }

  private hear(pdu: Pdu): void {
    const isAnswer =
      pdu.type === 'HandoverRequestAcknowledge' ||
      pdu.type === 'HandoverPreparationFailure' ||
      pdu.type === 'UEContextRelease';
    const attempt = isAnswer ? this.attempts.get(pdu.ies.sourceNGRANnodeUEXnAPID ?? -1) : undefined;
    if (attempt) {
      const now = performance.now();
      attempt.answers.push(pdu.type === 'HandoverPreparationFailure' ? `refused ${pdu.ies.cause?.misc}` : pdu.type);
      attempt.longestWaitMs = Math.max(attempt.longestWaitMs, now - (attempt.waitingSince ?? now));
      attempt.waitingSince = undefined;
      if (pdu.type !== 'HandoverRequestAcknowledge' || !this.completes) return;
      attempt.waitingSince = now;
      this.send('SNStatusTransfer', aStatusTransfer(pdu.ies));
    } else if (pdu.type === 'XnSetupResponse') this.setups++;
    else {
      this.others.push(pdu);
      if (pdu.type === 'XnSetupRequest') this.send('XnSetupResponse', configuration(), 0);
      if (pdu.type === 'ResetRequest') this.send('ResetResponse', { resetResponseTypeInfo: { fullReset: {} } }, 0);
    }
  }
}
