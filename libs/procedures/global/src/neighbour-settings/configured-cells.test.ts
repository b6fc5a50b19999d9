import { createHmac } from 'node:crypto';
import { Lab, type LabNode, type Peer, restart, withNgUp } from '@xnplane/lab';
import {
  handOver,
  pageUe,
  prepareConditionalHandover,
  prepareHandover,
  prepareLtmCandidate,
  retrieveUeContext,
} from '@xnplane/mobility';
import {
  keyForTarget,
  modifyUe,
  type Neighbour,
  type NeighbourCell,
  nameOfServedCell,
  neighbourCells,
  neighbours,
  nrCgi,
  radioIdentityOf,
  targetCgi,
} from '@xnplane/ran';
import { asNgEnb, sampleMacI } from '@xnplane/simulated-gnb';
import type { NGRANNodeConfigurationUpdate, ServedCellsToUpdateNR } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { neighbourUp, neighbourUpdated, removeNeighbour, setNeighbour, setNeighbours } from '../index.ts';
import { anyCellId } from '../interface/values.ts';

const name = 'gnb:001-01:9:22';
const SSB = 632_628;
const cell = (id: number, changes = {}) => ({ id, pci: id, tac: 1, ssbArfcn: SSB, ...changes });
const NO_CELLS = { listOfServedCellsNR: undefined };

/** The neighbour lists no cells, and the file gives its cells 1 and 2. */
async function configured(cells = [cell(1), cell(2)], xn = {}) {
  const lab = new Lab();
  const node = await lab.node(1, { xn: { ...xn, neighbours: [{ name, cells }] } });
  return { lab, node, peer: await lab.peer(node).setUp(NO_CELLS) };
}

/** Each cell as its id, its PCI and where it came from. */
async function cellsAt(node: LabNode): Promise<string[]> {
  await node.totals();
  const cells = (await node.store.list(neighbourCells.name, 99)).values as NeighbourCell[];
  const counts = (await node.store.list(neighbours.name, 9)).values as Neighbour[];
  expect(counts.reduce((sum, { cellCount }) => sum + cellCount, 0)).toBe(cells.length);
  const idOf = (one: NeighbourCell) => Number(nameOfServedCell(one).split(':')[2]) % 2 ** 14;
  return cells.map((one) => `${idOf(one)} ${radioIdentityOf(one).pci} ${one.configuredBy ?? 'announced'}`).sort();
}

async function update(peer: Peer, cells: ServedCellsToUpdateNR, ies: Partial<NGRANNodeConfigurationUpdate> = {}) {
  const configurationUpdateInitiatingNodeChoice = { gnb: { servedCellsToUpdateNR: cells } };
  peer.send('NGRANNodeConfigurationUpdate', { configurationUpdateInitiatingNodeChoice, ...ies });
  await peer.expect('NGRANNodeConfigurationUpdateAcknowledge');
}

describe("a neighbour's configured cells", () => {
  it.each([
    ['an immediate handover', prepareHandover],
    ['a conditional handover', prepareConditionalHandover],
    ['an LTM candidate', prepareLtmCandidate],
  ])('TS 33.501 A.11 bind the key of %s to their PCI and SSB', async (_, prepare) => {
    const { node, peer } = await configured([cell(1, { pci: 0x123 })]);
    const ue = await node.addUe();
    const [context] = await node.ues();
    void node.run(prepare as typeof prepareHandover, { ue, cell: peer.cell(1) });
    const request = await peer.expect('HandoverRequest');
    expect(request.targetCellGlobalID).toEqual(targetCgi(peer.cell(1)));
    const input = Buffer.from(`7001230002${SSB.toString(16).padStart(6, '0')}0003`, 'hex');
    const key = createHmac('sha256', context.security.nextHop?.nh ?? context.security.key)
      .update(input)
      .digest();
    expect(Buffer.from(request.ueContextInfoHORequest.securityInformation.keyNGRANStar)).toEqual(key);
  });

  it('take a UE to an ng-eNB that has listed only a part of its cells', async () => {
    const lab = new Lab();
    const b = await lab.node(2, asNgEnb(2));
    const { pci, tac, arfcn } = b.config.cells[1];
    const a = await lab.node(1, { xn: { maxCellListSize: 1 } });
    await lab.connect(a, b);
    const ue = await a.addUe();
    expect(await a.run(handOver, { ue, cell: b.cell(2) })).toMatchObject({ code: 'not-found' });
    await a.run(setNeighbour, { name: b.name, cells: [{ id: 2, pci, tac, ssbArfcn: arfcn }] });
    const stored = (await a.store.list(neighbourCells.name, 9)).values as NeighbourCell[];
    expect(stored.filter((one) => one.configuredBy).map(radioIdentityOf)).toEqual([{ rat: 'eutra', pci, arfcn }]);
    expect(await a.run(handOver, { ue, cell: b.cell(2) })).toMatchObject({ result: 'completed' });
  });

  it('8.2.4.2 let a UE resume in one of them, with the key that the new node expects', async () => {
    const lab = new Lab();
    const [a, b] = [await lab.node(1, { xn: { maxCellListSize: 1 } }), await lab.node(2)];
    await lab.connect(a, b);
    const { pci, tac, arfcn } = b.config.cells[1];
    await a.run(setNeighbour, { name: b.name, cells: [{ id: 2, pci, tac, ssbArfcn: arfcn }] });
    const ue = await a.addUe({ cRnti: 5 });
    await a.run(modifyUe, { ue, state: 'inactive', suspension: { iRnti: 77 } });
    const [{ security }] = await a.ues();
    const access = { cell: b.cell(2), cRnti: 6, macI: sampleMacI(a.config, ue, 5, b.cell(2)), resume: { iRnti: 77 } };
    expect(await b.run(retrieveUeContext, { ue, neighbour: a.name, ...access })).toMatchObject({ result: 'retrieved' });
    const key = keyForTarget(security, { rat: 'nr', pci, arfcn }).keyNGRANStar;
    expect(await b.ues()).toMatchObject([{ security: { key } }]);
  });

  it('TS 38.413 8.4.1.2 name the target of a handover through the AMF while there is no Xn', async () => {
    const neighbours = [{ name: 'gnb:001-01:9:28', cells: [cell(1, { tac: 7 })], barred: 'xn' as const }];
    const { node, amf } = await withNgUp({ xn: { neighbours } });
    void node.run(handOver, { ue: (await amf.attach()).ue, cell: `nr:001-01:${9 * 2 ** 8 + 1}` });
    expect((await amf.expect('HandoverRequired')).targetID.targetRANNodeID).toMatchObject({
      globalRANNodeID: { globalGNBID: { gnbID: { gnbID: { length: 28 } } } },
      selectedTAI: { tac: 7 },
    });
  });

  it('8.4.1.2 give way to those of a setup, and stand beside them', async () => {
    const { node, peer } = await configured();
    expect(await node.heard(neighbourUp)).toEqual([{ neighbour: name, cells: 2 }]);
    await peer.setUp({ listOfServedCellsNR: [peer.servedCell(2), peer.servedCell(3)] });
    expect(await cellsAt(node)).toEqual(['1 1 file', '2 502 announced', '3 503 announced']);
    await node.run(setNeighbour, { name, cells: [cell(2, { pci: 7 }), cell(4)] });
    expect(await cellsAt(node)).toEqual(['2 502 announced', '3 503 announced', '4 4 host']);
    await peer.setUp(NO_CELLS);
    expect(await cellsAt(node)).toEqual(['2 7 host', '4 4 host']);
    await node.run(removeNeighbour, { name });
    expect(await cellsAt(node)).toEqual([]);
  });

  it('8.4.2.2 give way to an added or a modified cell, and do not count against xn.maxCellListSize', async () => {
    const { node, peer } = await configured([cell(1), cell(2), cell(3)], { maxCellListSize: 2 });
    await update(peer, {
      servedCellsToAddNR: [peer.servedCell(1)],
      servedCellsToModifyNR: [{ oldNRCGI: nrCgi(peer.cell(2)), ...peer.servedCell(5) }],
    });
    expect(await cellsAt(node)).toEqual(['1 501 announced', '3 3 file', '5 505 announced']);
  });

  it('8.4.2.2 stay away once the neighbour has deleted them, until its next setup', async () => {
    const { node, peer } = await configured();
    await update(peer, { servedCellsToAddNR: [peer.servedCell(1)] });
    await update(peer, { servedCellsToDeleteNR: [1, 2].map((id) => nrCgi(peer.cell(id))) });
    expect((await node.heard(neighbourUpdated)).at(-1)?.deleted).toEqual([peer.cell(1), peer.cell(2)]);
    await node.run(setNeighbours, { neighbours: [{ name, cells: [cell(1), cell(2), cell(3)] }] });
    expect(await cellsAt(node)).toEqual(['3 3 file']);
    await peer.setUp(NO_CELLS);
    expect(await cellsAt(node)).toEqual(['1 1 file', '2 2 file', '3 3 file']);
  });

  it('8.4.2.2 keep the coverage that the neighbour announces for them when their settings change', async () => {
    const { node, peer } = await configured([cell(1)]);
    const off = { globalNGRANCellID: anyCellId(peer.cell(1)), cellCoverageState: 0, ssbCoverageModificationList: [] };
    await update(peer, {}, { coverageModificationList: [off] });
    await node.run(setNeighbour, { name, cells: [cell(1, { pci: 8 })] });
    expect(await cellsAt(node)).toEqual(['1 8 host']);
    expect((await node.store.list(neighbourCells.name, 9)).values).toMatchObject([{ dormant: true }]);
  });

  it('8.4.2.2 belong to the name, and so do not follow a neighbour that takes another id', async () => {
    const { lab, node, peer } = await configured();
    const { globalNGRANNodeID } = lab.peer(node, 8).configuration();
    await update(peer, { servedCellsToAddNR: [peer.servedCell(3)] }, { globalNGRANNodeID });
    expect(await cellsAt(node)).toEqual(['3 503 announced']);
  });

  it('go with the last association, and come back with the next', async () => {
    const { lab, node, peer } = await configured();
    peer.cut();
    await lab.settle();
    expect(node.records()).toEqual([]);
    await lab.peer(node).setUp(NO_CELLS);
    expect(await cellsAt(node)).toEqual(['1 1 file', '2 2 file']);
  });

  it('follow a file that the node had when it started, but not when the interface was set up', async () => {
    const { node } = await configured();
    Object.assign(node, { config: { ...node.config, xn: { ...node.config.xn, neighbours: [] } } });
    await restart(node);
    expect(await node.run(setNeighbours, { neighbours: [] })).toMatchObject({ result: 'unchanged' });
    expect(await cellsAt(node)).toEqual([]);
  });

  it.each([
    [{ cells: ['nr:001-01:147457'] }, 1],
    [{ ranAreas: [{ tac: 7, ranac: 3 }] }, 1],
    [{ ranAreas: [{ tac: 1, ranac: 3 }] }, 1],
    [{ ranAreas: [{ tac: 8 }] }, 0],
  ])('8.2.5.2 count for paging in %j', async (area, pages) => {
    const { node, peer } = await configured([cell(1, { tac: 7 })]);
    const ue = await node.addUe();
    await node.run(modifyUe, { ue, state: 'inactive', suspension: { iRnti: 1 } });
    await node.run(pageUe, { ue, identityIndex: 1, drx: 'v64', area });
    expect((await peer.drain()).map(({ type }) => type)).toEqual(Array(pages).fill('RANPaging'));
  });
});
