import { EMPTY_CONTAINER, smallestValue, withNgUp } from '@xnplane/lab';
import { admitHandover, earlyStatusTransferred, handOver, reportArrival, statusTransferred } from '@xnplane/mobility';
import { type HandoverRequest, ngap, type PDUSessionResourceSetupRequestTransfer, type Types } from '@xnplane/ngap';
import { modifyUe, plmnIdentity, transportAddress } from '@xnplane/ran';
import type { ConfigInput } from '@xnplane/settings';
import { ngHandoverRequest, upfTunnel } from '@xnplane/simulated-amf';
import {
  emergencySession,
  sampleConfig,
  sampleFlow,
  sampleSession,
  sampleUe,
  type UeRegistration,
} from '@xnplane/simulated-gnb';
import { describe, expect, it } from 'vitest';
import { ngapCgi, ngapNodeId } from '../values/values.ts';
import type { Container } from './handover-request.ts';
import { ngMessageSent } from './index.ts';

const CONTAINER = 'SourceNGRANNodeToTargetNGRANNodeTransparentContainer';
const smallest = <Name extends keyof Types>(name: Name) => smallestValue(ngap.schema, name) as Types[Name];
const [plmn, otherPlmn] = [plmnIdentity('001-01'), plmnIdentity('002-02')];
const FAR_CELL = `nr:001-01:${7 * 2 ** 14 + 1}`;
const amfUENGAPID = 77;
const proposed = { qosFlowIdentifier: 1, dlForwarding: 'dl-forwarding-proposed' } as const;
const ADMIT = { admit: true, rrcCommand: EMPTY_CONTAINER } as const;

interface Case {
  readonly cell?: object;
  readonly config?: Partial<ConfigInput>;
  readonly ue?: Partial<UeRegistration>;
  readonly container?: Partial<Container>;
  readonly ies?: Partial<HandoverRequest>;
  readonly transfer?: Partial<PDUSessionResourceSetupRequestTransfer>;
  readonly scripted?: { name: string }[];
}

async function requested({ cell, config, ue, container, ies, transfer, scripted = [] }: Case = {}) {
  const cells = sampleConfig(1).cells.map((own) => ({ ...own, ...cell }));
  const { lab, node, amf } = await withNgUp({ cells, ...config }, { scripted });
  const request = ngHandoverRequest(sampleUe(node.config, 'visitor', ue), {
    amfUENGAPID,
    cause: { misc: 'unspecified' },
    securityContext: smallest('SecurityContext'),
    sourceToTargetTransparentContainer: ngap.encodeType(CONTAINER, {
      ...smallest(CONTAINER),
      targetCellID: ngapCgi(node.cell()),
      ...container,
    }),
  });
  const pduSessionResourceSetupListHOReq = request.pduSessionResourceSetupListHOReq.map((item) => ({
    ...item,
    handoverRequestTransfer: { ...item.handoverRequestTransfer, ...transfer },
  }));
  amf.send('HandoverRequest', { ...request, pduSessionResourceSetupListHOReq, ...ies });
  return { lab, node, amf };
}

async function admitted(given: Case = {}) {
  const stage = await requested(given);
  const acknowledge = await stage.amf.expect('HandoverRequestAcknowledge');
  const [{ id: ue }] = await stage.node.ues();
  return { ...stage, acknowledge, ue, ids: { amfUENGAPID, ranUENGAPID: acknowledge.ranUENGAPID as number } };
}

async function arrived(given: Case = {}) {
  const stage = await admitted(given);
  await stage.node.run(reportArrival, { ue: stage.ue });
  const notify = await stage.amf.expect('HandoverNotify');
  const onXn = async () => {
    const peer = await stage.lab.peer(stage.node).setUp();
    void stage.node.run(handOver, { ue: stage.ue, cell: peer.cell() });
    return peer.expect('HandoverRequest');
  };
  const onNg = async () => {
    void stage.node.run(handOver, { ue: stage.ue, cell: FAR_CELL });
    return ngap.decodeType(CONTAINER, (await stage.amf.expect('HandoverRequired')).sourceToTargetTransparentContainer);
  };
  return { ...stage, notify, onXn, onNg };
}

const forSource = (bytes: Uint8Array) => ngap.decodeType('TargetNGRANNodeToSourceNGRANNodeTransparentContainer', bytes);
const forSourceOfFailure = (bytes: Uint8Array = new Uint8Array()) =>
  ngap.decodeType('TargetNGRANNodeToSourceNGRANNodeFailureTransparentContainer', bytes);

describe('what an NG handover brings', () => {
  const authorized = { vehicleUE: 'authorized' } as const;
  const rate = { ueSidelinkAggregateMaximumBitRate: 5 };
  const slice = { sNSSAI: { sst: 1 }, ueSliceMaximumBitRateDL: 8, ueSliceMaximumBitRateUL: 9 };
  const present = expect.anything();

  it.each<[string, Partial<HandoverRequest>, object, object]>([
    ['Masked IMEISV', { maskedIMEISV: new Uint8Array(8).fill(3) }, { maskedIMEISV: new Uint8Array(8).fill(3) }, {}],
    [
      'Mobility Restriction List',
      { mobilityRestrictionList: { servingPLMN: plmn, equivalentPLMNs: [otherPlmn] } },
      {},
      { mrl: { servingPLMN: plmn, equivalentPLMNs: [otherPlmn] } },
    ],
    [
      'UE Slice Maximum Bit Rate List',
      { ueSliceMaximumBitRateList: [slice] },
      {},
      { ueSliceMaximumBitRateList: [{ dlUESliceMBR: 8, ulUESliceMBR: 9 }] },
    ],
    [
      'Trace Activation',
      { traceActivation: smallest('TraceActivation') },
      { traceActivation: { traceDepth: 'minimum' } },
      {},
    ],
    [
      'IAB Authorized',
      { iabAuthorized: 'not-authorized' },
      { iabNodeIndication: 'true', iabAuthorizationStatus: 'not-authorized' },
      {},
    ],
    [
      'NR V2X Services Authorized',
      { nrv2xServicesAuthorized: authorized },
      { nrv2xServicesAuthorized: authorized },
      {},
    ],
    [
      'LTE V2X Services Authorized',
      { ltev2xServicesAuthorized: authorized },
      { ltev2xServicesAuthorized: authorized },
      {},
    ],
    [
      'NR sidelink AMBR',
      { nrueSidelinkAggregateMaximumBitrate: rate },
      {},
      { nrueSidelinkAggregateMaximumBitRate: rate },
    ],
    [
      'LTE sidelink AMBR',
      { lteueSidelinkAggregateMaximumBitrate: rate },
      {},
      { lteueSidelinkAggregateMaximumBitRate: rate },
    ],
    ['PC5 QoS Parameters', { pc5QoSParameters: smallest('PC5QoSParameters') }, { pc5QoSParameters: present }, {}],
    ['Management Based MDT PLMN List', { managementBasedMDTPLMNList: [plmn] }, {}, { mdtplmnList: [plmn] }],
    [
      'UE Radio Capability ID',
      { ueRadioCapabilityID: Uint8Array.of(4) },
      {},
      { ueRadioCapabilityID: Uint8Array.of(4) },
    ],
    [
      'Time Synchronisation Assistance',
      { timeSyncAssistanceInfo: { timeDistributionIndication: 'disabled' } },
      { timeSynchronizationAssistanceInformation: { timeDistributionIndication: 'disabled' } },
      {},
    ],
    [
      '5G ProSe Authorized',
      { fiveGProSeAuthorized: { fiveGProSeDirectDiscovery: 'authorized' } },
      { fiveGProSeAuthorized: { fiveGproSeDirectDiscovery: 'authorized' } },
      {},
    ],
    [
      '5G ProSe AMBR',
      { fiveGProSeUEPC5AggregateMaximumBitRate: rate },
      {},
      { fiveGProSeUEPC5AggregateMaximumBitRate: rate },
    ],
    [
      '5G ProSe PC5 QoS Parameters',
      { fiveGProSePC5QoSParameters: smallest('FiveGProSePC5QoSParameters') },
      { fiveGProSePC5QoSParameters: present },
      {},
    ],
  ])('8.4.2.2 %s is stored, and reaches the next Xn handover', async (_, ies, top, ueContextInfoHORequest) => {
    expect(await (await arrived({ ies })).onXn()).toMatchObject({ ...top, ueContextInfoHORequest });
  });

  it('8.4.2.2 stores the IEs that XnAP does not have', async () => {
    const ies = {
      coreNetworkAssistanceInformationForInactive: {
        ...smallest('CoreNetworkAssistanceInformationForInactive'),
        micoAllPLMN: 'true',
        pagingCauseIndicationForVoiceService: 'supported',
        peipsassistanceInformation: { cnsubgroupID: 2 },
      },
      rrcInactiveTransitionReportRequest: 'subsequent-state-transition-report',
      redirectionVoiceFallback: 'possible',
      srvccOperationPossible: 'possible',
      cemodeBrestricted: 'restricted',
      ueDifferentiationInfo: { periodicTime: 9 },
      ueUPCIoTSupport: 'supported',
      extendedConnectedTime: 3,
    } as const;
    expect(await (await admitted({ ies })).node.ues()).toMatchObject([{ fromAmf: ies }]);
    const restricted = { enhancedCoverageRestriction: 'restricted' } as const;
    expect(await (await admitted({ ies: restricted })).node.ues()).toMatchObject([{ fromAmf: restricted }]);
  });

  it('8.4.2.2 reports the RRC state until a later message of the AMF cancels that', async () => {
    const { node, amf, ue, ids } = await arrived({
      ies: {
        rrcInactiveTransitionReportRequest: 'subsequent-state-transition-report',
        srvccOperationPossible: 'possible',
        extendedConnectedTime: 3,
      },
    });
    await node.run(modifyUe, { ue, state: 'inactive', suspension: { iRnti: 1 } });
    expect((await amf.expect('RRCInactiveTransitionReport')).rrcState).toBe('inactive');
    amf.send('UEContextModificationRequest', {
      ...ids,
      rrcInactiveTransitionReportRequest: 'cancel-report',
      srvccOperationPossible: 'notPossible',
    });
    expect(await node.ues()).toMatchObject([
      { fromAmf: { srvccOperationPossible: 'notPossible', extendedConnectedTime: 3 } },
    ]);
    await node.run(modifyUe, { ue, state: 'connected' });
    await amf.expectSilence();
  });

  it.each([
    ['change-of-serve-cell', 'report-upon-change-of-serving-cell'],
    ['ue-presence-in-area-of-interest', 'report-UE-moving-presence-into-or-out-of-the-Area-of-Interest'],
    ['direct', undefined],
  ] as const)('8.4.2.2 location reporting for %s goes on as %s', async (eventType, expected) => {
    const areaOfInterest = {
      areaOfInterestTAIList: [{ tai: { plmnIdentity: plmn, tac: 5 } }],
      areaOfInterestCellList: [{ ngranCGI: ngapCgi('nr:001-01:9') }],
      areaOfInterestRANNodeList: [{ globalRANNodeID: ngapNodeId('ng-enb:001-01:4:20') }],
    };
    const areaOfInterestList = [{ areaOfInterest, locationReportingReferenceID: 3 }];
    const { onXn } = await arrived({
      ies: { locationReportingRequestType: { eventType, reportArea: 'cell', areaOfInterestList } },
    });
    expect((await onXn()).ueContextInfoHORequest.locationReportingInformation).toEqual(
      expected && {
        eventType: expected,
        reportArea: 'cell',
        areaOfInterest: [
          {
            listOfTAIsinAoI: [{ plmnIdentity: plmn, tac: 5 }],
            listOfCellsinAoI: [{ plmnIdentity: plmn, ngRanCellId: { nr: 9 } }],
            listOfRANNodesinAoI: [{ globalNGRANNodeID: { ngENB: { plmnId: plmn, enbId: { enbIDMacro: 4 } } } }],
            requestReferenceID: 3,
          },
        ],
      },
    );
  });

  it('8.4.2.2 keeps the area and the location information of MDT', async () => {
    const mdtConfigNR = {
      mdtActivation: 'immediate-MDT-only',
      areaScopeOfMDT: { snpnTAIBasedMDT: { snpntaiListforMDT: [{ tai: { plmnIdentity: plmn, tac: 5 }, nid: 6 }] } },
      mdtModeNr: { immediateMDTNr: { measurementsToActivate: 0, mdtLocationInfo: { mdtLocationInformation: 0x80 } } },
    } as const;
    const { onXn } = await arrived({
      ies: { traceActivation: { ...smallest('TraceActivation'), mdtConfiguration: { mdtConfigNR } } },
    });
    expect((await onXn()).traceActivation?.mdtConfiguration?.mdtConfigurationNR).toMatchObject({
      areaScopeOfMDTNR: { snpnTAIBasedMDT: { snpnTAIListforMDT: [{ plmnID: plmn, tac: 5, nid: 6 }] } },
      mdtModeNR: { immediateMDT: { mdtLocationInfo: 0x80 } },
    });
  });

  it('8.4.2.2 keeps QoS monitoring and redundancy for the next node', async () => {
    const qosFlowLevelQoSParameters = {
      ...sampleFlow(1).qosFlowLevelQoSParameters,
      qosMonitoringRequest: 'both',
      qosMonitoringReportingFrequency: 9,
    } as const;
    const { onXn, acknowledge } = await arrived({
      ue: { sessions: [sampleSession(1, { qosFlowsToBeSetupList: [{ qfi: 1, qosFlowLevelQoSParameters }] })] },
      transfer: { redundantULNGUUPTNLInformation: upfTunnel(8), redundantPDUSessionInformation: { rsn: 'v2' } },
    });
    expect(acknowledge.pduSessionResourceAdmittedList).toMatchObject([
      { handoverRequestAcknowledgeTransfer: { redundantDLNGUUPTNLInformation: present } },
    ]);
    expect((await onXn()).ueContextInfoHORequest.pduSessionResourcesToBeSetupList).toMatchObject([
      {
        qosFlowsToBeSetupList: [{ qosFlowLevelQoSParameters }],
        redundantULNGUTNLatUPF: { gtpTunnel: { gtpTeid: 8 } },
        redundantPDUSessionInformation: { rsn: 'v2' },
      },
    ]);
  });

  const qoe = {
    qoEReference: 7,
    serviceType: 'vR',
    measCollEntityIPAddress: transportAddress('127.0.0.5'),
    areaScopeOfQMC: { taBased: { taListforQMC: [3] } },
    qoEMeasurementStatus: 'ongoing',
    containerForAppLayerMeasConfig: Uint8Array.of(1),
    measConfigAppLayerID: 2,
    sliceSupportListQMC: [{ sNSSAI: { sst: 1 } }],
  } as const;

  it('8.4.2.2 passes the histories, the RFSP index and QoE measurements on to the next NG handover', async () => {
    const container = {
      indexToRFSP: 9,
      ueHistoryInformationFromTheUE: { nr: Uint8Array.of(5) },
      qmcConfigInfo: { ueAppLayerMeasInfoList: [{ ueAppLayerMeasConfigInfo: qoe }] },
    };
    const { node, onNg } = await arrived({ container });
    const own = {
      globalCellID: ngapCgi(node.cell()),
      hoCauseValue: { radioNetwork: 'handover-desirable-for-radio-reason' },
    };
    expect(await onNg()).toMatchObject({
      ...container,
      ueHistoryInformation: [{ lastVisitedCellInformation: { ngranCell: own } }, ...smallest('UEHistoryInformation')],
    });
  });

  it('8.4.2.2 stores the multicast sessions, and passes them on over Xn and over NG', async () => {
    const [active, idle] = [{ tmgi: 1 }, { tmgi: 2 }];
    const flows = smallest('MBSQoSFlowsToBeSetupList');
    const associatedMBSQosFlowSetupRequestList = [{ mbsQosFlowIdentifier: 9, associatedUnicastQosFlowIdentifier: 1 }];
    const given = {
      transfer: {
        mbsSessionSetupRequestList: [
          { mbsSessionID: active, associatedMBSQosFlowSetupRequestList },
          { mbsSessionID: idle },
        ],
      },
      container: {
        mbsActiveSessionInformationSourcetoTargetList: [{ mbsSessionID: active, mbsQoSFlowsToBeSetupList: flows }],
      },
    };
    const info = (await (await arrived(given)).onXn()).ueContextInfoHORequest;
    expect(info.mbsSessionInformationList).toEqual([
      { mbsSessionID: active, activeMBSSessioInformation: { mbsQoSFlowsToAddList: [present] } },
      { mbsSessionID: idle },
    ]);
    expect(info.pduSessionResourcesToBeSetupList[0]?.mbsSessionAssociatedInformation).toEqual([
      {
        mbsSessionID: active,
        associatedQoSFlowInfoList: [{ mbsQoSFlowIdentifier: 9, associatedUnicastQoSFlowIdentifier: 1 }],
      },
    ]);
    expect(await (await arrived(given)).onNg()).toMatchObject(given.container);
  });

  it('8.4.2.2 applies the restriction list to the next handover, unless a flow has an emergency ARP', async () => {
    const forbiddenAreaInformation = [{ plmnIdentity: plmn, forbiddenTACs: [1] }];
    const ies = { mobilityRestrictionList: { servingPLMN: plmn, forbiddenAreaInformation } };
    const { node, ue } = await arrived({ ies });
    expect(await node.run(handOver, { ue, cell: FAR_CELL })).toMatchObject({ code: 'not-allowed' });
    const exempt = await arrived({
      ies,
      config: { mobility: { emergencyArpLevels: [1] } },
      ue: { sessions: [emergencySession(1)] },
    });
    expect((await exempt.onNg()).targetCellID).toEqual(ngapCgi(FAR_CELL));
  });
});

describe('the restriction list of an NG handover', () => {
  it('8.4.2.2 limits the choice of a secondary node', async () => {
    const forbiddenAreaInformation = [{ plmnIdentity: plmn, forbiddenTACs: [1] }];
    const { lab, node, ue } = await arrived({
      ies: { mobilityRestrictionList: { servingPLMN: plmn, forbiddenAreaInformation } },
    });
    const peer = await lab.peer(node).setUp();
    const addition = { ue, neighbour: peer.name, sessions: [{ session: 1 }] };
    expect(await node.local.run({ name: 'addSecondary' }, addition)).toMatchObject({ code: 'not-allowed' });
  });
});

describe('the non-public networks of the target cell', () => {
  const member = (cag: number): Partial<HandoverRequest> => ({
    mobilityRestrictionList: {
      servingPLMN: plmn,
      equivalentPLMNs: [otherPlmn],
      npnMobilityInformation: {
        pniNPNMobilityInformation: {
          allowedPNINPIList: [
            { plmnIdentity: plmn, pniNPNRestricted: 'not-restricted', allowedCAGListPerPLMN: [cag] },
            { plmnIdentity: otherPlmn, pniNPNRestricted: 'not-restricted', allowedCAGListPerPLMN: [9] },
          ],
        },
      },
    },
  });
  const cell = { npn: [{ cags: [7] }, { plmn: '002-02', cags: [9] }] };

  it.each([
    ['no restriction list', {}],
    ['a CAG of an equivalent PLMN only', member(8)],
  ])('8.4.2.4 refuses a UE with %s, and names the CAGs of the cell', async (_, ies) => {
    const { node, amf } = await requested({ cell, ies });
    const failure = await amf.expect('HandoverFailure');
    expect(failure.cause).toEqual({ radioNetwork: 'npn-access-denied' });
    expect(forSourceOfFailure(failure.targettoSourceFailureTransparentContainer)).toEqual({
      cellCAGInformation: { ngranCGI: ngapCgi(node.cell()), cellCAGList: [7] },
    });
  });

  it.each([
    ['eps-to-5gs', { pniNPNAccessInformation: [7] }],
    ['intra5gs', undefined],
  ] as const)('8.4.2.2 gives NPN Access Information only for a UE from EPS (%s)', async (handoverType, expected) => {
    const { acknowledge } = await admitted({ cell, ies: { ...member(7), handoverType } });
    expect(acknowledge.npnAccessInformation).toEqual(expected);
  });

  it('8.4.3.2 gives the NID of the serving network', async () => {
    const npnMobilityInformation = { snpnMobilityInformation: { servingNID: 2 } };
    const { notify } = await arrived({
      cell: { npn: [{ nids: ['00000000001', '00000000002'] }] },
      ies: { mobilityRestrictionList: { servingPLMN: plmn, npnMobilityInformation } },
    });
    expect(notify.userLocationInformation?.userLocationInformationNR?.nid).toBe(2);
  });
});

describe("the target's answer", () => {
  // Masked IMEISV, Trace Activation, a transfer's Security Indication, and an id that no release has.
  const container = {
    ngapieSupportInformationRequestList: [34, 108, 138, 9999].map((ngapProtocolIEId) => ({ ngapProtocolIEId })),
  };
  const asking = {
    container,
    ies: { maskedIMEISV: new Uint8Array(8) },
    transfer: {
      securityIndication: {
        integrityProtectionIndication: 'not-needed',
        confidentialityProtectionIndication: 'preferred',
      },
    },
  } as const;
  const support = [
    [34, 'supported', 'present'],
    [108, 'supported', 'not-present'],
    [138, 'supported', 'present'],
    [9999, 'not-supported', 'not-present'],
  ];

  it('8.4.2.2 says which IEs are supported and present, and gives the security result', async () => {
    const { acknowledge } = await admitted(asking);
    expect(
      forSource(acknowledge.targetToSourceTransparentContainer).ngapieSupportInformationResponseList?.map(
        Object.values,
      ),
    ).toEqual(support);
    expect(acknowledge.pduSessionResourceAdmittedList?.[0]?.handoverRequestAcknowledgeTransfer.securityResult).toEqual({
      integrityProtectionResult: 'not-performed',
      confidentialityProtectionResult: 'performed',
    });
  });

  it.each(['rules', 'host'])('8.4.2.3 says which IEs are supported and present in a refusal by the %s', async (who) => {
    const config = who === 'rules' ? { capacity: { ues: 0 } } : {};
    const { node, amf } = await requested({ ...asking, config, scripted: [admitHandover] });
    if (who === 'host')
      await (await node.asked(admitHandover)).answer({ admit: false, cause: { misc: 'unspecified' } });
    const { targettoSourceFailureTransparentContainer: bytes } = await amf.expect('HandoverFailure');
    expect(forSourceOfFailure(bytes).ngapieSupportInformationResponseList?.map(Object.values)).toEqual(support);
  });

  it('8.4.2.2 gives a session tunnel for indirect forwarding from EPS', async () => {
    const { acknowledge } = await admitted({
      ue: { sessions: [sampleSession(1, { qosFlowsToBeSetupList: [{ ...sampleFlow(1), eRABID: 5 }] })] },
      ies: { handoverType: 'eps-to-5gs' },
      container: { eRABInformationList: [{ eRABID: 5, dlForwarding: proposed.dlForwarding }] },
    });
    expect(acknowledge.pduSessionResourceAdmittedList?.[0]?.handoverRequestAcknowledgeTransfer).toEqual({
      dlNGUUPTNLInformation: expect.anything(),
      dlForwardingUPTNLInformation: expect.anything(),
      qosFlowSetupResponseList: [{ qosFlowIdentifier: 1, dataForwardingAccepted: 'data-forwarding-accepted' }],
    });
  });

  it('8.4.2.2 shows the host the container, takes its IEs, and tells it what was sent', async () => {
    const sourceTNLAddrInfo = transportAddress('127.0.0.7');
    const pduSessionResourceInformationList = [
      { pduSessionID: 1, qosFlowInformationList: [{ ...proposed, sourceTNLAddrInfo }] },
    ];
    const { node, amf } = await requested({
      ue: { sessions: [sampleSession(1), sampleSession(2)] },
      container: { pduSessionResourceInformationList },
      scripted: [admitHandover],
    });
    const { payload, answer } = await node.asked(admitHandover);
    expect(payload.ngContainer).toMatchObject({ pduSessionResourceInformationList });
    const ies = { usedRSNInformation: { rsn: 'v1' }, dlNGUUPTNLInformation: upfTunnel(5) } as const;
    const containerIes = { directForwardingPathAvailability: 'direct-path-available' } as const;
    await answer({
      ...ADMIT,
      report: true,
      ng: { ies: { redCapIndication: 'redcap' }, containerIes, sessionIes: [{ session: 2, ies }] },
    });
    const acknowledge = await amf.expect('HandoverRequestAcknowledge');
    const [first, second] = acknowledge.pduSessionResourceAdmittedList ?? [];
    expect(acknowledge.redCapIndication).toBe('redcap');
    expect(first?.handoverRequestAcknowledgeTransfer).not.toHaveProperty('usedRSNInformation');
    expect(second?.handoverRequestAcknowledgeTransfer).toMatchObject(ies);
    expect(forSource(acknowledge.targetToSourceTransparentContainer)).toMatchObject(containerIes);
    expect(await node.heard(ngMessageSent)).toMatchObject([{ type: 'HandoverRequestAcknowledge', ies: acknowledge }]);
  });

  it.each([{ noSuchIe: 1 }, { usedRSNInformation: { rsn: 'v9' } }])(
    'takes no IE that a transfer cannot hold (%#)',
    (ies) => {
      expect(admitHandover.answer.safeParse({ ...ADMIT, ng: { sessionIes: [{ session: 1, ies }] } }).success).toBe(
        false,
      );
    },
  );
});

describe('DAPS at the target of an NG handover', () => {
  const count = { pdcpSN12: 5, hfnPDCPSN12: 6 };
  const earlyStatusTransferTransparentContainer = {
    procedureStage: {
      firstDlCount: {
        drbsSubjectToEarlyStatusTransfer: [{ drbID: 3, firstDLCOUNT: { drbStatusDL12: { dlCOUNTValue: count } } }],
      },
    },
  };

  it('8.4.10.2 gives the host the first COUNT, and then the status that follows the UE', async () => {
    const drb = {
      drbID: 3,
      associatedQosFlowList: [{ qosFlowIdentifier: 1 }],
      dapsRequestInfo: { dapsIndicator: 'daps-ho-required' },
    } as const;
    const pduSessionResourceInformationList = [
      { pduSessionID: 1, qosFlowInformationList: [proposed], drbsToQosFlowsMappingList: [drb] },
    ];
    const { node, amf, ue, ids } = await admitted({ container: { pduSessionResourceInformationList } });
    amf.send('DownlinkRANEarlyStatusTransfer', { ...ids, earlyStatusTransferTransparentContainer });
    expect(await node.heard(earlyStatusTransferred)).toEqual([
      {
        ue,
        stage: { firstDlCount: { drbsSubjectToEarlyStatusTransfer: [{ drbID: 3, dlCount: { count12bits: count } }] } },
      },
    ]);
    await node.run(reportArrival, { ue });
    amf.send('DownlinkRANStatusTransfer', { ...smallest('DownlinkRANStatusTransfer'), ...ids });
    expect(await node.heard(statusTransferred)).toMatchObject([{ during: 'daps' }]);
  });

  it('8.4.10.3 ignores an early status without a prepared handover', async () => {
    const { node, amf } = await withNgUp();
    for (const ids of [{ amfUENGAPID, ranUENGAPID: 9 }, (await amf.attach()).ids])
      amf.send('DownlinkRANEarlyStatusTransfer', { ...ids, earlyStatusTransferTransparentContainer });
    await amf.expectSilence();
    expect(await node.heard(earlyStatusTransferred)).toEqual([]);
  });
});
