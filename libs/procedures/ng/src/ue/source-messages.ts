/** HANDOVER REQUIRED from the host's contribution, and HANDOVER COMMAND in the form that the host knows from Xn. */
import type { Self } from '@xnplane/engine';
import { type Offer, qmcOfSecondary, sessionsToSend } from '@xnplane/mobility';
import type * as Ng from '@xnplane/ngap';
import { ngap } from '@xnplane/ngap';
import { historyOnLeaving, plmnIdentity, transportAddress, type UeContext } from '@xnplane/ran';
import type { Outbound } from '@xnplane/signalling';
import type * as Xn from '@xnplane/xnap';
import { ngapCause, xnapCause } from '../values/causes.ts';
import { toNgap, toXnap } from '../values/counterparts.ts';
import { ngapCgi, ngapHistory, ngapNodeId } from '../values/values.ts';
import type { NgContribution } from './host-contract.ts';
import { activeMulticast } from './multicast.ts';
import { xnapTunnel } from './sessions.ts';
import { type Departure, idsOf } from './state.ts';

export function handoverRequired(
  self: Self,
  ue: UeContext,
  to: Departure,
  host: NgContribution,
): Outbound<'ngap:HandoverRequired'> {
  const direct = host.directForwarding ? 'direct-path-available' : undefined;
  const proposed = direct && self.config.proposals.sourceTransportLayerAddress;
  const ownAddress = proposed && transportAddress(self.config.userPlane.address);
  const offers = (host.forwarding ?? []).map((offer) => sessionInformation(offer, ownAddress));
  const [FROM_UE, QMC] = ['UEHistoryInformationFromTheUE', 'QMCConfigInfo'] as const;
  return {
    handoverType: 'intra5gs',
    cause: ngapCause(to.cause),
    targetID: {
      targetRANNodeID: {
        globalRANNodeID: ngapNodeId(to.node),
        selectedTAI: { plmnIdentity: to.plmn ?? plmnIdentity(to.cell.split(':')[1] as string), tac: to.tac },
        selectedTargetSNPNIdentity: to.nid,
      },
    },
    directForwardingPathAvailability: direct,
    pduSessionResourceListHORqd: sessionsToSend(ue).map(({ pduSessionId }) => ({
      pduSessionID: pduSessionId,
      handoverRequiredTransfer: {
        directForwardingPathAvailability: direct,
        ...host.sessionIes?.find(({ session }) => session === pduSessionId)?.ies,
      },
    })),
    sourceToTargetTransparentContainer: ngap.encodeType('SourceNGRANNodeToTargetNGRANNodeTransparentContainer', {
      rrcContainer: host.rrcContext,
      pduSessionResourceInformationList: offers.length > 0 ? offers : undefined,
      targetCellID: ngapCgi(to.cell),
      indexToRFSP: ue.stored.indexToRatFrequencySelectionPriority,
      ueHistoryInformation: ngapHistory(historyOnLeaving(ue, self.now, to.cause)),
      ueHistoryInformationFromTheUE: toNgap(FROM_UE, FROM_UE, ue.stored.ueHistoryInformationFromTheUE),
      mbsActiveSessionInformationSourcetoTargetList: activeMulticast(ue.stored.mbsSessionInformationList),
      qmcConfigInfo: toNgap(QMC, QMC, ue.stored.qmcConfigInfo),
      sourceSNToTargetSNQMCInfo: toNgap(QMC, QMC, qmcOfSecondary(self, ue.id)),
      ...host.containerIes,
    }),
    ...host.ies,
    ...idsOf(self),
  };
}

function sessionInformation(
  { session, offer }: Offer,
  ownAddress: Ng.TransportLayerAddress | undefined,
): Ng.PDUSessionResourceInformationItem {
  return {
    pduSessionID: session,
    qosFlowInformationList: offer.qosFlowsToBeForwarded.map((flow) => ({
      qosFlowIdentifier: flow.qosFlowIdentifier,
      dlForwarding: 'dl-forwarding-proposed',
      ulForwarding: flow.ulForwardingProposal,
      sourceTNLAddrInfo: flow.sourceDLForwardingIPAddress ?? ownAddress,
      sourceNodeTNLAddrInfo: flow.sourceNodeDLForwardingIPAddress,
    })),
    drbsToQosFlowsMappingList: offer.sourceDRBtoQoSFlowMapping?.map(({ drbID, qosFlowsList, dapsRequestInfo }) => ({
      drbID,
      dapsRequestInfo: dapsRequestInfo && { dapsIndicator: 'daps-ho-required' },
      associatedQosFlowList: qosFlowsList.map(({ qfi, qosFlowMappingIndication }) => ({
        qosFlowIdentifier: qfi,
        qosFlowMappingIndication,
      })),
    })),
  };
}

export function acknowledgeOf(
  ue: UeContext,
  command: Ng.HandoverCommand,
  container: Ng.TargetNGRANNodeToSourceNGRANNodeTransparentContainer,
): Xn.HandoverRequestAcknowledge {
  const released = command.pduSessionResourceToReleaseListHOCmd;
  const admitted = ue.sessions.filter(
    (session) => !released?.some((item) => item.pduSessionID === session.pduSessionId),
  );
  return {
    pduSessionResourcesAdmittedList: admitted.map(({ pduSessionId, qosFlowsToBeSetupList }) => {
      const item = command.pduSessionResourceHandoverList?.find(({ pduSessionID }) => pduSessionID === pduSessionId);
      const qfis = qosFlowsToBeSetupList.map(({ qfi }) => qfi);
      return { pduSessionId, pduSessionResourceAdmittedInfo: admittedInfo(qfis, item?.handoverCommandTransfer ?? {}) };
    }),
    pduSessionResourcesNotAdmittedList: released?.map((item) => ({
      pduSessionId: item.pduSessionID,
      cause: xnapCause(item.handoverPreparationUnsuccessfulTransfer.cause),
    })),
    target2SourceNGRANnodeTranspContainer: container.rrcContainer,
    dapsResponseInfoList: container.dapsResponseInfoList?.map(
      ({ drbID, dapsResponseInfo: { dapsresponseindicator: answer } }) => ({
        drbID,
        dapsResponseIndicator: answer === 'daps-ho-accepted' ? 'daps-HO-accepted' : 'daps-HO-not-accepted',
      }),
    ),
  };
}

function admittedInfo(
  qfis: readonly number[],
  transfer: Ng.HandoverCommandTransfer,
): Xn.PDUSessionResourceAdmittedInfo {
  const failed = transfer.qosFlowFailedToSetupList?.map((item) => ({
    qfi: item.qosFlowIdentifier,
    cause: xnapCause(item.cause),
  }));
  const {
    qosFlowToBeForwardedList: flows,
    dataForwardingResponseDRBList: drbs,
    ulForwardingUPTNLInformation: ul,
  } = transfer;
  return {
    qosFlowsAdmittedList: qfis.filter((qfi) => !failed?.some((item) => item.qfi === qfi)).map((qfi) => ({ qfi })),
    qosFlowsNotAdmittedList: failed,
    dataForwardingInfoFromTarget: (flows ?? drbs ?? ul) && {
      qosFlowsAcceptedForDataForwardingList: flows ?? [],
      pduSessionLevelDLDataForwardingInfo: xnapTunnel(transfer.dlForwardingUPTNLInformation),
      pduSessionLevelULDataForwardingInfo: xnapTunnel(ul),
      dataForwardingResponseDRBItemList: toXnap(
        'DataForwardingResponseDRBList',
        'DataForwardingResponseDRBItemList',
        drbs,
      ),
    },
  };
}
