import { propertyTypes, resolve, type SequenceType } from '@xnplane/aper';
import { Lab, type LabNode, type Peer, smallestValue, withXnUp } from '@xnplane/lab';
import { type Neighbour, type NeighbourCell, neighbourCells, neighbours, nrCgi, transportAddress } from '@xnplane/ran';
import {
  type NGRANNodeConfigurationUpdateAcknowledge as Acknowledge,
  type ConfigurationUpdateInitiatingNodeChoice,
  type ExtTLAItem,
  type ServedCellsEUTRAItem,
  type ServedCellsNRItem,
  type Types,
  type NGRANNodeConfigurationUpdate as Update,
  type XnSetupRequest,
  xnap,
} from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { neighbourUpdated, updateConfiguration } from '../index.ts';
import { anyCellId } from '../interface/values.ts';

const UPDATE = 'NGRANNodeConfigurationUpdate';
const ACKNOWLEDGE = 'NGRANNodeConfigurationUpdateAcknowledge';
const FULL_LIST = { cellAssistanceInfoNR: { fullList: 'all-served-cells-NR' } } as const;

/** The smallest value of each IE named. */
function least<Holder extends keyof Types>(holder: Holder, ...keys: (keyof Types[Holder] & string)[]) {
  const types = propertyTypes(xnap.schema, resolve(xnap.schema, holder) as SequenceType);
  const entries = keys.map((key) => [key, smallestValue(xnap.schema, types.get(key) ?? key)]);
  return Object.fromEntries(entries) as Partial<Types[Holder]>;
}

/** What ListNeighbours and ListCells give the host. */
async function listed(node: LabNode) {
  await node.totals();
  const [neighbour] = (await node.store.list(neighbours.name, 1)).values as Neighbour[];
  return {
    details: neighbour.details,
    cells: (await node.store.list(neighbourCells.name, 9)).values as NeighbourCell[],
  };
}

async function update(peer: Peer, ies: Update): Promise<void> {
  peer.send(UPDATE, { configurationUpdateInitiatingNodeChoice: { gnb: {} }, ...ies });
  await peer.expect(ACKNOWLEDGE);
}

async function acknowledge(
  node: LabNode,
  peer: Peer,
  ies: Acknowledge,
  gnb: NonNullable<ConfigurationUpdateInitiatingNodeChoice['gnb']> = {},
): Promise<void> {
  const ours = { configurationUpdateInitiatingNodeChoice: { gnb } };
  const outcome = node.run(updateConfiguration, { neighbour: peer.name, ies: ours });
  await peer.expect(UPDATE);
  peer.send(ACKNOWLEDGE, { respondingNodeTypeConfigUpdateAck: { gnb: {} }, ...ies });
  await outcome;
}

async function setUp(message: 'request' | 'response', changes: (peer: Peer) => Partial<XnSetupRequest>) {
  const lab = new Lab();
  const node = await lab.node(1);
  const peer = lab.peer(node, 9, message === 'request' ? 'peer' : 'node');
  if (message === 'request') await peer.setUp(changes(peer));
  else {
    await peer.expect('XnSetupRequest');
    peer.send('XnSetupResponse', peer.configuration(changes(peer)));
  }
  return { node, peer };
}

const modifying = (peer: Peer, cell: ServedCellsNRItem, deactivationIndication?: 'deactivated'): Update => ({
  configurationUpdateInitiatingNodeChoice: {
    gnb: {
      servedCellsToUpdateNR: {
        servedCellsToModifyNR: [{ oldNRCGI: nrCgi(peer.cell()), ...cell, deactivationIndication }],
      },
    },
  },
});

/** Cell 1 with the optional IEs that 8.4.1.2 and 8.4.2.2 name. */
function richCell(peer: Peer): ServedCellsNRItem {
  const { servedCellInfoNR: info } = peer.servedCell(1);
  const tdd = least('NRModeInfoTDD', 'nrFrequencyInfo', 'nrTransmissonBandwidth', 'intendedTDDDLULConfigurationNR');
  const ies = least(
    'ServedCellInformationNR',
    'csiRSTransmissionIndication',
    'sfnOffset',
    'additionalMeasurementTimingConfigurationList',
    'xrBcastInformation',
  );
  return { servedCellInfoNR: { ...info, ...ies, nrModeInfo: { tdd: tdd as Types['NRModeInfoTDD'] } } };
}

function eutraCell(eUtraCI: number, eUtraPci = 1): ServedCellsEUTRAItem {
  const info = smallestValue(xnap.schema, 'ServedCellInformationEUTRA') as Types['ServedCellInformationEUTRA'];
  return { servedCellInfoEUTRA: { ...info, eUtraPci, eUtraCgi: { plmnId: 0x00f110, eUtraCI } } };
}

const RICH_EUTRA_CELL: ServedCellsEUTRAItem = {
  ...least('ServedCellsEUTRAItem', 'sfnOffset'),
  servedCellInfoEUTRA: {
    ...eutraCell(1).servedCellInfoEUTRA,
    ...least('ServedCellInformationEUTRA', 'protectedEUTRAResourceIndication'),
  },
};

const RICH_AREAS = [
  {
    tac: 1,
    broadcastPLMNs: [
      {
        plmnId: 0x00f110,
        taiSliceSupportList: [{ sst: 1 }],
        ...least('BroadcastPLMNinTAISupportItem', 'tainsagSupportList', 'taiSliceUnavailableCellList'),
      },
    ],
  },
];

/** Addresses by their last octet. */
const address = (octet: number) => transportAddress(`127.0.0.${octet}`);
const endpoint = (ipsec: number | undefined, ...gtp: number[]): ExtTLAItem => ({
  ipsecTLA: ipsec === undefined ? undefined : address(ipsec),
  gtpTransportLayerAddresses:
    gtp.length > 0 ? gtp.map((one) => ({ gtpTransportLayerAddresses: address(one) })) : undefined,
});
const addresses = (add?: ExtTLAItem[], remove?: ExtTLAItem[]) => ({
  tnlConfigurationInfo: {
    extendedUPTransportLayerAddressesToAdd: add,
    extendedUPTransportLayerAddressesToRemove: remove,
  },
});

describe.each(['request', 'response'] as const)('what the %s of Xn Setup says', (message) => {
  it('8.4.1.2 stores the IEs of the node for the host to list', async () => {
    const ies = {
      ...least('XnSetupRequest', 'localNGRANNodeIdentifier', 'wabMTID'),
      ...addresses([endpoint(1, 11), endpoint(undefined, 12)]),
      taiSupportList: RICH_AREAS,
      partialListIndicatorNR: 'partial',
      partialListIndicatorEUTRA: 'partial',
      cellAndCapacityAssistanceInfoNR: { maximumCellListSize: 5 },
      cellAndCapacityAssistanceInfoEUTRA: { maximumCellListSize: 6 },
    } as const;
    const { node } = await setUp(message, () => ies);
    const { details } = await listed(node);
    expect(details).toEqual({ ...details, ...ies });
  });

  it('8.4.1.2 stores the IEs of each cell for the host to list', async () => {
    const { node, peer } = await setUp(message, (one) => ({
      listOfServedCellsNR: [richCell(one)],
      listOfServedCellsEUTRA: [RICH_EUTRA_CELL],
    }));
    const cells = (await listed(node)).cells.map((cell) => cell.nr ?? cell.eutra);
    expect(cells).toEqual([RICH_EUTRA_CELL, richCell(peer)]);
  });
});

describe.each<[string, (node: LabNode, peer: Peer, ies: Update & Acknowledge) => Promise<void>]>([
  ['an update', (_, peer, ies) => update(peer, ies)],
  ['an acknowledge', acknowledge],
])('what %s says of the node', (_, say) => {
  it('8.4.2.2 adds and removes the addresses of TNL Configuration Info, and keeps the others', async () => {
    const { node, peer } = await setUp('request', () => addresses([endpoint(1, 11, 12), endpoint(undefined, 13)]));
    const steps: [ReturnType<typeof addresses> | object, ExtTLAItem[]][] = [
      [addresses([endpoint(2), endpoint(1, 12, 14)]), [endpoint(1, 11, 12, 14), endpoint(undefined, 13), endpoint(2)]],
      [
        addresses(undefined, [endpoint(1, 12), endpoint(2), endpoint(7, 11)]),
        [endpoint(1, 11, 14), endpoint(undefined, 13)],
      ],
      [{}, [endpoint(1, 11, 14), endpoint(undefined, 13)]],
      [addresses([endpoint(3, 13)], [endpoint(undefined, 13, 14)]), [endpoint(1, 11), endpoint(3, 13)]],
      [addresses(undefined, [endpoint(1, 11)]), [endpoint(3, 13)]],
      [addresses(undefined, [endpoint(3)]), []],
    ];
    for (const [ies, left] of steps) {
      await say(node, peer, ies);
      const stored = (await listed(node)).details.tnlConfigurationInfo;
      expect(stored).toEqual(left.length > 0 ? { extendedUPTransportLayerAddressesToAdd: left } : undefined);
    }
  });

  it('8.4.2.2 keeps each Local NG-RAN Node Identifier until it is removed', async () => {
    const short = (id: number) => ({ shortIRNTIProfileList: { shortIRNTIProfile0: id } });
    const full = { fullIRNTIProfileList: { fullIRNTIProfile3: 7 } };
    const both = { fullAndShortIRNTIProfileList: { ...full, ...short(2) } };
    const { node, peer } = await setUp('request', () => ({ localNGRANNodeIdentifier: short(1) }));
    for (const [ies, left] of [
      [{ localNGRANNodeIdentifier: both }, [both, short(1)]],
      [{ localNGRANNodeIdentifier: both }, [both, short(1)]],
      [{ localNGRANNodeIdentifierRemoval: short(2) }, [full, short(1)]],
      [{ localNGRANNodeIdentifierRemoval: full }, [short(1)]],
      [{ localNGRANNodeIdentifierRemoval: short(1) }, [undefined]],
    ] as const) {
      await say(node, peer, ies);
      const { localNGRANNodeIdentifier, earlierLocalNodeIdentifiers = [] } = (await listed(node)).details;
      expect([localNGRANNodeIdentifier, ...earlierLocalNodeIdentifiers]).toEqual(left);
    }
  });

  it('8.4.2.2 stores the WAB-MT Identifier and the list of neighbours, and tells the host', async () => {
    const { node, peer } = await withXnUp();
    const ies = {
      ...least('XnSetupRequest', 'wabMTID'),
      neighbourNGRANNodeList: [smallestValue(xnap.schema, 'NeighbourNGRANNodeItem') as Types['NeighbourNGRANNodeItem']],
    };
    await say(node, peer, ies);
    expect(await node.heard(neighbourUpdated)).toMatchObject([{ neighbour: peer.name, modified: [] }]);
    await say(node, peer, {});
    expect((await listed(node)).details).toMatchObject(ies);
  });
});

describe('what an update says', () => {
  it('8.4.2.3 refuses user plane addresses beyond 1,024, and keeps the earlier ones', async () => {
    const { node, peer } = await withXnUp();
    const sixteen = (first: number) => Array.from({ length: 16 }, (_, index) => first + index);
    for (const first of [1, 17, 33, 49])
      await update(peer, addresses(sixteen(first).map((one) => endpoint(one, ...sixteen(100)))));
    peer.send(UPDATE, { configurationUpdateInitiatingNodeChoice: { gnb: {} }, ...addresses([endpoint(99)]) });
    await peer.expect('NGRANNodeConfigurationUpdateFailure');
    expect((await listed(node)).details.tnlConfigurationInfo?.extendedUPTransportLayerAddressesToAdd).toHaveLength(64);
  });

  it('8.4.2.2 stores the IEs of a tracking area and of a modified cell for the host to list', async () => {
    const { node, peer } = await withXnUp();
    await update(peer, { ...modifying(peer, richCell(peer)), taiSupportList: RICH_AREAS });
    const { details, cells } = await listed(node);
    expect([details.taiSupportList, cells[0].nr]).toEqual([RICH_AREAS, richCell(peer)]);
  });

  it('8.4.2.2 keeps the SFN Offset and the intended TDD pattern of an NR cell until they come again', async () => {
    const { node, peer } = await setUp('request', (one) => ({ listOfServedCellsNR: [richCell(one)] }));
    const { sfnOffset, nrModeInfo } = richCell(peer).servedCellInfoNR;
    const { intendedTDDDLULConfigurationNR: pattern, ...tdd } = nrModeInfo.tdd as Types['NRModeInfoTDD'];
    const plain = { ...peer.servedCell(1).servedCellInfoNR, nrModeInfo: { tdd } };
    await update(peer, modifying(peer, { servedCellInfoNR: plain }));
    expect((await listed(node)).cells[0].nr?.servedCellInfoNR).toEqual({ ...plain, sfnOffset, nrModeInfo });
    const intendedTDDDLULConfigurationNR = {
      ...(pattern as Types['IntendedTDDDLULConfigurationNR']),
      nrscs: 'scs60' as const,
    };
    const next = {
      ...plain,
      sfnOffset: { sfnTimeOffset: 9 },
      nrModeInfo: { tdd: { ...tdd, intendedTDDDLULConfigurationNR } },
    };
    await update(peer, modifying(peer, { servedCellInfoNR: next }));
    expect((await listed(node)).cells[0].nr?.servedCellInfoNR).toEqual(next);
  });

  it('8.4.2.2 adds, overwrites and deletes E-UTRA cells, and keeps the SFN Offset and the protected resources', async () => {
    const neighbourInfoEUTRA = [{ eUtraPCI: 1, eUtraCgi: { plmnId: 0x00f110, eUtraCI: 77 }, earfcn: 1, tac: 1 }];
    const { node, peer } = await setUp('request', () => ({
      listOfServedCellsNR: undefined,
      listOfServedCellsEUTRA: [{ ...RICH_EUTRA_CELL, neighbourInfoEUTRA }, eutraCell(2)],
    }));
    const idOf = (id: number) => eutraCell(id).servedCellInfoEUTRA.eUtraCgi;
    const change = (servedCellsToUpdateEUTRA: Types['ServedCellsToUpdateEUTRA']) =>
      update(peer, { configurationUpdateInitiatingNodeChoice: { ngENB: { servedCellsToUpdateEUTRA } } });
    await change({
      servedCellsToAddEUTRA: [eutraCell(3)],
      servedCellsToModifyEUTRA: [{ oldECGI: idOf(1), ...eutraCell(1, 5) }],
      servedCellsToDeleteEUTRA: [idOf(2)],
    });
    expect((await listed(node)).cells.map((cell) => cell.eutra)).toEqual([
      { ...RICH_EUTRA_CELL, servedCellInfoEUTRA: { ...RICH_EUTRA_CELL.servedCellInfoEUTRA, eUtraPci: 5 } },
      eutraCell(3),
    ]);
    await change({
      servedCellsToModifyEUTRA: [{ oldECGI: idOf(1), ...eutraCell(1), sfnOffset: { sfnTimeOffset: 9 } }],
    });
    expect((await listed(node)).cells[0].eutra?.sfnOffset).toEqual({ sfnTimeOffset: 9 });
  });

  it('8.4.2.2 takes a cell for off while either its coverage state or its Deactivation Indication says so', async () => {
    const { node, peer } = await withXnUp();
    const coverage = (cellCoverageState: number): Update => ({
      coverageModificationList: [
        { globalNGRANCellID: anyCellId(peer.cell()), cellCoverageState, ssbCoverageModificationList: [] },
      ],
    });
    for (const [ies, dormant] of [
      [coverage(0), true],
      [modifying(peer, peer.servedCell(1)), true],
      [{ ...modifying(peer, peer.servedCell(1), 'deactivated'), ...coverage(2) }, true],
      [modifying(peer, peer.servedCell(1)), false],
    ] as const) {
      await update(peer, ies);
      expect((await listed(node)).cells[0].dormant).toBe(dormant);
    }
  });

  it('8.4.2.2 cancels the future coverage of only the beams that it lists', async () => {
    const { node, peer } = await withXnUp();
    const future = (beams: number[], cause?: 'cancel'): Update => ({
      futureCoverageModificationList: [
        {
          globalNGRANCellID: anyCellId(peer.cell()),
          futureCellCoverageState: 3,
          futureSSBCoverageModificationList: beams.map((ssbIndex) => ({ ssbIndex, futureSSBCoverageState: 2 })),
          predictedCoverageModificationCause: cause,
        },
      ],
    });
    await update(peer, future([0, 1]));
    await update(peer, future([0], 'cancel'));
    expect((await listed(node)).cells[0].future?.ssbs).toEqual([{ index: 1, state: 2 }]);
    await update(peer, future([1], 'cancel'));
    expect((await listed(node)).cells[0].future).toBeUndefined();
  });

  it('8.4.2.2 acknowledges TNL associations to update and to remove, and keeps one that they do not name', async () => {
    const { node, peer } = await withXnUp();
    const item = { tnlAssociationTransportLayerAddress: { endpointIPAddress: address(2) } };
    const ies = { tnlaToUpdateList: [item], tnlaToRemoveList: [item] };
    peer.send(UPDATE, { configurationUpdateInitiatingNodeChoice: { gnb: {} }, ...ies });
    expect(await peer.expect(ACKNOWLEDGE)).toEqual({ respondingNodeTypeConfigUpdateAck: { gnb: {} } });
    expect([peer.connected, await node.heard(neighbourUpdated)]).toMatchObject([true, [{ update: ies }]]);
  });
});

describe('the cells of an acknowledge', () => {
  it.each<[string, Partial<XnSetupRequest>, boolean, 'partial' | undefined, 'partial' | undefined]>([
    ['a whole list follows a partial one', { partialListIndicatorNR: 'partial' }, true, undefined, undefined],
    ['a partial list answers a request for all', {}, true, 'partial', 'partial'],
    ['one cell on request follows a whole list', {}, false, 'partial', undefined],
    ['one cell on request follows no list', { listOfServedCellsNR: undefined }, false, undefined, 'partial'],
  ])('8.4.2.2 knows whether it has all NR cells where %s', async (_, setup, all, partialListIndicatorNR, stored) => {
    const { node, peer } = await setUp('request', () => setup);
    const gnb = { servedNRCells: [peer.servedCell(1)], partialListIndicatorNR };
    const asked = all ? FULL_LIST : { cellAssistanceInfoNR: { limitedNRList: [nrCgi(peer.cell())] } };
    await acknowledge(node, peer, { respondingNodeTypeConfigUpdateAck: { gnb } }, asked);
    expect((await listed(node)).details.partialListIndicatorNR).toBe(stored);
  });

  it('8.4.2.2 keeps the other E-UTRA cells after a partial list, and not after a whole one', async () => {
    const cells = { listOfServedCellsNR: undefined, listOfServedCellsEUTRA: [eutraCell(1), eutraCell(2)] };
    const { node, peer } = await setUp('request', () => cells);
    for (const partialListIndicatorEUTRA of ['partial', undefined] as const) {
      const ngENB = { listOfServedCellsEUTRA: [eutraCell(1)], partialListIndicatorEUTRA };
      const asked = { cellAssistanceInfoEUTRA: { fullList: 'all-served-cells-E-UTRA' } } as const;
      await acknowledge(node, peer, { respondingNodeTypeConfigUpdateAck: { ngENB } }, asked);
      const { details, cells: left } = await listed(node);
      expect([details.partialListIndicatorEUTRA, left.length]).toEqual(
        partialListIndicatorEUTRA ? ['partial', 2] : [undefined, 1],
      );
    }
  });

  it('8.4.2.2 stores Cell and Capacity Assistance Information NR, and announces the cells that it lets in', async () => {
    const { node, peer } = await withXnUp();
    const cellAssistanceInfoNR = { limitedNRList: [nrCgi(node.cell(1))] };
    await peer.setUp({ cellAndCapacityAssistanceInfoNR: { maximumCellListSize: 5, cellAssistanceInfoNR } });
    await acknowledge(node, peer, {
      respondingNodeTypeConfigUpdateAck: { gnb: { cellAndCapacityAssistanceInfoNR: FULL_LIST } },
    });
    expect((await listed(node)).details.cellAndCapacityAssistanceInfoNR).toEqual({
      maximumCellListSize: 5,
      ...FULL_LIST,
    });
    expect(
      (await peer.expect(UPDATE)).configurationUpdateInitiatingNodeChoice?.gnb?.servedCellsToUpdateNR,
    ).toMatchObject({
      servedCellsToAddNR: [{ servedCellInfoNR: { cellID: nrCgi(node.cell(2)) } }],
    });
  });

  it('8.4.2.2 stores Cell and Capacity Assistance Information E-UTRA', async () => {
    const { node, peer } = await withXnUp();
    const ngENB = { cellAndCapacityAssistanceInfoEUTRA: { maximumCellListSize: 5 } };
    await acknowledge(node, peer, { respondingNodeTypeConfigUpdateAck: { ngENB } });
    expect((await listed(node)).details).toMatchObject(ngENB);
  });
});
