import { targetCgi } from '@xnplane/ran';
import { sampleUe } from '@xnplane/simulated-gnb';
import type {
  HandoverRequest,
  HandoverRequestAcknowledge,
  SNStatusTransfer,
  UEContextInfoHORequest,
} from '@xnplane/xnap';
import type { LabNode } from './lab-node.ts';

/** A request that `node` admits, with the source id 7. */
export function aHandoverRequest(
  node: LabNode,
  changes: Partial<HandoverRequest> = {},
  context: Partial<UEContextInfoHORequest> = {},
): HandoverRequest {
  const ue = sampleUe(node.config, 'visitor');
  return {
    sourceNGRANnodeUEXnAPID: 7,
    cause: { radioNetwork: 'handover-desirable-for-radio-reasons' },
    targetCellGlobalID: targetCgi(node.cell()),
    guami: ue.guami,
    ueContextInfoHORequest: {
      ngCUEReference: ue.amfUeNgapId,
      cpTNLInfoSource: ue.amfAddress,
      ueSecurityCapabilities: ue.security.capabilities,
      securityInformation: { keyNGRANStar: new Uint8Array(32).fill(0xab), ncc: 2 },
      ueAMBR: ue.ambr,
      pduSessionResourcesToBeSetupList: ue.sessions,
      rrcContext: Uint8Array.of(0, 0),
      ...context,
    },
    ueHistoryInformation: [{ ngRANCell: Uint8Array.of(1) }],
    ...changes,
  };
}

const SSB = {
  ssbFreqInfo: 640_000,
  ssbSubcarrierSpacing: 'kHz30',
  ssbTransmitPower: 0,
  ssbPeriodicity: 'ms20',
  ssbHalfFrameOffset: 0,
  ssbSFNOffset: 0,
} as const;

/** Admits all of a request of any kind, under the target id 70. */
export function anAcknowledge(
  request: HandoverRequest,
  changes: Partial<HandoverRequestAcknowledge> = {},
): HandoverRequestAcknowledge {
  return {
    sourceNGRANnodeUEXnAPID: request.sourceNGRANnodeUEXnAPID,
    targetNGRANnodeUEXnAPID: 70,
    pduSessionResourcesAdmittedList: request.ueContextInfoHORequest.pduSessionResourcesToBeSetupList.map((session) => ({
      pduSessionId: session.pduSessionId,
      pduSessionResourceAdmittedInfo: {
        qosFlowsAdmittedList: session.qosFlowsToBeSetupList.map(({ qfi }) => ({ qfi })),
      },
    })),
    target2SourceNGRANnodeTranspContainer: Uint8Array.of(0, 0x10, 0),
    ...(request.choinformationReq && {
      choinformationAck: { requestedTargetCellGlobalID: request.targetCellGlobalID },
    }),
    ...(request.ltmHandoverInformationRequest && {
      ltmHandoverInformationRequestAcknowledge: {
        // The PCI that a `Peer` gives this cell.
        ssbInformation: [{ pci: 500 + ((request.targetCellGlobalID.nr?.nrCI ?? 0) % 2 ** 14), ssbConfig: SSB }],
        tciStateConfigurationList: Uint8Array.of(0, 0),
        ltmCandidateConfiguration: Uint8Array.of(0),
        ltmNoSecurityChangeID: 1,
      },
    }),
    ...changes,
  };
}

export function idsOf(acknowledge: HandoverRequestAcknowledge): {
  sourceNGRANnodeUEXnAPID: number;
  targetNGRANnodeUEXnAPID: number;
} {
  return {
    sourceNGRANnodeUEXnAPID: acknowledge.sourceNGRANnodeUEXnAPID ?? -1,
    targetNGRANnodeUEXnAPID: acknowledge.targetNGRANnodeUEXnAPID ?? -1,
  };
}

export function aStatusTransfer(acknowledge: HandoverRequestAcknowledge): SNStatusTransfer {
  const status = { pdcpSn12bits: { countValue: { pdcpSN12: 5, hfnPDCPSN12: 1 } } };
  return {
    ...idsOf(acknowledge),
    drbsSubjectToStatusTransferList: [{ drbID: 1, pdcpStatusTransferUL: status, pdcpStatusTransferDL: status }],
  };
}
