/** A UE's sessions in the transfer IEs of NGAP. The context keeps them in XnAP's form. */
import type * as Ng from '@xnplane/ngap';
import type { Session, TunnelAllocator } from '@xnplane/ran';
import type * as Xn from '@xnplane/xnap';
import { toNgap, toXnap } from '../values/counterparts.ts';
import { xnapProtection } from '../values/values.ts';
import { associationsOf } from './multicast.ts';

const TUNNEL = 'UPTransportLayerInformation';

export function ngapTunnel(tunnel: Xn.UPTransportLayerInformation): Ng.UPTransportLayerInformation;
export function ngapTunnel(tunnel?: Xn.UPTransportLayerInformation): Ng.UPTransportLayerInformation | undefined;
export function ngapTunnel(tunnel?: Xn.UPTransportLayerInformation): Ng.UPTransportLayerInformation | undefined {
  return toNgap(TUNNEL, TUNNEL, tunnel);
}

export function xnapTunnel(tunnel?: Ng.UPTransportLayerInformation): Xn.UPTransportLayerInformation | undefined {
  return toXnap(TUNNEL, TUNNEL, tunnel);
}

type Downlinks = Pick<Ng.PathSwitchRequestTransfer, 'dlNGUUPTNLInformation' | 'redundantDLNGUUPTNLInformation'>;

/** A session's NG-U endpoints at this node. The node allocates those that the host has not given. */
export function downlinksOf(
  session: Session | undefined,
  own: Xn.UPTransportLayerInformation | undefined,
  given: Partial<Downlinks> | undefined,
  tunnels: TunnelAllocator,
): Downlinks {
  return {
    dlNGUUPTNLInformation: given?.dlNGUUPTNLInformation ?? ngapTunnel(own ?? tunnels.allocate()),
    redundantDLNGUUPTNLInformation:
      given?.redundantDLNGUUPTNLInformation ?? (session?.redundantULNGUTNLatUPF && ngapTunnel(tunnels.allocate())),
  };
}

function uplinks(
  tunnels: readonly Ng.UPTransportLayerInformation[] | undefined,
): Xn.AdditionalULNGUTNLatUPFList | undefined {
  return tunnels?.map((tunnel) => ({ additionalULNGUTNLatUPF: xnapTunnel(tunnel) as Xn.UPTransportLayerInformation }));
}

/** Absent where XnAP cannot hold what the session needs. */
export function sessionOf(item: Ng.PDUSessionResourceSetupItemHOReq): Session | undefined {
  const transfer = item.handoverRequestTransfer;
  const ulNGUTNLatUPF = xnapTunnel(transfer.ulNGUUPTNLInformation);
  const pduSessionType = toXnap('PDUSessionType', 'PDUSessionType', transfer.pduSessionType);
  const flows = toXnap('QosFlowSetupRequestList', 'QoSFlowsToBeSetupList', transfer.qosFlowSetupRequestList);
  if (!ulNGUTNLatUPF || !pduSessionType || !flows) return undefined;
  const [AMBR, REDUNDANT] = ['PDUSessionAggregateMaximumBitRate', 'RedundantPDUSessionInformation'] as const;
  const listed = (list: Ng.UPTransportLayerInformationList | undefined): Xn.AdditionalULNGUTNLatUPFList | undefined =>
    uplinks(list?.map(({ nguUPTNLInformation }) => nguUPTNLInformation));
  return {
    pduSessionId: item.pduSessionID,
    sNSSAI: { sst: item.sNSSAI.sst, sd: item.sNSSAI.sd },
    pduSessionAMBR: toXnap(AMBR, AMBR, transfer.pduSessionAggregateMaximumBitRate),
    ulNGUTNLatUPF,
    securityIndication: transfer.securityIndication && xnapProtection(transfer.securityIndication),
    pduSessionType,
    pduSessionNetworkInstance: transfer.commonNetworkInstance ? undefined : transfer.networkInstance,
    qosFlowsToBeSetupList: flows,
    additionalULNGUTNLatUPFList: listed(transfer.additionalULNGUUPTNLInformation),
    pduSessionCommonNetworkInstance: transfer.commonNetworkInstance,
    redundantULNGUTNLatUPF: xnapTunnel(transfer.redundantULNGUUPTNLInformation),
    additionalRedundantULNGUTNLatUPFList: listed(transfer.additionalRedundantULNGUUPTNLInformation),
    redundantCommonNetworkInstance: transfer.redundantCommonNetworkInstance,
    redundantPDUSessionInformation: toXnap(REDUNDANT, REDUNDANT, transfer.redundantPDUSessionInformation),
    mbsSessionAssociatedInformation: associationsOf(transfer.mbsSessionSetupRequestList),
  };
}

/** 8.4.4.2: each IE of the transfer replaces what the session had. */
export function switched(session: Session, transfer: Ng.PathSwitchRequestAcknowledgeTransfer): Session {
  const paired = (
    list: Ng.UPTransportLayerInformationPairList | undefined,
  ): Xn.AdditionalULNGUTNLatUPFList | undefined =>
    uplinks(list?.map(({ ulNGUUPTNLInformation }) => ulNGUUPTNLInformation));
  const { securityIndication, qosFlowParametersList } = transfer;
  return {
    ...session,
    ulNGUTNLatUPF: xnapTunnel(transfer.ulNGUUPTNLInformation) ?? session.ulNGUTNLatUPF,
    securityIndication: securityIndication ? xnapProtection(securityIndication) : session.securityIndication,
    additionalULNGUTNLatUPFList: paired(transfer.additionalNGUUPTNLInformation) ?? session.additionalULNGUTNLatUPFList,
    redundantULNGUTNLatUPF: xnapTunnel(transfer.redundantULNGUUPTNLInformation) ?? session.redundantULNGUTNLatUPF,
    additionalRedundantULNGUTNLatUPFList:
      paired(transfer.additionalRedundantNGUUPTNLInformation) ?? session.additionalRedundantULNGUTNLatUPFList,
    qosFlowsToBeSetupList: session.qosFlowsToBeSetupList.map((flow) => {
      const parameters = qosFlowParametersList?.find(({ qosFlowIdentifier }) => qosFlowIdentifier === flow.qfi);
      if (parameters === undefined) return flow;
      const qosFlowLevelQoSParameters = updated(flow.qosFlowLevelQoSParameters, parameters);
      return withBurstArrival({ ...flow, qosFlowLevelQoSParameters }, parameters.burstArrivalTimeDownlink);
    }),
  };
}

/** The time has no place without the periodicity of the downlink, which only the flow's setup gives. */
function withBurstArrival(
  flow: Xn.QoSFlowsToBeSetupItem,
  burstArrivalTime: Uint8Array | undefined,
): Xn.QoSFlowsToBeSetupItem {
  const downlink = flow.tscTrafficCharacteristics?.tscAssistanceInformationDownlink;
  if (downlink === undefined || burstArrivalTime === undefined) return flow;
  const tscAssistanceInformationDownlink = { ...downlink, burstArrivalTime };
  return {
    ...flow,
    tscTrafficCharacteristics: { ...flow.tscTrafficCharacteristics, tscAssistanceInformationDownlink },
  };
}

function updated(qos: Xn.QoSFlowLevelQoSParameters, given: Ng.QosFlowParametersItem): Xn.QoSFlowLevelQoSParameters {
  const { nonDynamic, dynamic } = qos.qosCharacteristics;
  const budgets = {
    ...(given.cnPacketDelayBudgetDL !== undefined && { cnPacketDelayBudgetDownlink: given.cnPacketDelayBudgetDL }),
    ...(given.cnPacketDelayBudgetUL !== undefined && { cnPacketDelayBudgetUplink: given.cnPacketDelayBudgetUL }),
  };
  const SETS = 'AlternativeQoSParaSetList';
  const alternativeQoSParaSetList = toXnap(SETS, SETS, given.alternativeQoSParaSetList);
  return {
    ...qos,
    ...(nonDynamic && { qosCharacteristics: { nonDynamic: { ...nonDynamic, ...budgets } } }),
    ...(dynamic && { qosCharacteristics: { dynamic: { ...dynamic, ...budgets } } }),
    ...(qos.gbrQoSFlowInfo &&
      alternativeQoSParaSetList && { gbrQoSFlowInfo: { ...qos.gbrQoSFlowInfo, alternativeQoSParaSetList } }),
  };
}
