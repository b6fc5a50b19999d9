import { bitString, propertyTypes, resolve, type SequenceType } from '@xnplane/aper';
import { aHandoverRequest, aStatusTransfer, smallestValue, withNgUp, withXnUp } from '@xnplane/lab';
import { ngap } from '@xnplane/ngap';
import { modifyUe, plmnIdentity, targetCgi } from '@xnplane/ran';
import type { ConfigInput } from '@xnplane/settings';
import { sampleFlow, sampleSession, sampleTrace } from '@xnplane/simulated-gnb';
import {
  type HandoverRequest,
  type MBSSessionInformationItem,
  type NRCGI,
  type Types,
  type UEContextInfoHORequest,
  xnap,
} from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { admitHandover, handOver, prepareConditionalHandover, prepareLtmCandidate } from '../index.ts';

const [HOME, OTHER] = [plmnIdentity('001-01'), plmnIdentity('001-02')];

/** The smallest value of each IE named. */
function some<Holder extends keyof Types>(holder: Holder, ...keys: (keyof Types[Holder] & string)[]) {
  const types = propertyTypes(xnap.schema, resolve(xnap.schema, holder) as SequenceType);
  const entries = keys.map((key) => [key, smallestValue(xnap.schema, types.get(key) ?? key)]);
  return Object.fromEntries(entries) as Partial<Types[Holder]>;
}

/** A UE comes from the peer, and can be sent back to it. */
async function arrived(
  request: Partial<HandoverRequest>,
  context: Partial<UEContextInfoHORequest> = {},
  config: Partial<ConfigInput> = {},
) {
  const { lab, node, peer } = await withXnUp(config);
  peer.send('HandoverRequest', aHandoverRequest(node, request, context));
  peer.send('SNStatusTransfer', aStatusTransfer(await peer.expect('HandoverRequestAcknowledge')));
  await peer.expect('UEContextRelease');
  const ue = (await node.ues())[0]?.id ?? '';
  const onward = () => {
    void node.run(handOver, { ue, cell: peer.cell() });
    return peer.expect('HandoverRequest');
  };
  return { lab, node, peer, ue, onward };
}

describe('what a target stores and passes on', () => {
  it.each([
    'traceActivation',
    'maskedIMEISV',
    'ueHistoryInformationFromTheUE',
    'nrv2xServicesAuthorized',
    'ltev2xServicesAuthorized',
    'pc5QoSParameters',
    'nra2xServicesAuthorized',
    'ltea2xServicesAuthorized',
    'a2xpc5QoSParameters',
    'fiveGProSeAuthorized',
    'fiveGProSePC5QoSParameters',
    'slPositioningRangingServicesInfo',
    'aerialUESubscriptionInformation',
    'iabNodeIndication',
    'iabAuthorizationStatus',
    'mobileIABAuthorizationStatus',
    'timeSynchronizationAssistanceInformation',
    'qmcConfigInfo',
  ] as const)('8.2.1.2 stores %s of the request, and gives it to the next target', async (key) => {
    const ies = some('HandoverRequest', key);
    const { node, onward } = await arrived(ies);
    expect((await node.ues())[0]?.stored).toEqual(ies);
    expect((await onward())[key]).toEqual(ies[key]);
  });

  it.each([
    'indexToRatFrequencySelectionPriority',
    'locationReportingInformation',
    'mrl',
    'fiveGCMobilityRestrictionListContainer',
    'mdtplmnList',
    'ueRadioCapabilityID',
    'mbsSessionInformationList',
    'ueSliceMaximumBitRateList',
    'nrueSidelinkAggregateMaximumBitRate',
    'lteueSidelinkAggregateMaximumBitRate',
    'nra2xuepc5AggregateMaximumBitRate',
    'ltea2xuepc5AggregateMaximumBitRate',
    'fiveGProSeUEPC5AggregateMaximumBitRate',
  ] as const)('8.2.1.2 stores %s of the UE context, and gives it to the next target', async (key) => {
    const ies = key === 'mrl' ? { mrl: { servingPLMN: HOME } } : some('UEContextInfoHORequest', key);
    const { node, onward } = await arrived({}, ies);
    expect((await node.ues())[0]?.stored).toEqual(ies);
    expect((await onward()).ueContextInfoHORequest[key]).toEqual(ies[key]);
  });

  it('8.2.1.2 stores every lasting IE of a session and of its flows, and gives them to the next target', async () => {
    const qosFlowLevelQoSParameters = {
      ...sampleFlow(2, 1).qosFlowLevelQoSParameters,
      ...some('QoSFlowLevelQoSParameters', 'qosMonitoringRequest', 'qosMonitoringReportingFrequency'),
      ...some('QoSFlowLevelQoSParameters', 'pduSetQoSParameters', 'mmsid', 'indicationOfBitrateAdaptation'),
      gbrQoSFlowInfo: {
        maxFlowBitRateDL: 2,
        maxFlowBitRateUL: 2,
        guaranteedFlowBitRateDL: 1,
        guaranteedFlowBitRateUL: 1,
        monitoringRequestonAvailableBitrate: {
          monitoringRequest: 'stop' as const,
        },
      },
    };
    const flow = {
      ...some('QoSFlowsToBeSetupItem', 'eRABID', 'tscTrafficCharacteristics', 'redundantQoSFlowIndicator'),
      ...some('QoSFlowsToBeSetupItem', 'ecnMarkingorCongestionInformationReportingRequest'),
      qfi: 2,
      qosFlowLevelQoSParameters,
    };
    const ITEM = 'PDUSessionResourcesToBeSetupItem';
    const session = sampleSession(1, {
      ...some(ITEM, 'pduSessionAMBR', 'pduSessionNetworkInstance', 'pduSessionCommonNetworkInstance'),
      ...some(ITEM, 'additionalULNGUTNLatUPFList', 'redundantULNGUTNLatUPF', 'additionalRedundantULNGUTNLatUPFList'),
      ...some(ITEM, 'redundantCommonNetworkInstance', 'redundantPDUSessionInformation'),
      securityIndication: {
        integrityProtectionIndication: 'required',
        confidentialityProtectionIndication: 'preferred',
        maximumIPdatarate: { maxIPrateUL: 'bitrate64kbs' },
      },
      qosFlowsToBeSetupList: [sampleFlow(1), flow],
    });
    const { node, onward } = await arrived({}, { pduSessionResourcesToBeSetupList: [session] });
    expect((await node.ues())[0]?.sessions).toEqual([session]);
    expect((await onward()).ueContextInfoHORequest.pduSessionResourcesToBeSetupList).toMatchObject([session]);
  });

  it('8.2.1.2 stores an MDT configuration whole, also where it has no part for the RAT of this node', async () => {
    const mdtConfiguration = some('MDTConfiguration', 'mdtConfigurationEUTRA', 'mnOnlyMDTCollection');
    const traceActivation = { ...sampleTrace(1), mdtConfiguration };
    const { node, onward } = await arrived({ traceActivation });
    expect((await node.ues())[0]?.stored).toEqual({ traceActivation });
    expect((await onward()).traceActivation).toEqual(traceActivation);
  });

  it('8.2.1.2 puts its own cell, the time in it and the cause on top of the history', async () => {
    const { lab, node, onward } = await arrived({});
    await lab.advance(12_300);
    const [own, ...earlier] = (await onward()).ueHistoryInformation ?? [];
    expect(earlier).toEqual(aHandoverRequest(node).ueHistoryInformation);
    expect(ngap.decodeType('LastVisitedNGRANCellInformation', own?.ngRANCell as Uint8Array)).toMatchObject({
      globalCellID: { nrCGI: { nrCellIdentity: targetCgi(node.cell()).nr?.nrCI } },
      timeUEStayedInCell: 12,
      timeUEStayedInCellEnhancedGranularity: 123,
      hoCauseValue: { radioNetwork: 'handover-desirable-for-radio-reason' },
    });
  });
});

describe('what ends with one handover', () => {
  it.each([
    'mobilityInformation',
    'ueContextRefAtSNHORequest',
    'dllbtFailureInformationRequest',
    'cellBasedUETrajectoryPrediction',
    'dataCollectionID',
    'candidateRelayUEInfoList',
    'sourceSNToTargetSNQMCInfo',
    'earlySyncInformationRequest',
    'noPDUSessionIndication',
  ] as const)('8.2.1.2 does not pass on %s', async (key) => {
    const { node, onward } = await arrived(some('HandoverRequest', key));
    expect((await node.ues())[0]?.stored).toEqual({});
    expect(await onward()).not.toHaveProperty(key);
  });

  const { mbsSessionID } = smallestValue(xnap.schema, 'MBSSessionInformationItem') as MBSSessionInformationItem;
  const active = {
    mbsQoSFlowsToAddList: smallestValue(xnap.schema, 'MBSQoSFlowsToAddList') as Types['MBSQoSFlowsToAddList'],
  };
  const mbsMappingandDataForwardingRequestInfofromSource = [
    { mrbID: 1, mbsQoSFlowList: [0], mrbProgressInformation: { pdcpSN12: 77 } },
  ];
  const multicast = {
    mbsSessionID,
    mbsAreaSessionID: 4,
    activeMBSSessioInformation: { ...active, mbsMappingandDataForwardingRequestInfofromSource },
  };

  it("8.2.1.2 gives the host the source's MRBs and their progress", async () => {
    const { node, peer } = await withXnUp({ host: 'grpc' });
    peer.send('HandoverRequest', aHandoverRequest(node, {}, { mbsSessionInformationList: [multicast] }));
    const { request } = (await node.asked(admitHandover)).payload;
    expect(request.ueContextInfoHORequest.mbsSessionInformationList).toEqual([multicast]);
  });

  it.each([handOver, prepareConditionalHandover, prepareLtmCandidate])(
    "8.2.1.2 passes on a multicast session without the last source's MRBs, progress and area ($name)",
    async (command) => {
      const { node, peer, ue } = await arrived({}, { mbsSessionInformationList: [multicast] });
      void node.run(command as typeof handOver, { ue, cell: peer.cell() });
      expect((await peer.expect('HandoverRequest')).ueContextInfoHORequest.mbsSessionInformationList).toEqual([
        { mbsSessionID, activeMBSSessioInformation: active },
      ]);
    },
  );

  it.each([
    ['cell', { mbsServiceAreaCellList: [targetCgi('nr:001-01:16385').nr as NRCGI] }],
    ['tracking area', { mbsServiceAreaTAIList: [{ plmnID: HOME, tac: 1 }] }],
  ])('9.2.1.36 names the MBS area session that holds its own %s', async (_, mbsServiceAreaInformation) => {
    const locationdependent = [
      { mbsAreaSessionID: 4, mbsServiceAreaInformation: { mbsServiceAreaTAIList: [{ plmnID: HOME, tac: 9 }] } },
      { mbsAreaSessionID: 5, mbsServiceAreaInformation },
    ];
    const session = { ...multicast, activeMBSSessioInformation: { ...active, mbsServiceArea: { locationdependent } } };
    const { onward } = await arrived({}, { mbsSessionInformationList: [session] });
    expect((await onward()).ueContextInfoHORequest.mbsSessionInformationList).toEqual([
      { ...session, mbsAreaSessionID: 5 },
    ]);
  });

  it("8.2.1.2 passes on neither the source's tunnel and offer, nor a multicast flow's tie to a refused flow", async () => {
    const tied = (...qfis: number[]) => [
      {
        mbsSessionID,
        associatedQoSFlowInfoList: qfis.map((qfi) => ({
          mbsQoSFlowIdentifier: qfi,
          associatedUnicastQoSFlowIdentifier: qfi,
        })),
      },
    ];
    const session = {
      ...sampleSession(1, { qosFlowsToBeSetupList: [sampleFlow(1), sampleFlow(2, 1)] }),
      ...some('PDUSessionResourcesToBeSetupItem', 'sourceDLNGUTNLInformation', 'dataforwardinginfofromSource'),
      mbsSessionAssociatedInformation: tied(1, 2),
    };
    const { node } = await arrived({}, { pduSessionResourcesToBeSetupList: [session] });
    expect((await node.ues())[0]?.sessions).toEqual([sampleSession(1, { mbsSessionAssociatedInformation: tied(1) })]);
  });
});

describe('the 5GC Mobility Restriction List Container', () => {
  const ratRestrictions = [{ plmnIdentity: HOME, ratRestrictionInformation: bitString(0x40, 8) }];
  const context = {
    mrl: { servingPLMN: HOME, equivalentPLMNs: [OTHER] },
    fiveGCMobilityRestrictionListContainer: ngap
      .encodeType('MobilityRestrictionList', {
        servingPLMN: OTHER,
        equivalentPLMNs: [HOME],
        ratRestrictions,
        serviceAreaInformation: [{ plmnIdentity: OTHER, allowedTACs: [5] }],
      })
      .slice(),
  };

  it("8.2.1.2 restores the restrictions that Xn's list has lost, but not the serving PLMN", async () => {
    const { node, peer, ue } = await arrived({}, context);
    expect((await node.ues())[0]?.stored.mrl).toEqual({
      ...context.mrl,
      ratRestrictions,
      serviceAreaInformation: [{ plmnIdentity: OTHER, allowedTACsServiceArea: [5] }],
    });
    expect(await node.run(handOver, { ue, cell: peer.cell() })).toMatchObject({ code: 'not-allowed' });
  });

  it('8.2.1.3 keeps a UE that may use closed access groups only out of a public cell', async () => {
    const { node, peer } = await withXnUp();
    const allowedPNINPIList = [
      { plmnIdentity: HOME, pniNPNRestricted: 'restricted', allowedCAGListPerPLMN: [5] },
    ] as const;
    const fiveGCMobilityRestrictionListContainer = ngap
      .encodeType('MobilityRestrictionList', {
        servingPLMN: HOME,
        npnMobilityInformation: { pniNPNMobilityInformation: { allowedPNINPIList } },
      })
      .slice();
    peer.send(
      'HandoverRequest',
      aHandoverRequest(node, {}, { mrl: context.mrl, fiveGCMobilityRestrictionListContainer }),
    );
    expect((await peer.expect('HandoverPreparationFailure')).cause).toEqual({ radioNetwork: 'npn-access-denied' });
  });

  it('8.2.1.2 is not passed on once the list has been replaced', async () => {
    const { node, ue, onward } = await arrived({}, context);
    await node.run(modifyUe, { ue, cRnti: 5 });
    expect((await node.ues())[0]?.stored).toHaveProperty('fiveGCMobilityRestrictionListContainer');
    await node.run(modifyUe, { ue, stored: { mrl: { servingPLMN: HOME } } });
    expect((await onward()).ueContextInfoHORequest).not.toHaveProperty('fiveGCMobilityRestrictionListContainer');
  });
});

describe('the PLMN that serves the UE', () => {
  const cell = { id: 1, pci: 11, tac: 1, arfcn: 640_000, band: 78, duplex: 'tdd', prbs: 106 } as const;
  const shared = { cells: [{ ...cell, plmns: ['001-01', '001-02'] }] };

  it.each([
    [OTHER, true],
    [HOME, false],
  ])('8.2.1.4 decides on management based MDT in a shared cell (%i: %s)', async (listed, managementMdt) => {
    const { node, peer } = await withXnUp({ ...shared, host: 'grpc' });
    peer.send('HandoverRequest', aHandoverRequest(node, {}, { mrl: { servingPLMN: OTHER }, mdtplmnList: [listed] }));
    expect((await node.asked(admitHandover)).payload).toMatchObject({ managementMdt });
  });

  it('8.2.1.2 is the equivalent one, where the cell does not broadcast the one that the source named', async () => {
    const { node } = await arrived({}, { mrl: { servingPLMN: OTHER, equivalentPLMNs: [HOME] } });
    expect((await node.ues())[0]?.stored.mrl).toEqual({ servingPLMN: HOME, equivalentPLMNs: [OTHER] });
  });
});

it('8.2.1.2 takes a mobile IAB node without a session, and hands it on', async () => {
  const ies = { mobileIABAuthorizationStatus: 'authorized', noPDUSessionIndication: 'true' } as const;
  const { node, onward } = await arrived(ies);
  expect((await node.ues())[0]?.sessions).toEqual([]);
  expect(await onward()).toMatchObject(ies);
});

it('8.2.1.2 tells the core which alternative QoS it has admitted', async () => {
  const { lab, node, amf } = await withNgUp({ mobility: { simulatedFlowBitRate: 200 } });
  const peer = await lab.peer(node).setUp();
  const rate = (bits: number) => ({ guaranteedFlowBitRateDL: bits, guaranteedFlowBitRateUL: bits });
  const gbrQoSFlowInfo = {
    maxFlowBitRateDL: 500,
    maxFlowBitRateUL: 500,
    ...rate(500),
    notificationControl: 'notification-requested',
    alternativeQoSParaSetList: [{ alternativeQoSParaSetIndex: 3, ...rate(100) }],
  } as const;
  const flow = { qfi: 2, qosFlowLevelQoSParameters: { ...sampleFlow(2, 1).qosFlowLevelQoSParameters, gbrQoSFlowInfo } };
  const pduSessionResourcesToBeSetupList = [sampleSession(1, { qosFlowsToBeSetupList: [sampleFlow(1), flow] })];
  peer.send('HandoverRequest', aHandoverRequest(node, {}, { pduSessionResourcesToBeSetupList }));
  peer.send('SNStatusTransfer', aStatusTransfer(await peer.expect('HandoverRequestAcknowledge')));
  const [session] = (await amf.expect('PathSwitchRequest')).pduSessionResourceToBeSwitchedDLList;
  expect(session?.pathSwitchRequestTransfer.qosFlowAcceptedList).toEqual([
    { qosFlowIdentifier: 1 },
    { qosFlowIdentifier: 2, currentQoSParaSetIndex: 3 },
  ]);
});

it('8.2.2.2 takes the Mobility Information of the status in place of that of the request', async () => {
  const { node, peer } = await withXnUp();
  peer.send('HandoverRequest', aHandoverRequest(node, { mobilityInformation: 1 }));
  const status = aStatusTransfer(await peer.expect('HandoverRequestAcknowledge'));
  peer.send('SNStatusTransfer', { ...status, mobilityInformation: 2 });
  expect((await node.ues())[0]?.origin?.mobilityInformation).toBe(2);
});
