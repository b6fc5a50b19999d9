/**
 * The simulated AMF of demos and tests. It relays handovers and switches paths for the UEs that it is told of.
 * It has no NAS, no timers and no clause 10, and its keys are made up.
 */
import { createHash } from 'node:crypto';
import { toHex } from '@xnplane/aper';
import type * as Ng from '@xnplane/ngap';
import { ngap } from '@xnplane/ngap';
import { plmnIdentity } from '@xnplane/ran';
import type { UeRegistration } from '@xnplane/simulated-gnb';
import { allowedNssai, ngHandoverCommand, ngHandoverRequest, upfTunnel } from './amf-messages.ts';

/** A node's association, as the AMF sees it. */
export interface AmfPeer {
  send(bytes: Uint8Array, ueAssociated: boolean): void;
}

export interface Subscription {
  /** The sessions whose path the core cannot switch. If these are all that the UE has, the path switch fails. */
  readonly unswitchable?: readonly number[];
  /** Gives the IE of the proposal `sourceTransportLayerAddress` under this id. */
  readonly sourceAddressId?: number;
}

interface Subscriber extends Subscription {
  context: UeRegistration;
  hops: number;
}

interface Connection {
  readonly ue: Subscriber;
  readonly amfUENGAPID: number;
  peer: AmfPeer;
  ranUENGAPID?: number | undefined;
  /** At the target of a DAPS handover, from HANDOVER NOTIFY until the source is released. */
  arrived?: boolean;
  /** The other end of a handover. */
  partner?: Connection | undefined;
}

type Handlers = { readonly [Name in Ng.MessageName]?: (ies: Ng.Messages[Name], peer: AmfPeer) => void };

const PLMN = plmnIdentity('001-01');
/** 5GMM Identity Request for the SUCI (TS 24.501 8.2.21). */
const IDENTITY_REQUEST = Uint8Array.of(0x7e, 0, 0x5b, 1);
const GONE: Ng.Cause = { radioNetwork: 'unknown-local-UE-NGAP-ID' };

export class SimulatedAmf {
  /** Switch this off to play an AMF that drops UPLINK RAN STATUS TRANSFER, as some do. */
  relaysRanStatus = true;
  /** By node: the association on which it is asked to take a UE. */
  private readonly nodes = new Map<string, AmfPeer>();
  /** The node of each association. */
  private readonly nodeOf = new Map<AmfPeer, string>();
  private readonly awaited: Subscriber[] = [];
  private readonly connections = new Map<number, Connection>();
  /** Above 32 bits, where a node that cut the id would be found out. */
  private lastId = 0xab_0000_0000;

  /** The next INITIAL UE MESSAGE is this UE's. */
  subscribe(context: UeRegistration, subscription: Subscription = {}): void {
    this.awaited.push({ ...subscription, context, hops: 0 });
  }

  get connectionCount(): number {
    return this.connections.size;
  }

  receive(peer: AmfPeer, bytes: Uint8Array): void {
    const pdu = ngap.decode(bytes);
    if (pdu.type !== 'Unknown') this.handlers[pdu.type]?.(pdu.ies as never, peer);
  }

  /** The UEs of an association that is lost move to another of their node, if it has one. */
  lose(peer: AmfPeer): void {
    const node = this.nodeOf.get(peer);
    const [other] = [...this.nodeOf].find(([one, its]) => its === node && one !== peer) ?? [];
    if (node === undefined || other === undefined) return;
    this.nodeOf.delete(peer);
    if (this.nodes.get(node) === peer) this.nodes.set(node, other);
    for (const connection of this.connections.values()) if (connection.peer === peer) connection.peer = other;
  }

  private readonly handlers: Handlers = {
    NGSetupRequest: ({ globalRANNodeID, supportedTAList, ueRetentionInformation }, peer) => {
      const served = supportedTAList.flatMap((area) => area.broadcastPLMNList).find((one) => one.plmnIdentity === PLMN);
      if (served === undefined) return send(peer, 'NGSetupFailure', { cause: { misc: 'unknown-PLMN-or-SNPN' } });
      const node = keyOf(globalRANNodeID);
      const earlier = [...this.nodeOf].filter(([one, its]) => its === node && one !== peer);
      this.nodes.set(node, peer);
      this.nodeOf.set(peer, node);
      if (ueRetentionInformation === undefined) this.forget(peer);
      for (const connection of this.connectionsOf(peer)) connection.peer = peer;
      for (const [one] of earlier) this.nodeOf.delete(one);
      send(peer, 'NGSetupResponse', {
        amfName: 'simulated',
        servedGUAMIList: [{ guami: { plmnIdentity: PLMN, amfRegionID: 2, amfSetID: 1, amfPointer: 0 } }],
        relativeAMFCapacity: 255,
        plmnSupportList: [{ plmnIdentity: PLMN, sliceSupportList: served.taiSliceSupportList }],
        ueRetentionInformation,
      });
    },
    RANConfigurationUpdate: ({ globalRANNodeID }, peer) => {
      const node = globalRANNodeID ? keyOf(globalRANNodeID) : this.nodeOf.get(peer);
      if (node === undefined || !this.nodes.has(node))
        return send(peer, 'RANConfigurationUpdateFailure', {
          cause: { protocol: 'message-not-compatible-with-receiver-state' },
        });
      this.nodeOf.set(peer, node);
      send(peer, 'RANConfigurationUpdateAcknowledge', {});
    },
    NGReset: ({ resetType: { partOfNGInterface: named } }, peer) => {
      this.forget(peer, named);
      send(peer, 'NGResetAcknowledge', { ueAssociatedLogicalNGConnectionList: named });
    },
    InitialUEMessage: ({ ranUENGAPID }, peer) => {
      const ue = this.awaited.shift();
      if (ue) tell(this.connect(ue, peer, ranUENGAPID), 'DownlinkNASTransport', { nasPDU: IDENTITY_REQUEST });
    },
    PathSwitchRequest: (request, peer) => this.switchPath(request, peer),
    HandoverRequired: this.forUe((source, { targetID, cause, sourceToTargetTransparentContainer }) => {
      const peer = targetID.targetRANNodeID && this.nodes.get(keyOf(targetID.targetRANNodeID.globalRANNodeID));
      if (!peer) return tell(source, 'HandoverPreparationFailure', { cause: { radioNetwork: 'unknown-targetID' } });
      const { ue } = source;
      source.partner = Object.assign(this.connect(ue, peer, undefined), { partner: source });
      const { amfUENGAPID } = source.partner;
      const rest = { amfUENGAPID, cause, securityContext: nextHop(ue), sourceToTargetTransparentContainer };
      send(peer, 'HandoverRequest', ngHandoverRequest(ue.context, rest, ue.sourceAddressId));
    }),
    HandoverRequestAcknowledge: this.forUe((target, acknowledge) => {
      target.ranUENGAPID = acknowledge.ranUENGAPID;
      tell(target.partner, 'HandoverCommand', ngHandoverCommand(acknowledge));
    }),
    HandoverFailure: this.forUe((target, { cause, targettoSourceFailureTransparentContainer }) => {
      this.connections.delete(target.amfUENGAPID);
      tell(part(target), 'HandoverPreparationFailure', { cause, targettoSourceFailureTransparentContainer });
    }),
    UplinkRANStatusTransfer: this.forUe((source, { ranStatusTransferTransparentContainer }) => {
      if (this.relaysRanStatus)
        tell(source.partner, 'DownlinkRANStatusTransfer', { ranStatusTransferTransparentContainer });
      if (source.partner?.arrived) release(part(source.partner), { radioNetwork: 'successful-handover' });
    }),
    UplinkRANEarlyStatusTransfer: this.forUe((source, { earlyStatusTransferTransparentContainer }) => {
      if (this.relaysRanStatus)
        tell(source.partner, 'DownlinkRANEarlyStatusTransfer', { earlyStatusTransferTransparentContainer });
    }),
    HandoverNotify: this.forUe((target, { notifySourceNGRANNode }) => {
      // In a DAPS handover the source still owes its last status, and is released after that.
      if (!notifySourceNGRANNode) return release(part(target), { radioNetwork: 'successful-handover' });
      target.arrived = true;
      tell(target.partner, 'HandoverSuccess', {});
    }),
    HandoverCancel: this.forUe((source) => {
      release(part(source), { radioNetwork: 'handover-cancelled' });
      tell(source, 'HandoverCancelAcknowledge', {});
    }),
    UEContextReleaseRequest: this.forUe((connection, { cause }) =>
      release(connection, cause ?? { misc: 'unspecified' }),
    ),
    UEContextReleaseComplete: this.forUe(({ amfUENGAPID }) => this.connections.delete(amfUENGAPID)),
  };

  private forUe<Ies extends { readonly amfUENGAPID?: number | undefined }>(
    handle: (connection: Connection, ies: Ies) => void,
  ): (ies: Ies, peer: AmfPeer) => void {
    return (ies, peer) => {
      const connection = this.connections.get(ies.amfUENGAPID ?? -1);
      if (connection && this.isOfNode(connection, peer)) handle(Object.assign(connection, { peer }), ies);
    };
  }

  private connect(ue: Subscriber, peer: AmfPeer, ranUENGAPID: number | undefined): Connection {
    const connection = { ue, peer, ranUENGAPID, amfUENGAPID: ++this.lastId };
    this.connections.set(connection.amfUENGAPID, connection);
    return connection;
  }

  private isOfNode(connection: Connection, peer: AmfPeer): boolean {
    const node = this.nodeOf.get(peer);
    return connection.peer === peer || (node !== undefined && this.nodeOf.get(connection.peer) === node);
  }

  private connectionsOf(peer: AmfPeer): Connection[] {
    return [...this.connections.values()].filter((connection) => this.isOfNode(connection, peer));
  }

  private forget(peer: AmfPeer, named?: Ng.UEAssociatedLogicalNGConnectionList): void {
    for (const { amfUENGAPID, ranUENGAPID } of this.connectionsOf(peer))
      if (named?.some((item) => item.amfUENGAPID === amfUENGAPID || item.ranUENGAPID === ranUENGAPID) ?? true)
        this.connections.delete(amfUENGAPID);
  }

  private switchPath(request: Ng.PathSwitchRequest, peer: AmfPeer): void {
    const { ranUENGAPID, sourceAMFUENGAPID: amfUENGAPID } = request;
    const connection = this.connections.get(amfUENGAPID);
    const asked = request.pduSessionResourceToBeSwitchedDLList.map(({ pduSessionID }) => pduSessionID);
    const kept = connection ? asked.filter((id) => !connection.ue.unswitchable?.includes(id)) : [];
    const cause: Ng.Cause = connection ? { transport: 'transport-resource-unavailable' } : GONE;
    const released = asked
      .filter((id) => !kept.includes(id))
      .map((pduSessionID) => ({ pduSessionID, pathSwitchRequestUnsuccessfulTransfer: { cause } }));
    if (connection === undefined || kept.length === 0) {
      send(peer, 'PathSwitchRequestFailure', {
        amfUENGAPID,
        ranUENGAPID,
        pduSessionResourceReleasedListPSFail: released,
      });
      return;
    }
    const { ue } = Object.assign(connection, { peer, ranUENGAPID });
    ue.context = {
      ...ue.context,
      sessions: ue.context.sessions.filter(({ pduSessionId }) => kept.includes(pduSessionId)),
    };
    tell(connection, 'PathSwitchRequestAcknowledge', {
      securityContext: nextHop(ue),
      pduSessionResourceSwitchedList: kept.map((pduSessionID) => ({
        pduSessionID,
        pathSwitchRequestAcknowledgeTransfer: { ulNGUUPTNLInformation: upfTunnel(ue.hops * 0x100 + pduSessionID) },
      })),
      pduSessionResourceReleasedListPSAck: released.length > 0 ? released : undefined,
      allowedNSSAI: allowedNssai(ue.context),
    });
  }
}

function keyOf(node: Ng.GlobalRANNodeID): string {
  return toHex(ngap.encodeType('GlobalRANNodeID', node));
}

function nextHop(ue: Subscriber): Ng.SecurityContext {
  const nextHopNH = new Uint8Array(
    createHash('sha256')
      .update(`${ue.context.ue} ${++ue.hops}`)
      .digest(),
  );
  return { nextHopNH, nextHopChainingCount: (ue.context.security.ncc + ue.hops) % 8 };
}

/** Ends a handover between two connections, and gives the other. */
function part(connection: Connection): Connection | undefined {
  const { partner } = connection;
  if (partner) partner.partner = undefined;
  connection.arrived = false;
  connection.partner = undefined;
  return partner;
}

function send<Name extends Ng.MessageName>(peer: AmfPeer, type: Name, ies: Ng.Messages[Name]): void {
  peer.send(ngap.encode({ type, ies } as Ng.Pdu), !/^(NG|RANConfiguration)/.test(type));
}

function tell<Name extends Ng.MessageName>(
  connection: Connection | undefined,
  type: Name,
  ies: Omit<Ng.Messages[Name], 'amfUENGAPID' | 'ranUENGAPID'>,
): void {
  if (connection === undefined) return;
  const { peer, amfUENGAPID, ranUENGAPID } = connection;
  send(peer, type, { ...ies, amfUENGAPID, ranUENGAPID } as Ng.Messages[Name]);
}

function release(connection: Connection | undefined, cause: Ng.Cause): void {
  if (connection === undefined) return;
  const { peer, amfUENGAPID, ranUENGAPID } = connection;
  const ueNGAPIDs = ranUENGAPID === undefined ? { amfUENGAPID } : { ueNGAPIDPair: { amfUENGAPID, ranUENGAPID } };
  send(peer, 'UEContextReleaseCommand', { ueNGAPIDs, cause });
}
