import { bitString, toPlainJson } from '@xnplane/aper';
import {
  aCompletion,
  aTunnel,
  aVoiceFlow,
  dualConnectivityOf,
  EMPTY_CONTAINER,
  mnTerminated,
  secondaryPrepared,
  secondaryServing,
  snTerminated,
} from '@xnplane/lab';
import { globalCellId, plmnIdentity, targetCgi } from '@xnplane/ran';
import { sampleFlow } from '@xnplane/simulated-gnb';
import type {
  NRCGI,
  PDUSessionToBeAddedAddReqItem,
  SNodeAdditionRequest,
  SNodeModificationRequest,
} from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { requireSecondaryModification } from '../index.ts';

const cause = { misc: 'unspecified' } as const;
const plmn = plmnIdentity('001-01');
const nrCell = targetCgi('nr:001-01:147457').nr as NRCGI;
const coordination = (ul: number, dl?: number) => ({
  ngRANNodeResourceCoordinationInfo: {
    nrResourceCoordinationInfo: {
      nrCell,
      ulCoordinationInfo: bitString(ul, 8),
      ...(dl && { dlCoordinationInfo: bitString(dl, 8) }),
    },
  },
});
const sliceRate = (sst: number, rate: number) => ({ sNSSAI: { sst }, dlUESliceMBR: rate, ulUESliceMBR: rate });

async function serving(addition: Partial<SNodeAdditionRequest>) {
  const stage = await secondaryServing(addition);
  const { node, peer, ue, ids } = stage;
  const state = async () => (await dualConnectivityOf(node, ue)).configuration;
  const modify = async (ies: Partial<SNodeModificationRequest>) => {
    peer.send('SNodeModificationRequest', { ...ids, cause, ...ies });
    const acknowledge = await peer.expect('SNodeModificationRequestAcknowledge');
    if (acknowledge.snToMNContainer) peer.send('SNodeReconfigurationComplete', aCompletion(ids));
    return acknowledge;
  };
  return { ...stage, state, modify };
}

const OF_UE = {
  selectedPLMN: plmn,
  selectedNID: 5,
  expectedUEBehaviour: { expectedHOInterval: 'sec15' },
  mobilityRestrictionList: { servingPLMN: plmn },
  indexToRatFrequSelectionPriority: 3,
  pCellID: globalCellId('nr:001-01:147457'),
  desiredActNotificationLevel: 'ue-level',
  sNGRANnodeMaxIPDataRateUL: 64,
  sNGRANnodeMaxIPDataRateDL: 65,
  mrDCResourceCoordinationInfo: coordination(1, 2),
  neDCTDMPattern: { subframeAssignment: 'sa0', harqOffset: 1 },
  ueRadioCapabilityID: Uint8Array.of(1),
  managementBasedMDTPLMNList: [plmn],
  ueHistoryInformation: [{ eUTRANCell: Uint8Array.of(1) }],
  ueHistoryInformationFromTheUE: { nr: Uint8Array.of(1) },
  iabAuthorizationStatus: 'authorized',
  sNGRANnodeUESliceMBR: [sliceRate(1, 10), sliceRate(2, 20)],
} as const;

const qos = {
  ...aVoiceFlow(2).qosFlowLevelQoSParameters,
  qosMonitoringRequest: 'both',
  qosMonitoringReportingFrequency: 10,
  pduSetQoSParameters: { dlPDUSetQoSInformation: { pduSetDelayBudget: 5 } },
  indicationOfBitrateAdaptation: 'uplink',
  gbrQoSFlowInfo: {
    maxFlowBitRateDL: 2,
    maxFlowBitRateUL: 2,
    guaranteedFlowBitRateDL: 1,
    guaranteedFlowBitRateUL: 1,
    monitoringRequestonAvailableBitrate: { monitoringRequest: 'stop' },
  },
} as const;
const flow = { qfi: 2, qosFlowLevelQoSParameters: qos, redundantQoSFlowIndicator: 'true' } as const;
const redundancy = { redundantULNGUTNLatUPF: aTunnel(9), redundantPDUSessionInformation: { rsn: 'v1' } } as const;
const OF_DRB = {
  pdcpSNLength: { ulPDCPSNLength: 'v12bits', dlPDCPSNLength: 'v18bits' },
  duplicationActivation: 'active',
} as const;
const mapping = [{ qosFlowIdentifier: 4, qosFlowLevelQoSParameters: qos }];

function richSessions(): PDUSessionToBeAddedAddReqItem[] {
  const drbsToBeSetup = (mnTerminated(2, 4).mnTerminated?.drbsToBeSetup ?? []).map((drb) => ({
    ...drb,
    ...OF_DRB,
    drbQoS: qos,
    qosFlowsMappedtoDRBSetupMNterminated: mapping,
  }));
  return [
    snTerminated(1, { ...redundancy, qosFlowsToBeSetupList: [flow] }),
    { ...mnTerminated(2), mnTerminated: { pduSessionType: 'ipv4', drbsToBeSetup } },
  ];
}

const RICH_PARTS = [
  {
    session: 1,
    flows: [flow],
    redundantUpfTunnel: aTunnel(9),
    stored: { redundantPDUSessionInformation: { rsn: 'v1' } },
  },
  {
    session: 2,
    flows: [{ qosFlowLevelQoSParameters: qos }],
    drbs: [{ rlcMode: 'rlc-am', stored: { ...OF_DRB, pduSetQoSParameters: qos.pduSetQoSParameters } }],
  },
];

describe('what the secondary stores', () => {
  it('8.3.1.2 stores the IEs of the UE', async () => {
    const { state } = await serving(OF_UE);
    expect(toPlainJson((await state()).stored)).toMatchObject(toPlainJson(OF_UE) as object);
  });

  it('8.3.1.2 stores the IEs of sessions, flows and DRBs', async () => {
    const { state } = await serving({ pduSessionToBeAddedAddReq: richSessions() });
    expect((await state()).sessions).toMatchObject(RICH_PARTS);
  });

  it('8.3.3.2 stores the IEs of added sessions, flows and DRBs, and answers for redundancy and protection', async () => {
    const { state, modify } = await serving({ pduSessionToBeAddedAddReq: [snTerminated(3)] });
    const securityIndication = {
      integrityProtectionIndication: 'not-needed',
      confidentialityProtectionIndication: 'preferred',
    } as const;
    const securityResult = {
      integrityProtectionResult: 'not-performed',
      confidentialityProtectionResult: 'not-performed',
    } as const;
    const pduSessionResourceToBeAdded = [
      ...richSessions(),
      snTerminated(4, { securityIndication, securityResult, splitSessionIndicator: 'split' }),
    ];
    const acknowledge = await modify({
      additionalDRBIDs: [22],
      ueContextInfoSNModRequest: { pduSessionResourceToBeAdded },
    });
    expect(acknowledge.pduSessionAdmittedSNModResponse?.pduSessionResourcesAdmittedToBeAdded).toMatchObject([
      { snTerminated: { usedRSNInformation: { rsn: 'v1' }, redundantDLNGUTNLatNGRAN: {} } },
      { mnTerminated: {} },
      { snTerminated: { securityResult } },
    ]);
    expect((await state()).sessions.slice(1, 3)).toMatchObject(RICH_PARTS);
  });

  it('8.3.3.2 replaces the IEs of the UE, the slice rates one by one, and the UL and DL coordination each by itself', async () => {
    const { state, modify } = await serving(OF_UE);
    const replaced = {
      selectedPLMN: plmn,
      desiredActNotificationLevel: 'none',
      sNGRANnodeMaxIPDataRateUL: 1,
      sNGRANnodeMaxIPDataRateDL: 2,
      neDCTDMPattern: { subframeAssignment: 'sa1', harqOffset: 2 },
      ueHistoryInformationFromTheUE: { nr: Uint8Array.of(2) },
      iabAuthorizationStatus: 'not-authorized',
    } as const;
    await modify({
      ...replaced,
      managementBasedMDTPLMNModificationList: [],
      sNGRANnodeUESliceMBR: [sliceRate(2, 21)],
      mrDCResourceCoordinationInfo: coordination(3),
    });
    const { stored } = await state();
    expect(toPlainJson(stored)).toMatchObject(
      toPlainJson({
        ...replaced,
        sNGRANnodeUESliceMBR: [sliceRate(1, 10), sliceRate(2, 21)],
        mrDCResourceCoordinationInfo: coordination(3, 2),
      }) as object,
    );
    expect([stored.managementBasedMDTPLMNList, stored.selectedNID]).toEqual([undefined, undefined]);
  });

  it('8.3.3.2 replaces the IEs and uplink tunnels of sessions, flows and DRBs', async () => {
    const { state, modify } = await serving({ pduSessionToBeAddedAddReq: richSessions() });
    const other = {
      ...qos,
      qosMonitoringReportingFrequency: 20,
      pduSetQoSParameters: { dlPDUSetQoSInformation: { pduSetDelayBudget: 6 } },
    };
    const rlcDuplicationInformation = { rlcDuplicationStateList: [{ duplicationState: 'active' }] } as const;
    const securityIndication = {
      integrityProtectionIndication: 'not-needed',
      confidentialityProtectionIndication: 'required',
    } as const;
    const sNSSAI = { sst: 2, sd: 1 };
    const drb = {
      drbID: 4,
      drbQoS: other,
      mnULPDCPUPTNLInfo: [{ upTNLInfo: aTunnel(44), cellGroupID: 1 }],
      duplicationActivation: 'inactive' as const,
      rlcDuplicationInformation,
    };
    const changes = {
      redundantULNGUTNLatUPF: aTunnel(10),
      securityIndication,
      qosFlowsToBeModifiedList: [{ qfi: 2, qosFlowLevelQoSParameters: other }],
    };
    const acknowledge = await modify({
      ueContextInfoSNModRequest: {
        pduSessionResourceToBeModified: [
          { pduSessionId: 1, sNSSAI, snTerminated: changes },
          { pduSessionId: 2, mnTerminated: { pduSessionType: 'ipv4', drbsToBeModified: [drb] } },
        ],
      },
    });
    const securityResult = { confidentialityProtectionResult: 'performed' };
    expect(
      acknowledge.pduSessionAdmittedSNModResponse?.pduSessionResourcesAdmittedToBeModified?.[0]?.snTerminated,
    ).toMatchObject({ securityResult });
    expect((await state()).sessions).toMatchObject([
      {
        slice: sNSSAI,
        redundantUpfTunnel: aTunnel(10),
        securityIndication,
        flows: [{ ...flow, qosFlowLevelQoSParameters: other }],
      },
      {
        drbs: [
          {
            masterTunnel: aTunnel(44),
            stored: {
              ...OF_DRB,
              duplicationActivation: 'inactive',
              rlcDuplicationInformation,
              pduSetQoSParameters: other.pduSetQoSParameters,
            },
          },
        ],
      },
    ]);
  });

  it('8.3.4.2 updates the coordination from the confirm, and the duplication from its own request', async () => {
    const { node, peer, ue, ids, state } = await serving({
      ...OF_UE,
      pduSessionToBeAddedAddReq: [snTerminated(1, { nonGBRResourcesOffered: 'true' })],
    });
    const ies = { rlcDuplicationInformation: { rlcDuplicationStateList: [{ duplicationState: 'active' }] } } as const;
    void node.run(requireSecondaryModification, { ue, itemIes: [{ session: 1, drb: 20, ies }] });
    await peer.expect('SNodeModificationRequired');
    const pduSessionAdmittedModSNModConfirm = [
      { pduSessionId: 1, snTerminated: { drbsAdmittedList: [{ drbID: 20, lcid: 6 }] } },
    ];
    peer.send('SNodeModificationConfirm', {
      ...ids,
      pduSessionAdmittedModSNModConfirm,
      mrDCResourceCoordinationInfo: coordination(4),
    });
    const { stored, sessions } = await state();
    expect(toPlainJson(stored.mrDCResourceCoordinationInfo)).toEqual(toPlainJson(coordination(4, 2)));
    expect(sessions[0]?.drbs).toMatchObject([{ lcid: 6, stored: ies }]);
  });
});

describe('the redundant tunnel', () => {
  const change = (item: object) => ({
    ueContextInfoSNModRequest: { pduSessionResourceToBeModified: [{ pduSessionId: 1, snTerminated: {}, ...item }] },
  });

  it.each(['downlinkTunnel', 'redundantDownlinkTunnel'] as const)(
    '8.3.3.2 gives a new endpoint only to the tunnel that has failed: %s',
    async (failed) => {
      const { node, state, modify } = await serving({ pduSessionToBeAddedAddReq: [snTerminated(1, redundancy)] });
      const [before] = (await state()).sessions;
      const healthy = failed === 'downlinkTunnel' ? 'redundantDownlinkTunnel' : 'downlinkTunnel';
      const ends = { dlNGUTNLatNGRAN: before?.[failed], ulNGUTNLatNGRAN: aTunnel(failed === 'downlinkTunnel' ? 1 : 9) };
      await modify(change({ userPlaneFailureIndication: { userPlaneFailureType: 'up-path-failure', ...ends } }));
      const [after] = (await state()).sessions;
      expect(after?.[healthy]).toEqual(before?.[healthy]);
      expect(after?.[failed]?.gtpTunnel?.gtpTeid).toBeGreaterThan(
        before?.redundantDownlinkTunnel?.gtpTunnel?.gtpTeid ?? Infinity,
      );
      expect((await node.totals()).tunnels).toBe(2);
    },
  );

  it('8.3.3.2 releases the redundant tunnel once no flow wants it', async () => {
    const { node, state, modify } = await serving({ pduSessionToBeAddedAddReq: [snTerminated(1, redundancy)] });
    await modify(
      change({ snTerminated: { qosFlowsToBeModifiedList: [{ qfi: 1, redundantQoSFlowIndicator: 'false' }] } }),
    );
    expect((await state()).sessions[0]?.redundantDownlinkTunnel).toBeUndefined();
    expect((await node.totals()).tunnels).toBe(1);
  });
});

describe('what the secondary answers by itself', () => {
  it('8.3.3.2 answers for fast MCG recovery, the SCG state, the location and the candidates', async () => {
    const { node, state, modify } = await serving({});
    const asked = {
      requestedFastMCGRecoveryViaSRB3: 'true',
      scgActivationRequest: 'deactivate-scg',
      locationInformationSNReporting: 'pSCell',
    } as const;
    expect(await modify(asked)).toMatchObject({
      availableFastMCGRecoveryViaSRB3: 'true',
      scgActivationStatus: 'scg-deactivated',
      locationInformationSN: targetCgi(node.cell()),
    });
    expect(await modify({ requestedFastMCGRecoveryViaSRB3Release: 'true' })).toMatchObject({
      releaseFastMCGRecoveryViaSRB3: 'true',
    });
    const sCPACRequestInfo = { sCPACSecurityConfigList: [{ sNgRANnodeSecurityKey: new Uint8Array(32), skCounter: 4 }] };
    const { cpaInformationModReqAck } = await modify({ cpaInformationModReq: { maxNoOfPscells: 1, sCPACRequestInfo } });
    expect(cpaInformationModReqAck?.cpaccandidatePSCellsWotherInfoList).toHaveLength(1);
    expect(await state()).toMatchObject({ fastMcgRecovery: false, conditional: { kind: 'subsequent-cpac' } });
  });

  it.each([
    ['a conditional handover', { choinformationModReq: { conditionalReconfig: 'intra-mn-cho' } }],
    ['LTM of the MCG', { ltmInformationSCGModReq: { ltmReconfig: 'intra-mn-ltm' } }],
  ] as const)('8.3.3.2 starts no TXnDCoverall for %s', async (_, ies) => {
    const { lab, peer, ids } = await serving({});
    peer.send('SNodeModificationRequest', { ...ids, cause, mnToSNContainer: EMPTY_CONTAINER, ...ies });
    expect((await peer.expect('SNodeModificationRequestAcknowledge')).snToMNContainer).toBeDefined();
    await lab.advance(60_000);
    await peer.expectSilence();
  });

  it('8.3.1.2 names the PCell, and starts no TXnDCoverall, in an addition for a conditional handover or for LTM of the MCG', async () => {
    const { pCellID } = OF_UE;
    const source = {
      sourceMNGRANNodeID: { gnb: { plmnId: plmn, gnbId: { gnbID: bitString(5, 22) } } },
      sourceMNGRANNodeUEXnAPID: 1,
    };
    for (const name of ['choinformationAddReq', 'ltmInformationSCGAddReq'] as const) {
      const { lab, peer, acknowledge } = await secondaryPrepared({ pCellID, [name]: source });
      expect(acknowledge[`${name}Ack`]).toEqual({ pCellID });
      await lab.advance(60_000);
      await peer.expectSilence();
    }
  });

  it('8.3.1.2 sets up no session for an IAB-node that has none', async () => {
    const { node, state } = await serving({ iabNodeIndication: 'true', noPDUSessionIndication: 'true' });
    expect(await state()).toMatchObject({ sessions: [], stored: { iabNodeIndication: 'true' } });
    expect((await node.totals()).tunnels).toBeUndefined();
  });

  it('8.3.4.2 gives the RLC mode of the DRBs of a session that it releases, and gives up the ids that the master takes', async () => {
    const { node, peer, ue, ids, state } = await serving({
      pduSessionToBeAddedAddReq: [snTerminated(1), mnTerminated(2, 4)],
    });
    void node.run(requireSecondaryModification, { ue, release: [1] });
    expect((await peer.expect('SNodeModificationRequired')).pduSessionToBeReleasedSNModRequired).toMatchObject({
      snTerminated: [{ drbtoBeReleasedList: [{ drbID: 20, rlcMode: 'rlc-am' }] }],
    });
    const dataforwardinginfoTarget = { qosFlowsAcceptedForDataForwardingList: [{ qosFlowIdentifier: 1 }] };
    const snTerminatedList = [{ pduSessionId: 1, dataforwardinginfoTarget, drbIDsTakenintouse: [20] }];
    peer.send('SNodeModificationConfirm', {
      ...ids,
      pduSessionReleasedSNModConfirm: { snTerminated: snTerminatedList },
    });
    expect((await state()).drbIds).toEqual([21]);
  });

  it.each([
    ['ciphering', 0, 0x6000],
    ['integrity', 0x6000, 0],
  ])(
    '8.3.3.4 rejects a modification after which the UE has no %s algorithm that the node allows',
    async (_, ciphering, integrity) => {
      const { peer, ids } = await secondaryServing({}, { config: { security: { ciphering: ['nea2'] } } });
      const ueSecurityCapabilities = {
        nrEncyptionAlgorithms: bitString(ciphering, 16),
        nrIntegrityProtectionAlgorithms: bitString(integrity, 16),
        eUtraEncyptionAlgorithms: bitString(0x6000, 16),
        eUtraIntegrityProtectionAlgorithms: bitString(0x6000, 16),
      };
      peer.send('SNodeModificationRequest', { ...ids, cause, ueContextInfoSNModRequest: { ueSecurityCapabilities } });
      expect((await peer.expect('SNodeModificationRequestReject')).cause).toEqual({
        radioNetwork: 'encryption-and-or-integrity-protection-algorithms-not-supported',
      });
    },
  );

  it('8.3.1.2 follows the Security Result of a split session, also without a Security Indication', async () => {
    const securityResult = {
      integrityProtectionResult: 'not-performed',
      confidentialityProtectionResult: 'performed',
    } as const;
    const { state } = await serving({
      pduSessionToBeAddedAddReq: [snTerminated(1, { splitSessionIndicator: 'split', securityResult })],
    });
    expect((await state()).sessions).toMatchObject([{ securityResult }]);
  });

  it('9.2.3.9 refuses a delay-critical flow without a burst volume, and admits the rest of its session', async () => {
    const dynamic = {
      priorityLevelQoS: 1,
      packetDelayBudget: 10,
      packetErrorRate: { perScalar: 1, perExponent: 4 },
      delayCritical: 'delay-critical' as const,
      averagingWindow: 2000,
    };
    const critical = (qfi: number, maximumDataBurstVolume?: number) => ({
      qfi,
      qosFlowLevelQoSParameters: { ...qos, qosCharacteristics: { dynamic: { ...dynamic, maximumDataBurstVolume } } },
    });
    const { state } = await serving({
      pduSessionToBeAddedAddReq: [
        snTerminated(1, { qosFlowsToBeSetupList: [sampleFlow(1), critical(2), critical(3, 100)] }),
      ],
    });
    expect((await state()).sessions[0]?.flows.map(({ qfi }) => qfi)).toEqual([1, 3]);
  });
});
