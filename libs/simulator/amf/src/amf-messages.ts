/** What the simulated AMF says on behalf of an SMF. */

import { ngapCapabilities, ngapProtection, toNgap } from '@xnplane/ng';
import type * as Ng from '@xnplane/ngap';
import { ngap } from '@xnplane/ngap';
import { type Session, transportAddress } from '@xnplane/ran';
import type { UeRegistration } from '@xnplane/simulated-gnb';

/** The address of the made-up UPF. Nothing is ever sent to it. */
export const UPF_ADDRESS = '127.0.0.2';

export function upfTunnel(gtpTEID: number): Ng.UPTransportLayerInformation {
  return { gtpTunnel: { transportLayerAddress: transportAddress(UPF_ADDRESS), gtpTEID } };
}

export function allowedNssai({ sessions }: UeRegistration): Ng.AllowedNSSAI {
  const slices = new Map(sessions.map(({ sNSSAI }) => [`${sNSSAI.sst}:${sNSSAI.sd}`, { sNSSAI }]));
  return slices.size > 0 ? [...slices.values()].slice(0, 8) : [{ sNSSAI: { sst: 1 } }];
}

/** An SMF knows each session's AMBR. Where the UE's context has none, the UE's own AMBR stands in. */
function setupItem(
  { ambr }: UeRegistration,
  session: Session,
  sourceAddressId: number | undefined,
): Ng.PDUSessionResourceSetupItemHOReq {
  const AMBR = 'PDUSessionAggregateMaximumBitRate';
  const flows = toNgap('QoSFlowsToBeSetupList', 'QosFlowSetupRequestList', session.qosFlowsToBeSetupList) ?? [];
  const bytes = ngap.encodeType('TransportLayerAddress', transportAddress(UPF_ADDRESS));
  return {
    pduSessionID: session.pduSessionId,
    sNSSAI: session.sNSSAI,
    handoverRequestTransfer: {
      pduSessionAggregateMaximumBitRate: toNgap(
        AMBR,
        AMBR,
        session.pduSessionAMBR ?? { downlinkSessionAMBR: ambr.dlUEAMBR, uplinkSessionAMBR: ambr.ulUEAMBR },
      ),
      ulNGUUPTNLInformation: upfTunnel(session.ulNGUTNLatUPF.gtpTunnel?.gtpTeid ?? 0),
      pduSessionType: toNgap('PDUSessionType', 'PDUSessionType', session.pduSessionType) ?? 'ipv4',
      securityIndication: session.securityIndication && ngapProtection(session.securityIndication),
      qosFlowSetupRequestList: flows.map((flow) =>
        sourceAddressId === undefined
          ? flow
          : { ...flow, ieLayout: [{ id: sourceAddressId, criticality: 'ignore', bytes }] },
      ),
    },
  };
}

/** The HANDOVER REQUEST for a UE, from what its source said. With `sourceAddressId`, each flow names the UPF. */
export function ngHandoverRequest(
  ue: UeRegistration,
  rest: Pick<Ng.HandoverRequest, 'amfUENGAPID' | 'cause' | 'securityContext' | 'sourceToTargetTransparentContainer'>,
  sourceAddressId?: number,
): Ng.HandoverRequest {
  const RESTRICTIONS = 'MobilityRestrictionList';
  return {
    handoverType: 'intra5gs',
    ueAggregateMaximumBitRate: {
      ueAggregateMaximumBitRateDL: ue.ambr.dlUEAMBR,
      ueAggregateMaximumBitRateUL: ue.ambr.ulUEAMBR,
    },
    ueSecurityCapabilities: ngapCapabilities(ue.security.capabilities),
    pduSessionResourceSetupListHOReq: ue.sessions.map((session) => setupItem(ue, session, sourceAddressId)),
    allowedNSSAI: allowedNssai(ue),
    mobilityRestrictionList: toNgap(RESTRICTIONS, RESTRICTIONS, ue.stored?.mrl),
    guami: toNgap('GUAMI', 'GUAMI', ue.guami) as Ng.GUAMI,
    ...rest,
  };
}

/** The target's forwarding tunnels go to the source as they are. */
export function ngHandoverCommand(
  acknowledge: Ng.HandoverRequestAcknowledge,
): Omit<Ng.HandoverCommand, 'amfUENGAPID' | 'ranUENGAPID'> {
  return {
    handoverType: 'intra5gs',
    pduSessionResourceHandoverList: acknowledge.pduSessionResourceAdmittedList?.map((item) => {
      const transfer = item.handoverRequestAcknowledgeTransfer;
      const flows = transfer.qosFlowSetupResponseList.filter((flow) => flow.dataForwardingAccepted);
      return {
        pduSessionID: item.pduSessionID,
        handoverCommandTransfer: {
          dlForwardingUPTNLInformation: transfer.dlForwardingUPTNLInformation,
          qosFlowToBeForwardedList:
            flows.length > 0 ? flows.map(({ qosFlowIdentifier }) => ({ qosFlowIdentifier })) : undefined,
          dataForwardingResponseDRBList: transfer.dataForwardingResponseDRBList,
          qosFlowFailedToSetupList: transfer.qosFlowFailedToSetupList,
        },
      };
    }),
    pduSessionResourceToReleaseListHOCmd: acknowledge.pduSessionResourceFailedToSetupListHOAck?.map((item) => ({
      pduSessionID: item.pduSessionID,
      handoverPreparationUnsuccessfulTransfer: { cause: item.handoverResourceAllocationUnsuccessfulTransfer.cause },
    })),
    targetToSourceTransparentContainer: acknowledge.targetToSourceTransparentContainer,
  };
}
