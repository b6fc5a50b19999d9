import { bitString } from '@xnplane/aper';
import { aHandoverRequest, aStatusTransfer, Lab, withNgUp, withXnUp } from '@xnplane/lab';
import { globalCellId, modifyUe, plmnIdentity } from '@xnplane/ran';
import type { ConfigInput } from '@xnplane/settings';
import { sampleConfig } from '@xnplane/simulated-gnb';
import type { MobilityRestrictionList, RANPaging } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { multicastPagingRequested, pageMulticastGroup, pageUe, pagingRequested } from '../index.ts';

const [HOME, OTHER] = [plmnIdentity('001-01'), plmnIdentity('001-02')];
const ranAreas = [{ tac: 1 }];
const inactive = { state: 'inactive', suspension: { iRnti: 9 } } as const;
const occasion = { identityIndex: 1, drx: 'v32' } as const;
const allowedPNINPNIDList = [
  { plmnId: HOME, pniNpnRestrictedInformation: 'restriced', allowedCAGIdListPerPlmn: [5] },
] as const;

/** Changes to the first cell, and to the second. */
function cells(id: number, ...changes: object[]): Partial<ConfigInput> {
  return { cells: sampleConfig(id).cells.map((cell, index) => ({ ...cell, ...changes[index] })) };
}

async function anchorAnd(ofA: object[], ofB: object[], mrl?: MobilityRestrictionList) {
  const lab = new Lab();
  const [a, b] = [await lab.node(1, cells(1, ...ofA)), await lab.node(2, cells(2, ...ofB))];
  await lab.connect(a, b);
  const ue = await a.addUe({ stored: mrl ? { mrl } : {} });
  await a.run(modifyUe, { ue, ...inactive });
  return { a, b, paging: { ue, ...occasion } };
}

describe('paging in shared cells', () => {
  const shared = { plmns: ['001-01', '001-02'] };

  it("9.2.3.38 takes RAN areas to be of the UE's serving PLMN, unless the host names another", async () => {
    const { a, b, paging } = await anchorAnd([shared], [{}, shared], { servingPLMN: OTHER });
    expect(await a.run(pageUe, { ...paging, area: { ranAreas } })).toMatchObject({ cells: [a.cell(1)] });
    await a.run(pageUe, { ...paging, area: { ranAreas, plmn: '001-01' } });
    expect(await b.heard(pagingRequested)).toMatchObject([
      { cells: [b.cell(2)], paging: { ranPagingArea: { plmnIdentity: OTHER } } },
      { cells: [b.cell(1), b.cell(2)] },
    ]);
  });

  it('9.2.3.38 finds a listed cell under each PLMN that it broadcasts', async () => {
    const { a, b, paging } = await anchorAnd([], [{}, shared]);
    const area = { cells: [1, 2].map((id) => b.cell(id).replace('001-01', '001-02')) };
    expect(await a.run(pageUe, { ...paging, area })).toMatchObject({ neighbours: [b.name] });
    expect(await b.heard(pagingRequested)).toMatchObject([{ cells: [b.cell(2)] }]);
  });

  it('9.2.2.11 goes by the cell identity, tracking area and RAN area that a cell has in that PLMN', async () => {
    const bplmnIDInfoNR = [
      { broadcastPLMNs: [HOME], tac: 1, nrCI: 16385 },
      { broadcastPLMNs: [OTHER], tac: 1, nrCI: 77, ranac: 4 },
    ];
    const { node, peer } = await withXnUp(cells(1, { ...shared, ies: { bplmnIDInfoNR } }));
    const choices = [
      { cellList: [{ nr: 77 }] },
      { cellList: [{ nr: 16385 }] },
      { ranAreaIDList: [{ tac: 1, ranac: 4 }] },
      { ranAreaIDList: [{ tac: 1, ranac: 5 }] },
    ];
    for (const ranPagingAreaChoice of choices)
      peer.send('RANPaging', aPaging({ ranPagingArea: { plmnIdentity: OTHER, ranPagingAreaChoice } }));
    expect((await node.heard(pagingRequested)).map(({ paging }) => paging.ranPagingArea.ranPagingAreaChoice)).toEqual([
      choices[0],
      choices[2],
    ]);
  });
});

describe('paging a restricted UE', () => {
  const cagOnly = { servingPLMN: HOME, npnMobilityInformation: { pniNpnMobilityInformation: { allowedPNINPNIDList } } };
  const member = { npn: [{ cags: [5] }] };

  it('8.2.5.2 gives the neighbour the closed access groups, and both nodes page in those cells only', async () => {
    const { a, b, paging } = await anchorAnd([member], [{ npn: [{ cags: [6] }] }, member], cagOnly);
    expect(await a.run(pageUe, { ...paging, area: { ranAreas } })).toMatchObject({ cells: [a.cell(1)] });
    const npnPagingAssistanceInformation = { pniNpnInformation: { allowedPNINPNIDList } };
    expect(await b.heard(pagingRequested)).toMatchObject([
      { cells: [b.cell(2)], paging: { assistanceDataForRANPaging: { npnPagingAssistanceInformation } } },
    ]);
  });

  it.each<[string, MobilityRestrictionList]>([
    ['network', cagOnly],
    ['tracking area', { servingPLMN: HOME, forbiddenAreaInformation: [{ plmnIdentity: HOME, forbiddenTACs: [1] }] }],
    [
      'RAT',
      { servingPLMN: HOME, ratRestrictions: [{ plmnIdentity: HOME, ratRestrictionInformation: bitString(0x40, 8) }] },
    ],
  ])('8.2.5.2 does not page a neighbour whose %s the UE may not use', async (_, mrl) => {
    const { a, b, paging } = await anchorAnd([], [], mrl);
    for (const area of [{ ranAreas }, { cells: [b.cell()] }])
      expect(await a.run(pageUe, { ...paging, area })).toMatchObject({ neighbours: [] });
  });

  it('8.2.11.2 pages the group of a stand-alone network in its cells only', async () => {
    const { a, b } = await anchorAnd([], [{}, { npn: [{ nids: ['00000000007'] }] }]);
    await a.run(pageMulticastGroup, { session: { tmgi: 1, nid: 7 }, area: { ranAreas }, members: [occasion] });
    expect(await b.heard(multicastPagingRequested)).toMatchObject([{ cells: [b.cell(2)] }]);
  });
});

function aPaging(changes: Partial<RANPaging>): RANPaging {
  return {
    ueIdentityIndexValue: { indexLength10: 1 },
    ueranPagingIdentity: { iRNTIFull: 9 },
    pagingDRX: 'v32',
    ranPagingArea: {
      plmnIdentity: HOME,
      ranPagingAreaChoice: { cellList: [globalCellId('nr:001-01:16385').ngRANCellId] },
    },
    ...changes,
  };
}

it('9.1.1.7 ignores the extended index beside the further extended one', async () => {
  const { node, peer } = await withXnUp();
  peer.send('RANPaging', aPaging({ extendedUEIdentityIndexValue: 3 }));
  peer.send('RANPaging', aPaging({ extendedUEIdentityIndexValue: 3, furtherExtendedUEIdentityIndexValue: 4 }));
  expect((await node.heard(pagingRequested)).map(({ paging }) => paging.extendedUEIdentityIndexValue)).toEqual([
    3,
    undefined,
  ]);
});

it('8.2.5.2 sends the DRX, eDRX, indices, subgroup and paging capability that the AMF has given', async () => {
  const { lab, node, amf } = await withNgUp();
  const peer = await lab.peer(node).setUp();
  peer.send('HandoverRequest', aHandoverRequest(node));
  peer.send('SNStatusTransfer', aStatusTransfer(await peer.expect('HandoverRequestAcknowledge')));
  const alike = {
    ueSpecificDRX: 'v128',
    nrPagingeDRXInformation: { nrPagingEDRXCycle: 'hf2', nrPagingTimeWindow: 's3' },
    extendedUEIdentityIndexValue: 4000,
    hashedUEIdentityIndexValue: bitString(77, 13),
    peipsassistanceInformation: { cnsubgroupID: 2 },
    ueRadioCapabilityForPaging: { ueRadioCapabilityForPagingOfNR: Uint8Array.of(1) },
  } as const;
  amf.send('PathSwitchRequestAcknowledge', {
    amfUENGAPID: 5,
    ranUENGAPID: (await amf.expect('PathSwitchRequest')).ranUENGAPID,
    securityContext: { nextHopChainingCount: 3, nextHopNH: new Uint8Array(32) },
    pduSessionResourceSwitchedList: [{ pduSessionID: 1, pathSwitchRequestAcknowledgeTransfer: {} }],
    allowedNSSAI: [{ sNSSAI: { sst: 1 } }],
    coreNetworkAssistanceInformationForInactive: {
      ...alike,
      ueIdentityIndexValue: { indexLength10: 1 },
      periodicRegistrationUpdateTimer: 1,
      taiListForInactive: [{ tai: { plmnIdentity: HOME, tac: 1 } }],
      eutraPagingeDRXInformation: { eutraPagingEDRXCycle: 'hf4', eutraPagingTimeWindow: 's2' },
    },
  });
  await peer.expect('UEContextRelease');
  const ue = (await node.ues())[0]?.id ?? '';
  await node.run(modifyUe, { ue, ...inactive });
  await node.run(pageUe, { ue, ...occasion, area: { ranAreas } });
  expect(await peer.expect('RANPaging')).toMatchObject({
    ...alike,
    eutraPagingeDRXInformation: { eutrapagingEDRXCycle: 'hf4', eutrapagingTimeWindow: 's2' },
  });
});
