import { aCompletion, aContextRelease, aHandoverRequest, anAdditionRequest, aStatusTransfer } from '@xnplane/lab';
import { courtesyTo, handoverCancel, type ProbeSettings } from '@xnplane/probe';
import { ownCellName, targetCgi } from '@xnplane/ran';
import { type Association, Endpoint, type OpenStack } from '@xnplane/sctp';
import type { Config } from '@xnplane/settings';
import { type NRCGI, type Pdu, xnap } from '@xnplane/xnap';
import { until } from '../../tools/cluster/processes.ts';
import { Ledger } from './ledger.ts';
import type { Neighbour } from './neighbour.ts';

const IDENTITY = { plmn: 0x00f110, gnbId: 9, tac: 1, amfRegion: 2, amfSet: 1, amfPointer: 0 };
/** Longer than any outage of the schedule, so that it gives up only on what is lost. */
const PATIENCE_MS = 15_000;
const CANCELLED = { radioNetwork: 'procedure-cancelled' } as const;

interface Ue {
  readonly kind: 'handover' | 'addition' | 'held';
  /** The node's id of it. */
  peerId?: number | undefined;
  /** When it sent the message that waits for an answer. */
  waitingSince?: number | undefined;
  /** Its release has been sent a second time. */
  repeated?: true;
}

/**
 * A scripted gNB of the usual kind. It waits to be dialled, takes one TNL association, and ignores the lists of further
 * ones. It keeps its UEs when the association is lost, and drops them at a Reset.
 */
export class PlainNeighbour implements Neighbour {
  readonly name = 'one association';
  readonly ledger = new Ledger();
  private readonly node: Parameters<typeof aHandoverRequest>[0];
  private readonly endpoint: Endpoint;
  private readonly ues = new Map<number, Ue>();
  private readonly sweeper = setInterval(() => this.giveUp(), 250);
  private association: Association | undefined;
  private lastId = 0;
  private released = 0;

  constructor(stack: OpenStack, port: number, config: Config) {
    // The lab's messages need no more of a node than this.
    this.node = { config, cell: () => ownCellName(config, 1) } as typeof this.node;
    const addresses = ['127.0.0.1'];
    this.endpoint = new Endpoint(stack, { addresses, port, streams: 2, accept: ['127.0.0.0/8'], peers: [] });
    this.endpoint.on('association', (association) => {
      association.on('message', (bytes) => this.hear(association, xnap.decode(bytes) as Pdu));
      association.once('close', () => this.lose(association));
    });
  }

  offer(): void {
    if (this.association === undefined) return;
    const id = ++this.lastId;
    if (id % 16 === 0) this.activateCell((id / 16) % 256);
    else if (id % 4 === 0) this.add(id, 'addition');
    else {
      this.ues.set(id, { kind: 'handover', waitingSince: performance.now() });
      const ies = aHandoverRequest(this.node, { sourceNGRANnodeUEXnAPID: id }, { ngCUEReference: id });
      this.send({ type: 'HandoverRequest', ies });
    }
  }

  async hold(count: number): Promise<number> {
    for (let i = 0; i < count; i++) this.add(++this.lastId, 'held');
    await until('the additions are answered', () => this.held().every(([, ue]) => ue.waitingSince === undefined));
    return this.held().length;
  }

  async releaseHeld(): Promise<number> {
    this.released = 0;
    for (const [id, ue] of this.held()) this.release(id, ue);
    await until('the releases are answered', () => this.held().length === 0);
    return this.released;
  }

  async leftovers(): Promise<string[]> {
    return [...this.ues].map(([id, { kind }]) => `${kind} ${id}`);
  }

  close(): Promise<void> {
    clearInterval(this.sweeper);
    return this.endpoint.close();
  }

  private held(): [number, Ue][] {
    return [...this.ues].filter(([, { kind }]) => kind === 'held');
  }

  private send(pdu: Pdu, stream = 1): void {
    if (this.association === undefined) return;
    this.ledger.sent(pdu, performance.now());
    this.association.send(xnap.encode(pdu), stream, 61);
  }

  private activateCell(activationIDforCellActivation: number): void {
    const servedCellsToActivate = { nrCells: [targetCgi(this.node.cell()).nr as NRCGI] };
    this.send({ type: 'CellActivationRequest', ies: { servedCellsToActivate, activationIDforCellActivation } }, 0);
  }

  private add(id: number, kind: Ue['kind']): void {
    this.ues.set(id, { kind, waitingSince: performance.now() });
    this.send({ type: 'SNodeAdditionRequest', ies: anAdditionRequest(this.node, { mNGRANnodeUEXnAPID: id }) });
  }

  private release(id: number, ue: Ue): void {
    ue.waitingSince = performance.now();
    const ies = { mNGRANnodeUEXnAPID: id, sNGRANnodeUEXnAPID: ue.peerId, cause: CANCELLED };
    this.send({ type: 'SNodeReleaseRequest', ies });
  }

  /** As a gNB's timers would, it cancels or releases what has got no answer. */
  private giveUp(): void {
    if (this.association === undefined) return;
    for (const [id, ue] of this.ues) {
      if (performance.now() - (ue.waitingSince ?? Number.POSITIVE_INFINITY) < PATIENCE_MS) continue;
      if (ue.kind === 'handover') this.send(handoverCancel({ sourceNGRANnodeUEXnAPID: id }));
      // Without the node's id nothing was confirmed, and the node's own timer ends the addition.
      if (ue.kind === 'handover' || ue.peerId === undefined || ue.repeated) this.ues.delete(id);
      else this.release(id, Object.assign(ue, { repeated: true }));
    }
  }

  private lose(association: Association): void {
    if (association !== this.association) return;
    this.association = undefined;
    this.ledger.associationLost();
  }

  private hear(association: Association, pdu: Pdu): void {
    if (association !== this.association) {
      // A node that sets up again has lost the old association. Any other second association is refused.
      if (pdu.type !== 'XnSetupRequest') return void association.close();
      void this.association?.close();
      if (this.association) this.lose(this.association);
      this.association = association;
    }
    this.ledger.received(pdu, performance.now());
    if (pdu.type === 'ResetRequest' && pdu.ies.resetRequestTypeInfo.fullReset) this.ues.clear();
    if (pdu.type === 'ResetRequest') for (const id of this.ledger.namedBy(pdu)) this.ues.delete(id);
    if (this.follow(pdu) || xnap.message(pdu.type)?.kind !== 'initiatingMessage') return;
    const courtesy = courtesyTo(pdu, { identity: IDENTITY } as ProbeSettings);
    if (courtesy) this.send(courtesy, 0);
  }

  /** Takes a UE's procedure a step further, and says whether the message belongs to one. */
  private follow(pdu: Pdu): boolean {
    const ies = pdu.ies as Partial<Record<string, number>>;
    const id = ies.mNGRANnodeUEXnAPID ?? ies.sourceNGRANnodeUEXnAPID ?? 0;
    const ids = { mNGRANnodeUEXnAPID: id, sNGRANnodeUEXnAPID: ies.sNGRANnodeUEXnAPID ?? 0 };
    const ue = this.ues.get(id);
    switch (pdu.type) {
      case 'HandoverRequestAcknowledge':
        if (ue) this.send({ type: 'SNStatusTransfer', ies: aStatusTransfer(pdu.ies) });
        return true;
      case 'SNodeAdditionRequestAcknowledge':
        if (ue === undefined) return true;
        Object.assign(ue, { peerId: ids.sNGRANnodeUEXnAPID, waitingSince: undefined });
        this.send({ type: 'SNodeReconfigurationComplete', ies: aCompletion(ids) });
        if (ue.kind === 'addition') this.release(id, ue);
        return true;
      case 'SNodeReleaseRequired':
        this.send({ type: 'SNodeReleaseConfirm', ies: ids });
        this.send({ type: 'UEContextRelease', ies: aContextRelease(ids) });
        break;
      case 'SNodeReleaseRequestAcknowledge':
        if (ue?.kind === 'held') this.released++;
        if (ue) this.send({ type: 'UEContextRelease', ies: aContextRelease(ids) });
        break;
      case 'ErrorIndication':
        // The source's id is the Old one, and the master's the New one (9.1.3.12).
        for (const named of [ies.oldNGRANnodeUEXnAPID, ies.newNGRANnodeUEXnAPID]) this.ues.delete(named ?? 0);
        break;
      case 'UEContextRelease':
      case 'HandoverPreparationFailure':
      case 'SNodeAdditionRequestReject':
      case 'SNodeReleaseReject':
        break;
      default:
        return false;
    }
    this.ues.delete(id);
    return true;
  }
}
