import { bitString } from '@xnplane/aper';
import { aHandoverRequest, aStatusTransfer, Lab, withXnUp } from '@xnplane/lab';
import { globalCellId, plmnIdentity, targetCgi, transportAddress } from '@xnplane/ran';
import type { ConfigInput } from '@xnplane/settings';
import { sampleFlow, sampleSession } from '@xnplane/simulated-gnb';
import type {
  GBRQoSFlowInfo,
  HandoverRequest,
  MDTConfigurationNR,
  MobilityRestrictionList,
  QoSFlowLevelQoSParameters,
  ServedCellInformationNR,
  UEContextInfoHORequest,
} from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { admitHandover, handOver, reportArrival } from '../index.ts';

const [HOME, OTHER] = [plmnIdentity('001-01'), plmnIdentity('001-02')];
const home = { plmnIdentity: HOME };
const cags = (restricted: boolean, cag: number): Partial<MobilityRestrictionList> => ({
  npnMobilityInformation: {
    pniNpnMobilityInformation: {
      allowedPNINPNIDList: [
        {
          plmnId: HOME,
          pniNpnRestrictedInformation: restricted ? 'restriced' : 'not-restricted',
          allowedCAGIdListPerPlmn: [cag],
        },
      ],
    },
  },
});
const snpn = (servingNID: number): Partial<MobilityRestrictionList> => ({
  npnMobilityInformation: { snpnMobilityInformation: { servingNID } },
});

type Restrictions = Partial<MobilityRestrictionList> | undefined;
type Cell = Partial<ServedCellInformationNR>;

describe('8.2.1.2 the Mobility Restriction List at the source', () => {
  const cagCell: Cell = {
    npnBroadcastInformation: {
      pniNpnInformation: {
        broadcastPNINPNIDInformation: [{ plmnId: HOME, broadcastCAGIdentifierList: [{ cagIdentifier: 5 }] }],
      },
    },
  };
  const snpnCell: Cell = {
    npnBroadcastInformation: {
      snpnInformation: { broadcastSNPNIDList: [{ plmnId: HOME, broadcastNIDList: [{ nid: 3 }] }] },
    },
  };
  const abroad: Cell = { broadcastPLMN: [OTHER] };
  const [NR, EUTRA] = [bitString(0x40, 8), bitString(0x80, 8)];
  const extended = (primaryRATRestriction: typeof NR) => ({ primaryRATRestriction, secondaryRATRestriction: NR });

  async function attempt(mrl: Restrictions, changes: Cell, config: Partial<ConfigInput> = {}) {
    const lab = new Lab();
    const node = await lab.node(1, config);
    const peer = lab.peer(node);
    await peer.setUp({
      listOfServedCellsNR: [{ servedCellInfoNR: { ...peer.servedCell(1).servedCellInfoNR, ...changes } }],
    });
    const ue = await node.addUe({ stored: { mrl: mrl && { servingPLMN: HOME, ...mrl } } });
    return { node, peer, ue, outcome: node.run(handOver, { ue, cell: peer.cell() }) };
  }

  const barred: [string, Restrictions, Cell][] = [
    ['neither the serving nor an equivalent', {}, abroad],
    [
      '5GC is forbidden',
      {
        equivalentPLMNs: [OTHER],
        cnTypeRestrictionsForEquivalent: [{ plmnIdentity: OTHER, cnType: 'fiveGC-forbidden' }],
      },
      abroad,
    ],
    ['RAT', { ratRestrictions: [{ ...home, ratRestrictionInformation: NR }] }, {}],
    [
      'RAT',
      {
        ratRestrictions: [
          { ...home, ratRestrictionInformation: EUTRA, extendedRATRestrictionInformation: extended(NR) },
        ],
      },
      {},
    ],
    ['forbidden area', { forbiddenAreaInformation: [{ ...home, forbiddenTACs: [1] }] }, {}],
    ['service area', { serviceAreaInformation: [{ ...home, allowedTACsServiceArea: [2] }] }, {}],
    ['service area', { serviceAreaInformation: [{ ...home, notAllowedTACsServiceArea: [1] }] }, {}],
    ['non-public', undefined, cagCell],
    ['non-public', cags(false, 6), cagCell],
    ['non-public', cags(true, 5), {}],
    ['non-public', {}, snpnCell],
    ['non-public', snpn(4), snpnCell],
    ['non-public', snpn(3), {}],
  ];
  it.each(barred)('bars a cell (%s, case %#)', async (reason, mrl, cell) => {
    const { node, peer, ue, outcome } = await attempt(mrl, cell);
    expect(await outcome).toMatchObject({ code: 'not-allowed', reason: expect.stringContaining(reason) });
    await peer.expectSilence();
    await node.expectNothingLeft(ue);
  });

  it.each(barred)('does not apply to a UE with an emergency ARP (%s, case %#)', async (_, mrl, cell) => {
    const { peer } = await attempt(mrl, cell, { mobility: { emergencyArpLevels: [9] } });
    expect((await peer.expect('HandoverRequest')).targetCellGlobalID).toEqual(targetCgi(peer.cell()));
  });

  it.each<[Restrictions, Cell]>([
    [undefined, abroad],
    [
      {
        ratRestrictions: [
          { ...home, ratRestrictionInformation: NR, extendedRATRestrictionInformation: extended(EUTRA) },
        ],
      },
      {},
    ],
    [{ forbiddenAreaInformation: [{ plmnIdentity: OTHER, forbiddenTACs: [1] }] }, {}],
    [cags(true, 5), cagCell],
    [cags(false, 5), {}],
    [snpn(3), snpnCell],
  ])('allows a cell (case %#)', async (mrl, cell) => {
    const { peer } = await attempt(mrl, cell);
    expect((await peer.expect('HandoverRequest')).ueContextInfoHORequest.mrl).toEqual(
      mrl && { servingPLMN: HOME, ...mrl },
    );
  });

  it('makes the equivalent PLMN that it selects the serving one', async () => {
    const forbiddenAreaInformation = [{ ...home, forbiddenTACs: [1] }];
    const { peer } = await attempt(
      { equivalentPLMNs: [OTHER], forbiddenAreaInformation },
      { broadcastPLMN: [HOME, OTHER] },
    );
    expect((await peer.expect('HandoverRequest')).ueContextInfoHORequest.mrl).toMatchObject({
      servingPLMN: OTHER,
      equivalentPLMNs: [HOME],
    });
  });
});

describe('the rules of the target', () => {
  async function requested(
    context: Partial<UEContextInfoHORequest>,
    config: Partial<ConfigInput> = {},
    request: Partial<HandoverRequest> = {},
  ) {
    const stage = await withXnUp(config);
    stage.peer.send('HandoverRequest', aHandoverRequest(stage.node, request, context));
    return stage;
  }
  const withFlow = (qos: Partial<QoSFlowLevelQoSParameters>, fiveQI = 9): Partial<UEContextInfoHORequest> => {
    const flow = { qfi: 2, qosFlowLevelQoSParameters: { ...sampleFlow(2, fiveQI).qosFlowLevelQoSParameters, ...qos } };
    return { pduSessionResourcesToBeSetupList: [sampleSession(1, { qosFlowsToBeSetupList: [sampleFlow(1), flow] })] };
  };

  it.each([cags(true, 5), snpn(3)])('8.2.1.3 refuses a UE that may use non-public cells only', async (npn) => {
    const { peer } = await requested({ mrl: { servingPLMN: HOME, ...npn } });
    expect((await peer.expect('HandoverPreparationFailure')).cause).toEqual({ radioNetwork: 'npn-access-denied' });
  });

  it('8.2.1.3 refuses a WAB-MT whole if it lacks the backhaul slice', async () => {
    const pduSessionResourcesToBeSetupList = [sampleSession(1), sampleSession(2, { sNSSAI: { sst: 9, sd: 16 } })];
    const mobility = { wabSlices: [{ sst: 9, sd: '000010' }] };
    const { node, peer } = await requested({ pduSessionResourcesToBeSetupList }, { mobility });
    expect((await peer.expect('HandoverPreparationFailure')).cause).toEqual({
      radioNetwork: 'slice-not-supported-by-NG-RAN',
    });
    await node.expectNothingLeft();
  });

  it.each([
    [true, true, 'supported'],
    [true, false, undefined],
    [false, true, undefined],
  ])('8.2.1.2 reports PDU Set handling (supported: %s, asked: %s)', async (pduSetHandling, asked, expected) => {
    const qos = { dlpduSetInformationMarkingSupportIndication: asked ? ('true' as const) : undefined };
    const { peer } = await requested(withFlow(qos), { mobility: { pduSetHandling } });
    expect((await peer.expect('HandoverRequestAcknowledge')).pduSetbasedHandlingIndicator).toBe(expected);
  });

  const rate = (bits: number) => ({ guaranteedFlowBitRateDL: bits, guaranteedFlowBitRateUL: bits });
  const sets = [300, 100].map((bits, index) => ({ alternativeQoSParaSetIndex: index + 1, ...rate(bits) }));
  const notificationControl = 'notification-requested';
  it.each<[string, Partial<GBRQoSFlowInfo>, object[]]>([
    ['admits', { notificationControl, alternativeQoSParaSetList: sets }, [{ qfi: 2, currentQoSParaSetIndex: 2 }]],
    ['needs notification control for', { alternativeQoSParaSetList: sets }, []],
    ['refuses a flow without', { notificationControl }, []],
  ])('8.2.1.2 %s an alternative QoS that can be met', async (_, gbr, admitted) => {
    const gbrQoSFlowInfo = { maxFlowBitRateDL: 500, maxFlowBitRateUL: 500, ...rate(500), ...gbr };
    const { peer } = await requested(withFlow({ gbrQoSFlowInfo }, 1), { mobility: { simulatedFlowBitRate: 200 } });
    const [session] = (await peer.expect('HandoverRequestAcknowledge')).pduSessionResourcesAdmittedList ?? [];
    expect(session?.pduSessionResourceAdmittedInfo.qosFlowsAdmittedList).toEqual([{ qfi: 1 }, ...admitted]);
  });

  it('8.2.1.2, 8.2.2.2 stores Mobility Information and CHO Configuration', async () => {
    const { node, peer } = await requested({}, {}, { mobilityInformation: 77 });
    const acknowledge = await peer.expect('HandoverRequestAcknowledge');
    const choExecutionConditionList = [
      { measObjectContainer: Uint8Array.of(1), reportConfigContainer: Uint8Array.of(2) },
    ];
    const choConfiguration = {
      choCandidateCellList: [{ choCandidateCellID: globalCellId(node.cell()), choExecutionConditionList }],
    };
    peer.send('SNStatusTransfer', { ...aStatusTransfer(acknowledge), choConfiguration });
    expect((await node.ues())[0]?.origin).toEqual({ neighbour: peer.name, mobilityInformation: 77, choConfiguration });
  });

  const pniNPNAreaScopeofMDT = { cagListforMDT: [{ plmnID: HOME, cagid: 1 }] };
  const networkSliceAreaScopeofMDT = {
    networkSliceListforMDT: [{ plmnID: HOME, sliceMDTList: [{ snssai: { sst: 1 } }] }],
  };
  const taBased = { areaScopeOfMDTNR: { taBased: { taListforMDT: [1] } } };
  const pniBased = { areaScopeOfMDTNR: { pniNPNBasedMDT: pniNPNAreaScopeofMDT } };
  it.each<[string, Partial<MDTConfigurationNR>, Partial<MDTConfigurationNR>]>([
    ['keeps both scopes beside an area scope', taBased, { pniNPNAreaScopeofMDT, networkSliceAreaScopeofMDT }],
    ['ignores the PNI-NPN scope beside one that is PNI-NPN based', pniBased, { networkSliceAreaScopeofMDT }],
    ['ignores the PNI-NPN scope without an area scope', {}, { networkSliceAreaScopeofMDT }],
    [
      'ignores the slice scope of logged MDT',
      { ...taBased, mdtActivation: 'logged-MDT-only' },
      { pniNPNAreaScopeofMDT },
    ],
  ])('8.2.1.4 %s', async (_, given, kept) => {
    const base = {
      mdtActivation: 'immediate-MDT-only',
      mdtModeNR: { immediateMDT: { measurementsToActivate: 0 } },
      ...given,
    } as MDTConfigurationNR;
    const traceActivation = {
      ngRanTraceID: new Uint8Array(8),
      interfacesToTrace: 0,
      traceDepth: 'minimum',
      traceCollAddress: transportAddress('127.0.0.1'),
      mdtConfiguration: { mdtConfigurationNR: { ...base, pniNPNAreaScopeofMDT, networkSliceAreaScopeofMDT } },
    } as const;
    const { node } = await requested({}, {}, { traceActivation });
    expect((await node.ues())[0]?.stored.traceActivation?.mdtConfiguration?.mdtConfigurationNR).toEqual({
      ...base,
      ...kept,
    });
  });

  it.each([
    [[OTHER], false],
    [[OTHER, HOME], true],
  ])('8.2.1.4 allows management based MDT by the serving PLMN alone (%j)', async (mdtplmnList, managementMdt) => {
    const { node } = await requested({ mdtplmnList }, { host: 'grpc' });
    expect((await node.asked(admitHandover)).payload).toMatchObject({ managementMdt });
  });
});

it('8.2.1.2 hands over an IAB node without a session, and no other UE', async () => {
  const lab = new Lab();
  const [a, b] = [await lab.node(1), await lab.node(2)];
  const cable = await lab.connect(a, b);
  const other = await a.addUe({ sessions: [] });
  expect(await a.run(handOver, { ue: other, cell: b.cell() })).toMatchObject({ code: 'not-allowed' });
  const ue = await a.addUe({ sessions: [], stored: { iabNodeIndication: 'true' } });
  const outcome = a.run(handOver, { ue, cell: b.cell() });
  const [expected] = await b.ues();
  expect(expected?.sessions).toEqual([]);
  await b.run(reportArrival, { ue: expected?.id ?? '' });
  expect(await outcome).toEqual({ result: 'completed' });
  expect(cable.sent[0]?.pdu.ies).toMatchObject({ noPDUSessionIndication: 'true' });
  expect(cable.ladder()).toEqual(['HandoverRequest', 'HandoverRequestAcknowledge', 'UEContextRelease']);
});
