/** NGAP's HANDOVER REQUEST ACKNOWLEDGE, made from the one that the same admission gives on Xn. */
import type { Self } from '@xnplane/engine';
import type { Admitted } from '@xnplane/mobility';
import type * as Ng from '@xnplane/ngap';
import { ngap } from '@xnplane/ngap';
import { securityResult, type TunnelAllocator, type UeContext } from '@xnplane/ran';
import type { Outbound } from '@xnplane/signalling';
import type * as Xn from '@xnplane/xnap';
import { ngapCause } from '../values/causes.ts';
import { toNgap } from '../values/counterparts.ts';
import type { Offered } from './handover-request.ts';
import type { ForwardingSource } from './host-contract.ts';
import { downlinksOf, ngapTunnel } from './sessions.ts';
import { idsOf } from './state.ts';

interface AdmittedUe {
  readonly context: UeContext;
  readonly decision: Admitted;
  readonly offered: Offered;
  readonly ieSupport: Ng.NGAPIESupportInformationResponseList | undefined;
}

export function ngAcknowledge(
  self: Self,
  xn: Xn.HandoverRequestAcknowledge,
  { context, decision, offered, ieSupport }: AdmittedUe,
  downlinks: TunnelAllocator,
  forwarding: TunnelAllocator,
): Outbound<'ngap:HandoverRequestAcknowledge'> {
  const admitted = xn.pduSessionResourcesAdmittedList ?? [];
  const transferOf = (item: Xn.PDUSessionResourcesAdmittedItem): Ng.HandoverRequestAcknowledgeTransfer => {
    const session = context.sessions.find(({ pduSessionId }) => pduSessionId === item.pduSessionId);
    const own = decision.downlinks?.find((downlink) => downlink.session === item.pduSessionId)?.tunnel;
    const asks = session?.securityIndication;
    const given = decision.ng?.sessionIes?.find((one) => one.session === item.pduSessionId)?.ies;
    return {
      securityResult: asks && securityResult(self, asks, context.security.algorithms),
      pduSetbasedHandlingIndicator: xn.pduSetbasedHandlingIndicator,
      ...flowsOf(item, offered, forwarding),
      ...given,
      ...downlinksOf(session, own, given, downlinks),
    };
  };
  // NGAP says once what XnAP says for each session.
  const isDirect = decision.sessionIes?.some(({ ies }) => ies.directForwardingPathAvailability);
  return {
    npnAccessInformation: offered.cags && { pniNPNAccessInformation: offered.cags },
    pduSessionResourceAdmittedList: admitted.map((item) => ({
      pduSessionID: item.pduSessionId,
      handoverRequestAcknowledgeTransfer: transferOf(item),
    })),
    pduSessionResourceFailedToSetupListHOAck: xn.pduSessionResourcesNotAdmittedList?.map((item) => ({
      pduSessionID: item.pduSessionId,
      handoverResourceAllocationUnsuccessfulTransfer: { cause: ngapCause(item.cause) },
    })),
    targetToSourceTransparentContainer: ngap.encodeType('TargetNGRANNodeToSourceNGRANNodeTransparentContainer', {
      rrcContainer: decision.rrcCommand,
      dapsResponseInfoList: xn.dapsResponseInfoList?.map(({ drbID, dapsResponseIndicator: answer }) => ({
        drbID,
        dapsResponseInfo: {
          dapsresponseindicator: answer === 'daps-HO-accepted' ? 'daps-ho-accepted' : 'daps-ho-not-accepted',
        },
      })),
      directForwardingPathAvailability: isDirect ? 'direct-path-available' : undefined,
      ngapieSupportInformationResponseList: ieSupport,
      ...decision.ng?.containerIes,
    }),
    ...decision.ng?.ies,
    ...idsOf(self),
  };
}

/** 8.4.2.3, 8.4.2.4: what a HANDOVER FAILURE tells the source beside its cause. */
export function failureContainer(
  contents: Ng.TargetNGRANNodeToSourceNGRANNodeFailureTransparentContainer,
): Uint8Array | undefined {
  return (
    (contents.cellCAGInformation ?? contents.ngapieSupportInformationResponseList) &&
    ngap.encodeType('TargetNGRANNodeToSourceNGRANNodeFailureTransparentContainer', contents)
  );
}

/** The addresses that the request named, for the flows whose forwarding is accepted. */
export function forwardingSources(xn: Xn.HandoverRequestAcknowledge, offered: Offered): ForwardingSource[] {
  return offered.sources.filter(({ session, flow }) => {
    const item = xn.pduSessionResourcesAdmittedList?.find(({ pduSessionId }) => pduSessionId === session);
    return item && isForwarded(item, flow);
  });
}

function isForwarded(
  { pduSessionResourceAdmittedInfo: info }: Xn.PDUSessionResourcesAdmittedItem,
  flow: number,
): boolean {
  const accepted = info.dataForwardingInfoFromTarget?.qosFlowsAcceptedForDataForwardingList ?? [];
  return accepted.some(({ qosFlowIdentifier }) => qosFlowIdentifier === flow);
}

/** 8.4.2.2: the result for each flow, and the tunnels for what is forwarded. */
function flowsOf(
  item: Xn.PDUSessionResourcesAdmittedItem,
  offered: Offered,
  tunnels: TunnelAllocator,
): Omit<Ng.HandoverRequestAcknowledgeTransfer, 'dlNGUUPTNLInformation'> {
  const {
    qosFlowsAdmittedList,
    qosFlowsNotAdmittedList,
    dataForwardingInfoFromTarget: accepted,
  } = item.pduSessionResourceAdmittedInfo;
  const forwarded = offered.flows.filter(
    ({ session, flow }) => session === item.pduSessionId && isForwarded(item, flow),
  );
  const eRabs = [...new Set(forwarded.flatMap(({ eRab }) => eRab ?? []))];
  const bySession = forwarded.length > 0 && eRabs.length === 0;
  return {
    qosFlowSetupResponseList: qosFlowsAdmittedList.map(({ qfi, currentQoSParaSetIndex }) => ({
      qosFlowIdentifier: qfi,
      dataForwardingAccepted: forwarded.some(({ flow }) => flow === qfi) ? 'data-forwarding-accepted' : undefined,
      currentQoSParaSetIndex,
    })),
    qosFlowFailedToSetupList: qosFlowsNotAdmittedList?.map(({ qfi, cause }) => ({
      qosFlowIdentifier: qfi,
      cause: ngapCause(cause),
    })),
    dlForwardingUPTNLInformation: bySession ? ngapTunnel(accepted?.pduSessionLevelDLDataForwardingInfo) : undefined,
    ulForwardingUPTNLInformation: ngapTunnel(accepted?.pduSessionLevelULDataForwardingInfo),
    dataForwardingResponseDRBList: toNgap(
      'DataForwardingResponseDRBItemList',
      'DataForwardingResponseDRBList',
      accepted?.dataForwardingResponseDRBItemList,
    ),
    dataForwardingResponseERABList:
      eRabs.length > 0
        ? eRabs.map((eRABID) => ({ eRABID, dlForwardingUPTNLInformation: ngapTunnel(tunnels.allocate()) }))
        : undefined,
  };
}
