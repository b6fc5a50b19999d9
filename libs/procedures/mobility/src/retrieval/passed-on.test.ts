import { bitString, propertyTypes, resolve, type SequenceType } from '@xnplane/aper';
import { aHandoverRequest, aTunnel, type LabNode, type Peer, smallestValue, withNgUp, withXnUp } from '@xnplane/lab';
import { ngap } from '@xnplane/ngap';
import { globalCellId, modifyUe, nrCgi, plmnIdentity } from '@xnplane/ran';
import type { ConfigInput } from '@xnplane/settings';
import { sampleConfig, sampleFlow, sampleSession, sampleTrace, type UeRegistration } from '@xnplane/simulated-gnb';
import {
  type MDTConfigurationNR,
  type MobilityRestrictionList,
  type RetrieveUEContextResponse,
  type Types,
  type UEContextInfoRetrUECtxtResp,
  xnap,
} from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import type { z } from 'zod';
import {
  admitRetrieval,
  concludeSmallData,
  decideRetrieval,
  handOver,
  reportArrival,
  retrievalMessageSent,
  retrieveUeContext,
} from '../index.ts';

const [HOME, OTHER] = [plmnIdentity('001-01'), plmnIdentity('001-02')];
const ue = 'ue1';
const RELOCATE = { decision: 'relocate', rrcContext: '0000' } as const;
const CONTEXT = 'UEContextInfoRetrUECtxtResp';
type Context = Partial<UEContextInfoRetrUECtxtResp>;

/** The smallest value of each IE named. */
function some<Holder extends keyof Types>(holder: Holder, ...keys: (keyof Types[Holder] & string)[]) {
  const types = propertyTypes(xnap.schema, resolve(xnap.schema, holder) as SequenceType);
  const entries = keys.map((key) => [key, smallestValue(xnap.schema, types.get(key) ?? key)]);
  return Object.fromEntries(entries) as Partial<Types[Holder]>;
}

function withCell(changes: object): Partial<ConfigInput> {
  return { cells: sampleConfig(1).cells.map((cell) => ({ ...cell, ...changes })) };
}

/** The node asks the peer for a UE that resumes, and gets it. */
async function fetchFrom(
  node: LabNode,
  peer: Peer,
  ies: Partial<RetrieveUEContextResponse> = {},
  context: Context = {},
) {
  const given = { ue, neighbour: peer.name, cell: node.cell(), cRnti: 6, macI: 1, resume: { iRnti: 77 } };
  const outcome = node.run(retrieveUeContext, given);
  const { newNGRANnodeUEXnAPID } = await peer.expect('RetrieveUEContextRequest');
  const { guami, ueContextInfoHORequest } = aHandoverRequest(node);
  const {
    ngCUEReference: ngCUESignallingRef,
    cpTNLInfoSource: signallingTNLAtSource,
    ...rest
  } = ueContextInfoHORequest;
  peer.send('RetrieveUEContextResponse', {
    newNGRANnodeUEXnAPID,
    oldNGRANnodeUEXnAPID: 70,
    guami,
    ueContextInfoRetrUECtxtResp: { ngCUESignallingRef, signallingTNLAtSource, ...rest, ...context },
    ...ies,
  });
  return { outcome };
}

/** The peer asks for the UE, and the node's host answers. */
async function giveTo(node: LabNode, peer: Peer, answer: z.input<typeof decideRetrieval.answer> = RELOCATE) {
  await node.run(modifyUe, { ue, state: 'inactive', suspension: { iRnti: 78 } });
  peer.send('RetrieveUEContextRequest', {
    newNGRANnodeUEXnAPID: 71,
    ueContextID: { rrcResume: { iRnti: { iRNTIFull: 78 }, allocatedCRnti: 9, accessPCI: { nr: 501 } } },
    macI: 1,
    newNGRANCellIdentity: globalCellId(peer.cell()).ngRANCellId,
    sdtSupportRequest: { sdtindicator: 'true' },
  });
  const question = await node.asked(decideRetrieval);
  await question.answer(answer);
  return question.payload;
}

/** A UE is retrieved from the peer, and can be given back to it. */
async function retrieved(
  ies: Partial<RetrieveUEContextResponse>,
  context: Context = {},
  config: Partial<ConfigInput> = {},
) {
  const { node, peer } = await withXnUp(config, { scripted: [decideRetrieval] });
  expect(await (await fetchFrom(node, peer, ies, context)).outcome).toMatchObject({ result: 'retrieved' });
  await node.run(reportArrival, { ue });
  await peer.drain();
  const onward = async () => {
    await giveTo(node, peer);
    return peer.expect('RetrieveUEContextResponse');
  };
  return { node, peer, onward, kept: (await node.ues())[0] };
}

describe('what a new node stores and passes on', () => {
  it.each([
    'traceActivation',
    'maskedIMEISV',
    'locationReportingInformation',
    'nrv2xServicesAuthorized',
    'ltev2xServicesAuthorized',
    'pc5QoSParameters',
    'ueHistoryInformationFromTheUE',
    'mdtplmnList',
    'iabNodeIndication',
    'timeSynchronizationAssistanceInformation',
    'qmcConfigInfo',
    'fiveGProSeAuthorized',
    'fiveGProSePC5QoSParameters',
    'aerialUESubscriptionInformation',
    'nra2xServicesAuthorized',
    'ltea2xServicesAuthorized',
    'a2xpc5QoSParameters',
    'mobileIABAuthorizationStatus',
    'slPositioningRangingServicesInfo',
  ] as const)('8.2.4.2 stores %s of the response, and gives it to the next node', async (key) => {
    const ies = some('RetrieveUEContextResponse', key);
    const { kept, onward } = await retrieved(ies);
    expect(kept?.stored).toEqual(ies);
    expect((await onward())[key]).toEqual(ies[key]);
  });

  it.each([
    'indexToRatFrequencySelectionPriority',
    'fiveGCMobilityRestrictionListContainer',
    'nrueSidelinkAggregateMaximumBitRate',
    'lteueSidelinkAggregateMaximumBitRate',
    'ueRadioCapabilityID',
    'mbsSessionInformationList',
    'fiveGProSeUEPC5AggregateMaximumBitRate',
    'ueSliceMaximumBitRateList',
    'nra2xuepc5AggregateMaximumBitRate',
    'ltea2xuepc5AggregateMaximumBitRate',
  ] as const)('8.2.4.2 stores %s of the UE context, and gives it to the next node', async (key) => {
    const ies = some(CONTEXT, key);
    const { kept, onward } = await retrieved({}, ies);
    expect(kept?.stored).toEqual(ies);
    expect((await onward()).ueContextInfoRetrUECtxtResp[key]).toEqual(ies[key]);
  });

  it('8.2.4.2 stores the monitoring, PDU Set, ECN, multi-modal and bit rate IEs of a flow, and gives them to the next node', async () => {
    const qosFlowLevelQoSParameters = {
      ...sampleFlow(2, 1).qosFlowLevelQoSParameters,
      ...some('QoSFlowLevelQoSParameters', 'qosMonitoringRequest', 'qosMonitoringReportingFrequency'),
      ...some('QoSFlowLevelQoSParameters', 'pduSetQoSParameters', 'mmsid', 'indicationOfBitrateAdaptation'),
      gbrQoSFlowInfo: {
        maxFlowBitRateDL: 2,
        maxFlowBitRateUL: 2,
        guaranteedFlowBitRateDL: 1,
        guaranteedFlowBitRateUL: 1,
        monitoringRequestonAvailableBitrate: { monitoringRequest: 'stop' as const },
      },
    };
    const flow = {
      ...some('QoSFlowsToBeSetupItem', 'ecnMarkingorCongestionInformationReportingRequest'),
      qfi: 2,
      qosFlowLevelQoSParameters,
    };
    const sessions = [sampleSession(1, { qosFlowsToBeSetupList: [sampleFlow(1), flow] })];
    const { kept, onward } = await retrieved({}, { pduSessionResourcesToBeSetupList: sessions });
    expect(kept?.sessions).toEqual(sessions);
    expect((await onward()).ueContextInfoRetrUECtxtResp.pduSessionResourcesToBeSetupList).toEqual(sessions);
  });

  it('8.2.4.2 stores an MDT configuration whole, also where it has no part for the RAT of this node', async () => {
    const mdtConfiguration = some('MDTConfiguration', 'mdtConfigurationEUTRA', 'mnOnlyMDTCollection');
    const traceActivation = { ...sampleTrace(1), mdtConfiguration };
    expect((await (await retrieved({ traceActivation })).onward()).traceActivation).toEqual(traceActivation);
  });

  const logged = {
    mdtActivation: 'logged-MDT-only',
    mdtModeNR: { loggedMDT: smallestValue(xnap.schema, 'LoggedMDTNR') },
  };
  const pniBased = { areaScopeOfMDTNR: { pniNPNBasedMDT: smallestValue(xnap.schema, 'PNINPNBasedMDT') } };
  it.each([
    ['a PNI-NPN scope beside another', pniBased, 'pniNPNAreaScopeofMDT'],
    ['a PNI-NPN scope alone', {}, 'pniNPNAreaScopeofMDT'],
    ['a slice scope of logged MDT', {}, 'networkSliceAreaScopeofMDT'],
  ] as const)('8.2.4.4 ignores %s', async (_, scope, ignored) => {
    const rest = { ...logged, ...scope } as MDTConfigurationNR;
    const mdtConfigurationNR = { ...rest, ...some('MDTConfigurationNR', ignored) };
    const { kept } = await retrieved({
      traceActivation: { ...sampleTrace(1), mdtConfiguration: { mdtConfigurationNR } },
    });
    expect(kept?.stored.traceActivation?.mdtConfiguration?.mdtConfigurationNR).toEqual(rest);
  });

  it('8.2.4.2 uses the history, and what else it has stored, in the next handover', async () => {
    const ueHistoryInformation = [{ ngRANCell: Uint8Array.of(1) }];
    const ies = some('RetrieveUEContextResponse', 'ueHistoryInformationFromTheUE');
    const { node, peer } = await retrieved({ ueHistoryInformation, ...ies });
    void node.run(handOver, { ue, cell: peer.cell() });
    expect(await peer.expect('HandoverRequest')).toMatchObject({
      ...ies,
      ueHistoryInformation: [{}, ...ueHistoryInformation],
    });
  });

  it("8.2.4.2 passes on neither positioning, nor the old node's secondary, tunnel, offer and MRBs", async () => {
    const active = some('ActiveMBSSessionInformation', 'mbsQoSFlowsToAddList') as Types['ActiveMBSSessionInformation'];
    const mrbs = [{ mrbID: 1, mbsQoSFlowList: [0], mrbProgressInformation: { pdcpSN12: 77 } }];
    const mbsSessionID = { tmgi: 1 };
    const ofSource = some(
      'PDUSessionResourcesToBeSetupItem',
      'sourceDLNGUTNLInformation',
      'dataforwardinginfofromSource',
    );
    const { onward } = await retrieved(some('RetrieveUEContextResponse', 'ueContextRefAtSNHORequest'), {
      ...some(CONTEXT, 'positioningInformation', 'nrpPaPositioningInformation'),
      pduSessionResourcesToBeSetupList: [{ ...sampleSession(1), ...ofSource }],
      mbsSessionInformationList: [
        {
          mbsSessionID,
          mbsAreaSessionID: 4,
          activeMBSSessioInformation: { ...active, mbsMappingandDataForwardingRequestInfofromSource: mrbs },
        },
      ],
    });
    const { ueContextRefAtSNHORequest, ueContextInfoRetrUECtxtResp: info } = await onward();
    expect([ueContextRefAtSNHORequest, info.positioningInformation, info.nrpPaPositioningInformation]).toEqual(
      Array(3).fill(undefined),
    );
    expect(info.pduSessionResourcesToBeSetupList).toEqual([sampleSession(1)]);
    expect(info.mbsSessionInformationList).toEqual([{ mbsSessionID, activeMBSSessioInformation: active }]);
  });
});

describe('what an old node keeps current', () => {
  it('8.2.4.2 names the MBS area session of the cell in which the UE was suspended', async () => {
    const { node, peer } = await withXnUp({}, { scripted: [decideRetrieval] });
    const locationdependent = [1, 2].map((id) => ({
      mbsAreaSessionID: id,
      mbsServiceAreaInformation: { mbsServiceAreaCellList: [nrCgi(node.cell(id))] },
    }));
    const active = some('ActiveMBSSessionInformation', 'mbsQoSFlowsToAddList') as Types['ActiveMBSSessionInformation'];
    const item = {
      mbsSessionID: { tmgi: 1 },
      mbsAreaSessionID: 1,
      activeMBSSessioInformation: { ...active, mbsServiceArea: { locationdependent } },
    };
    await node.addUe({ ue, stored: { mbsSessionInformationList: [item] } });
    await node.run(modifyUe, { ue, cell: node.cell(2) });
    await giveTo(node, peer);
    const { ueContextInfoRetrUECtxtResp: info } = await peer.expect('RetrieveUEContextResponse');
    expect(info.mbsSessionInformationList).toEqual([{ ...item, mbsAreaSessionID: 2 }]);
  });

  it('8.2.4.3 ends small data with the failure, and stores the C-RNTI and PCI of that access', async () => {
    const { node, peer } = await withXnUp({}, { scripted: [decideRetrieval] });
    await node.addUe({ ue });
    await giveTo(node, peer, { decision: 'small-data', srb1: '0000' });
    const { newNGRANnodeUEXnAPID, oldNGRANnodeUEXnAPID } = await peer.expect('PartialUEContextTransfer');
    peer.send('PartialUEContextTransferAcknowledge', { newNGRANnodeUEXnAPID, oldNGRANnodeUEXnAPID });
    await peer.expectSilence();
    await node.run(concludeSmallData, { ue, answer: { decision: 'keep', rrcRelease: '03' } });
    await peer.expect('RetrieveUEContextFailure');
    expect((await node.ues())[0]?.suspension?.lastAccess).toEqual({ cRnti: 9, pci: 501 });
  });
});

const forbidden = { servingPLMN: HOME, forbiddenAreaInformation: [{ plmnIdentity: HOME, forbiddenTACs: [1] }] };
const allowedPNINPNIDList = [
  { plmnId: HOME, pniNpnRestrictedInformation: 'restriced', allowedCAGIdListPerPlmn: [5] },
] as const;
const cagOnly = { servingPLMN: HOME, npnMobilityInformation: { pniNpnMobilityInformation: { allowedPNINPNIDList } } };
const NOT_ALLOWED = 'handover-target-not-allowed';
const BARRING: [string, MobilityRestrictionList, string][] = [
  ['PLMN', { servingPLMN: OTHER }, NOT_ALLOWED],
  [
    'RAT',
    { servingPLMN: HOME, ratRestrictions: [{ plmnIdentity: HOME, ratRestrictionInformation: bitString(0x40, 8) }] },
    NOT_ALLOWED,
  ],
  ['tracking area', forbidden, NOT_ALLOWED],
  ['public network', cagOnly, 'npn-access-denied'],
];

describe('the Mobility Restriction List in a retrieval', () => {
  async function outcomeOf(context: Context, config: Partial<ConfigInput> = {}) {
    const { node, peer } = await withXnUp(config);
    return (await fetchFrom(node, peer, {}, context)).outcome;
  }

  it.each(BARRING)(
    '8.2.4.2 the new node does not admit a UE that is barred from its %s',
    async (_, mobilityRestrictionList, radioNetwork) => {
      expect(await outcomeOf({ mobilityRestrictionList })).toEqual({ result: 'not-admitted', cause: { radioNetwork } });
    },
  );

  it('8.2.4.2 the new node applies the list in the 5GC container', async () => {
    const fiveGCMobilityRestrictionListContainer = ngap.encodeType('MobilityRestrictionList', forbidden).slice();
    const context = { mobilityRestrictionList: { servingPLMN: HOME }, fiveGCMobilityRestrictionListContainer };
    expect(await outcomeOf(context)).toMatchObject({ result: 'not-admitted' });
  });

  it('8.2.4.2 a CAG cell admits its members only', async () => {
    const config = withCell({ npn: [{ cags: [5] }] });
    expect(await outcomeOf({}, config)).toMatchObject({ cause: { radioNetwork: 'npn-access-denied' } });
    expect(await outcomeOf({ mobilityRestrictionList: cagOnly }, config)).toMatchObject({ result: 'retrieved' });
  });

  it('8.2.4.2 admits a UE that is outside its service area, or that has an emergency session', async () => {
    const serviceAreaInformation = [{ plmnIdentity: HOME, allowedTACsServiceArea: [5] }];
    const emergencyArpLevels = [sampleFlow(1).qosFlowLevelQoSParameters.allocationAndRetentionPrio.priorityLevel];
    expect([
      await outcomeOf({ mobilityRestrictionList: { servingPLMN: HOME, serviceAreaInformation } }),
      await outcomeOf({ mobilityRestrictionList: forbidden }, { mobility: { emergencyArpLevels } }),
    ]).toMatchObject(Array(2).fill({ result: 'retrieved' }));
  });

  it("8.2.4.2 admits the slices of the tracking area that a shared cell has in the UE's PLMN", async () => {
    const bplmnIDInfoNR = [
      { broadcastPLMNs: [HOME], tac: 1, nrCI: 16385 },
      { broadcastPLMNs: [OTHER], tac: 2, nrCI: 77 },
    ];
    const config = {
      ...withCell({ plmns: ['001-01', '001-02'], ies: { bplmnIDInfoNR } }),
      trackingAreas: [
        { tac: 1, slices: [{ sst: 3 }] },
        { tac: 2, slices: [{ sst: 1 }] },
      ],
    };
    expect(await outcomeOf({ mobilityRestrictionList: { servingPLMN: OTHER } }, config)).toMatchObject({
      result: 'retrieved',
    });
  });

  it("8.2.4.2 makes the cell's PLMN the serving one, and passes the list on so", async () => {
    const { onward } = await retrieved(
      {},
      { mobilityRestrictionList: { servingPLMN: OTHER, equivalentPLMNs: [HOME] } },
    );
    expect((await onward()).ueContextInfoRetrUECtxtResp.mobilityRestrictionList).toEqual({
      servingPLMN: HOME,
      equivalentPLMNs: [OTHER],
    });
  });

  it.each(BARRING)(
    '8.2.4.3 the old node gives neither context nor small data to a cell whose %s is barred',
    async (_, mrl, radioNetwork) => {
      const { node, peer } = await withXnUp({}, { scripted: [decideRetrieval] });
      await node.addUe({ ue, stored: { mrl } });
      for (const answer of [RELOCATE, { decision: 'small-data', srb1: '0000' } as const]) {
        expect((await giveTo(node, peer, answer)).restricted).toEqual({ radioNetwork });
        expect((await peer.expect('RetrieveUEContextFailure')).cause).toEqual({ radioNetwork });
      }
      await node.expectNothingLeft(ue);
    },
  );
});

describe("the host's part in a retrieval", () => {
  async function oldNode(context: Partial<UeRegistration> = {}) {
    const staged = await withXnUp({}, { scripted: [decideRetrieval] });
    await staged.node.addUe({ ue, ...context });
    return staged;
  }

  it('8.2.4.2 adds IEs to the UE context and to one session, and sees the response', async () => {
    const { node, peer } = await oldNode({ sessions: [sampleSession(1), sampleSession(2)] });
    const contextIes = some(
      CONTEXT,
      'positioningInformation',
      'nrpPaPositioningInformation',
      'mbsSessionInformationList',
    );
    const ies = { sourceDLNGUTNLInformation: aTunnel(9) };
    await giveTo(node, peer, { ...RELOCATE, contextIes, sessionIes: [{ session: 2, ies }], report: true });
    const response = await peer.expect('RetrieveUEContextResponse');
    expect(response.ueContextInfoRetrUECtxtResp).toMatchObject(contextIes);
    expect(response.ueContextInfoRetrUECtxtResp.pduSessionResourcesToBeSetupList).toEqual([
      sampleSession(1),
      sampleSession(2, ies),
    ]);
    expect(await node.heard(retrievalMessageSent)).toEqual([{ ue, neighbour: peer.name, response }]);
  });

  it('8.2.13.2 sets the QoS and the mapping of one DRB of small data', async () => {
    const { node, peer } = await oldNode();
    const { qosFlowLevelQoSParameters } = sampleFlow(1, 7);
    const ies = {
      drbQoS: qosFlowLevelQoSParameters,
      flowsMappedToDRBList: [
        { qosFlowIdentifier: 1, qosFlowLevelQoSParameters, qosFlowMappingIndication: 'ul' as const },
      ],
    };
    await giveTo(node, peer, {
      decision: 'small-data',
      srb1: '00',
      drbs: [{ drb: 1, session: 1, rlcBearer: '00', ies }],
    });
    expect((await peer.expect('PartialUEContextTransfer')).sdtPartialUEContextInfo?.drbsToBeSetup).toMatchObject([ies]);
  });

  it('8.2.4.2 learns whether management based MDT is allowed, and the Security Result', async () => {
    const { node, peer } = await withXnUp({}, { scripted: [admitRetrieval] });
    const securityIndication = {
      integrityProtectionIndication: 'not-needed',
      confidentialityProtectionIndication: 'required',
    } as const;
    await fetchFrom(
      node,
      peer,
      { mdtplmnList: [HOME] },
      { pduSessionResourcesToBeSetupList: [sampleSession(1, { securityIndication })] },
    );
    expect((await node.asked(admitRetrieval)).payload).toMatchObject({
      managementMdt: true,
      securityResults: [
        {
          session: 1,
          result: { integrityProtectionResult: 'not-performed', confidentialityProtectionResult: 'performed' },
        },
      ],
    });
  });

  it('8.2.6.2 adds tunnels to one session and one DRB, and sees the indication', async () => {
    const { node, peer } = await withXnUp({}, { scripted: [admitRetrieval] });
    const dataforwardinginfofromSource = {
      qosFlowsToBeForwarded: [
        {
          qosFlowIdentifier: 1,
          dlDataforwarding: 'dl-forwarding-proposed',
          ulDataforwarding: 'ul-forwarding-proposed',
        },
      ],
      sourceDRBtoQoSFlowMapping: [{ drbID: 3, qosFlowsList: [{ qfi: 1 }] }],
    } as const;
    await fetchFrom(
      node,
      peer,
      {},
      { pduSessionResourcesToBeSetupList: [{ ...sampleSession(1), dataforwardinginfofromSource }] },
    );
    const ies = some('XnUAddressInfoperPDUSessionItem', 'secondarydataForwardingInfoFromTargetList');
    const ofDrb = { ulForwardingUPTNL: aTunnel(9) };
    await (await node.asked(admitRetrieval)).answer({
      admit: true,
      sessionIes: [{ session: 1, ies }],
      drbIes: [{ drb: 3, ies: ofDrb }],
      report: true,
    });
    const indication = await peer.expect('XnUAddressIndication');
    expect(indication.xnUAddressInfoperPDUSessionList).toMatchObject([
      { ...ies, dataForwardingInfoFromTargetNGRANnode: { dataForwardingResponseDRBItemList: [ofDrb] } },
    ]);
    expect(await node.heard(retrievalMessageSent)).toEqual([{ ue, neighbour: peer.name, indication }]);
  });
});

describe('a retrieval with an AMF', () => {
  it('8.2.4.2 does not admit a UE whose AMF the node cannot reach', async () => {
    const { lab, node } = await withNgUp();
    const guami = { ...aHandoverRequest(node).guami, amfSetId: 99 };
    const { outcome } = await fetchFrom(node, await lab.peer(node).setUp(), { guami });
    expect(await outcome).toEqual({ result: 'not-admitted', cause: { radioNetwork: 'unknown-GUAMI-ID' } });
  });

  it('8.2.4.2 tells the core which alternative QoS the host has admitted', async () => {
    const { lab, node, amf } = await withNgUp({}, { scripted: [admitRetrieval] });
    const rate = (bits: number) => ({ guaranteedFlowBitRateDL: bits, guaranteedFlowBitRateUL: bits });
    const gbrQoSFlowInfo = {
      maxFlowBitRateDL: 500,
      maxFlowBitRateUL: 500,
      ...rate(500),
      notificationControl: 'notification-requested',
      alternativeQoSParaSetList: [{ alternativeQoSParaSetIndex: 3, ...rate(100) }],
    } as const;
    const flow = {
      qfi: 2,
      qosFlowLevelQoSParameters: { ...sampleFlow(2, 1).qosFlowLevelQoSParameters, gbrQoSFlowInfo },
    };
    await fetchFrom(
      node,
      await lab.peer(node).setUp(),
      {},
      { pduSessionResourcesToBeSetupList: [sampleSession(1, { qosFlowsToBeSetupList: [flow] })] },
    );
    await (await node.asked(admitRetrieval)).answer({ admit: true, alternatives: [{ session: 1, flow: 2, index: 3 }] });
    await node.run(reportArrival, { ue });
    const [session] = (await amf.expect('PathSwitchRequest')).pduSessionResourceToBeSwitchedDLList;
    expect(session?.pathSwitchRequestTransfer.qosFlowAcceptedList).toEqual([
      { qosFlowIdentifier: 2, currentQoSParaSetIndex: 3 },
    ]);
  });
});
