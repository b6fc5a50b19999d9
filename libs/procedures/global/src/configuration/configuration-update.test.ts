import { bitString } from '@xnplane/aper';
import { aHandoverRequest, Lab, type LabNode, type Peer, withXnUp } from '@xnplane/lab';
import { handOver } from '@xnplane/mobility';
import {
  type Neighbour,
  type NeighbourCell,
  nameOfServedCell,
  neighbourCells,
  neighbours,
  nrCgi,
  targetCgi,
  transportAddress,
} from '@xnplane/ran';
import { asNgEnb, sampleConfig } from '@xnplane/simulated-gnb';
import type { NGRANNodeConfigurationUpdate, ServedCellsToUpdateNR } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import {
  configurationAnnounced,
  deactivateCells,
  modifyCoverage,
  neighbourDown,
  neighbourUpdated,
  resetInterface,
  servedCellsChanged,
  setServedCells,
  updateConfiguration,
} from '../index.ts';
import { anyCellId } from '../interface/values.ts';

const UPDATE = 'NGRANNodeConfigurationUpdate';
const ACKNOWLEDGE = 'NGRANNodeConfigurationUpdateAcknowledge';
const FAILURE = 'NGRANNodeConfigurationUpdateFailure';
const ACK = { respondingNodeTypeConfigUpdateAck: { gnb: {} } };
const plmnID = 0x00f110;

async function cellsAt(node: LabNode): Promise<Record<string, NeighbourCell>> {
  await node.totals();
  const cells = (await node.store.list(neighbourCells.name, 100_000)).values as NeighbourCell[];
  return Object.fromEntries(cells.map((cell) => [nameOfServedCell(cell), cell]));
}
const neighbourAt = async (node: LabNode) => (await node.store.list(neighbours.name, 1)).values[0] as Neighbour;

function sendUpdate(peer: Peer, servedCellsToUpdateNR?: ServedCellsToUpdateNR, ies: NGRANNodeConfigurationUpdate = {}) {
  peer.send(UPDATE, { configurationUpdateInitiatingNodeChoice: { gnb: { servedCellsToUpdateNR } }, ...ies });
}
const modified = (peer: Peer, old: number, now: number) => ({
  oldNRCGI: nrCgi(peer.cell(old)),
  ...peer.servedCell(now),
});
const cellsIn = async (peer: Peer) =>
  (await peer.expect(UPDATE)).configurationUpdateInitiatingNodeChoice?.gnb?.servedCellsToUpdateNR;

const [one, two] = sampleConfig(1).cells;
const three = { ...one, id: 3, pci: 13 };

describe('Configuration Update as the receiver', () => {
  it('8.4.2.2 adds, modifies by the old id, and deletes cells', async () => {
    const { node, peer } = await withXnUp();
    sendUpdate(peer, {
      servedCellsToAddNR: [peer.servedCell(3)],
      servedCellsToModifyNR: [modified(peer, 1, 4)],
      servedCellsToDeleteNR: [nrCgi(peer.cell(2))],
    });
    expect(await peer.expect(ACKNOWLEDGE)).toEqual(ACK);
    expect(Object.keys(await cellsAt(node))).toEqual([peer.cell(3), peer.cell(4)]);
    expect(await node.heard(neighbourUpdated)).toMatchObject([
      { added: [peer.cell(4), peer.cell(3)], deleted: [peer.cell(1), peer.cell(2)] },
    ]);
    expect(await node.run(handOver, { ue: await node.addUe(), cell: peer.cell(1) })).toMatchObject({
      code: 'not-found',
    });
    peer.cut();
    expect(await cellsAt(node)).toEqual({});
  });

  it('8.4.2.2 lets two cells swap their ids, and takes a repeated update (8.4.2.4)', async () => {
    const { node, peer } = await withXnUp();
    sendUpdate(peer, { servedCellsToModifyNR: [modified(peer, 1, 2), modified(peer, 2, 1)] });
    for (const _ of [1, 2]) sendUpdate(peer, { servedCellsToModifyNR: [modified(peer, 1, 5)] });
    expect((await peer.drain()).map(({ type }) => type)).toEqual([ACKNOWLEDGE, ACKNOWLEDGE, ACKNOWLEDGE]);
    expect(Object.keys(await cellsAt(node))).toEqual([peer.cell(2), peer.cell(5)]);
  });

  it('8.4.2.2 replaces the TAI list and a cell’s neighbour list whole, and keeps the AMF regions as a set', async () => {
    const { node, peer } = await withXnUp();
    const seen = (eUtraCI: number) => [{ eUtraPCI: 1, eUtraCgi: { plmnId: plmnID, eUtraCI }, earfcn: 1, tac: 1 }];
    const taiSupportList = [{ tac: 7, broadcastPLMNs: [{ plmnId: plmnID, taiSliceSupportList: [{ sst: 3 }] }] }];
    const region = (amfRegionId: number) => ({ plmnID, amfRegionId });
    sendUpdate(
      peer,
      { servedCellsToModifyNR: [1, 2].map((id) => ({ ...modified(peer, id, id), neighbourInfoEUTRA: seen(1) })) },
      { amfRegionInformationToAdd: [region(2), region(3)] },
    );
    sendUpdate(
      peer,
      { servedCellsToModifyNR: [{ ...modified(peer, 1, 1), neighbourInfoEUTRA: seen(2) }, modified(peer, 2, 2)] },
      { taiSupportList, amfRegionInformationToAdd: [region(4)], amfRegionInformationToDelete: [region(2)] },
    );
    expect(Object.values(await cellsAt(node)).map((cell) => cell.nr?.neighbourInfoEUTRA)).toEqual([seen(2), undefined]);
    expect((await neighbourAt(node)).details).toMatchObject({
      taiSupportList,
      amfRegionInformation: [region(3), region(4)],
    });
  });

  it('8.4.2.2 keeps deactivation, and present, planned and future coverage', async () => {
    const { lab, node, peer } = await withXnUp();
    const item = { globalNGRANCellID: anyCellId(peer.cell(2)), ssbCoverageModificationList: [] };
    const future = { globalNGRANCellID: item.globalNGRANCellID, futureCellCoverageState: 9 };
    const cellReplacingInfo = { replacingCells: [{ globalNGRANCellID: anyCellId(peer.cell(1)) }] };
    sendUpdate(
      peer,
      { servedCellsToModifyNR: [{ ...modified(peer, 1, 1), deactivationIndication: 'deactivated' }] },
      {
        coverageModificationList: [
          {
            ...item,
            cellCoverageState: 0,
            cellDeploymentStatusIndicator: 'pre-change-notification',
            cellReplacingInfo,
          },
        ],
        futureCoverageModificationList: [{ ...future, timeForFutureCoverageState: 5 }],
      },
    );
    expect(Object.values(await cellsAt(node))).toMatchObject([
      { dormant: true },
      {
        planned: { state: 0, replacedBy: [peer.cell(1)] },
        future: { state: 9, at: lab.clock.now() + 5000 },
      },
    ]);
    sendUpdate(
      peer,
      { servedCellsToModifyNR: [modified(peer, 1, 1)] },
      {
        coverageModificationList: [{ ...item, cellCoverageState: 0 }],
        futureCoverageModificationList: [{ ...future, predictedCoverageModificationCause: 'cancel' }],
      },
    );
    expect(Object.values(await cellsAt(node))).toMatchObject([
      { dormant: false },
      { dormant: true, coverage: { state: 0 }, planned: undefined, future: undefined },
    ]);
  });

  it('8.4.2.2 lists the cells that Cell Assistance Information asks for', async () => {
    const { node, peer } = await withXnUp();
    const cellAssistanceInfoNR = { limitedNRList: [nrCgi(node.cell(2))] };
    peer.send(UPDATE, { configurationUpdateInitiatingNodeChoice: { gnb: { cellAssistanceInfoNR } } });
    expect((await peer.expect(ACKNOWLEDGE)).respondingNodeTypeConfigUpdateAck).toMatchObject({
      gnb: { servedNRCells: [{ servedCellInfoNR: { nrPCI: 12 } }], partialListIndicatorNR: 'partial' },
    });
  });

  it('8.4.2.2 says that a cell is dormant after an acknowledge has first listed it', async () => {
    const { node, peer } = await withXnUp();
    const limited = { cellAssistanceInfoNR: { limitedNRList: [nrCgi(node.cell(1))] } };
    await peer.setUp({ cellAndCapacityAssistanceInfoNR: limited });
    await node.run(deactivateCells, { cells: [node.cell(2)] });
    await peer.expectSilence();
    const cellAssistanceInfoNR = { fullList: 'all-served-cells-NR' } as const;
    peer.send(UPDATE, { configurationUpdateInitiatingNodeChoice: { gnb: { cellAssistanceInfoNR } } });
    await peer.expect(ACKNOWLEDGE);
    expect(
      (await peer.expect(UPDATE)).configurationUpdateInitiatingNodeChoice?.gnb?.servedCellsToUpdateNR,
    ).toMatchObject({
      servedCellsToModifyNR: [{ oldNRCGI: nrCgi(node.cell(2)), deactivationIndication: 'deactivated' }],
    });
  });

  it('8.4.2.2 reports each TNL association that it is asked to add as failed', async () => {
    const { peer } = await withXnUp();
    const tnlAssociationTransportLayerAddress = { endpointIPAddress: transportAddress('127.0.0.2') };
    sendUpdate(peer, undefined, {
      tnlaToAddList: [{ tnlAssociationTransportLayerAddress, tnlAssociationUsage: 'both' }],
    });
    expect(await peer.expect(ACKNOWLEDGE)).toEqual({
      ...ACK,
      tnlaFailedToSetupList: [
        { tnlAssociationTransportLayerAddress, cause: { transport: 'transport-resource-unavailable' } },
      ],
    });
  });

  it('8.4.2.2 stores and removes a Local NG-RAN Node Identifier', async () => {
    const { node, peer } = await withXnUp();
    const id = { shortIRNTIProfileList: { shortIRNTIProfile0: 5 } };
    for (const [ies, stored] of [
      [{ localNGRANNodeIdentifier: id }, id],
      [{}, id],
      [{ localNGRANNodeIdentifierRemoval: id }, undefined],
    ] as const) {
      sendUpdate(peer, undefined, ies);
      await peer.expect(ACKNOWLEDGE);
      expect((await neighbourAt(node)).details.localNGRANNodeIdentifier).toEqual(stored);
    }
  });

  it('9.1.3.4 knows the neighbour and its cells by a new node id', async () => {
    const { node, peer } = await withXnUp();
    sendUpdate(peer, undefined, {
      globalNGRANNodeID: { gnb: { plmnId: plmnID, gnbId: { gnbID: bitString(77, 22) } } },
    });
    await peer.expect(ACKNOWLEDGE);
    expect(await node.heard(neighbourDown)).toEqual([{ neighbour: peer.name, reason: 'replaced' }]);
    expect(Object.values(await cellsAt(node)).map((cell) => cell.neighbour)).toEqual([
      'gnb:001-01:77:22',
      'gnb:001-01:77:22',
    ]);
    void node.run(resetInterface, { neighbour: 'gnb:001-01:77:22' });
    await peer.expect('ResetRequest');
    peer.cut();
    await node.totals();
    expect(node.records()).toEqual([]);
  });

  it('8.4.2.2 does not let a neighbour delete the cell of another', async () => {
    const { lab, node, peer } = await withXnUp();
    const other = await lab.peer(node, 8).setUp();
    sendUpdate(peer, { servedCellsToDeleteNR: [nrCgi(other.cell())] });
    expect(await cellsAt(node)).toHaveProperty([other.cell()]);
  });

  it('8.4.2.2 adds a cell to modify that it does not know', async () => {
    const { node, peer } = await withXnUp();
    sendUpdate(peer, { servedCellsToModifyNR: [modified(peer, 7, 7)] });
    await peer.expect(ACKNOWLEDGE);
    expect(await node.heard(neighbourUpdated)).toMatchObject([{ added: [peer.cell(7)], modified: [], deleted: [] }]);
  });

  it('8.4.2.2 lets AMF regions add up beyond the 16 of one message, until there are 256', async () => {
    const { node, peer } = await withXnUp();
    const add = (plmn: number, first: number) => {
      const regions = Array.from({ length: 16 }, (_, index) => ({ plmnID: plmn, amfRegionId: first + index }));
      sendUpdate(peer, {}, { amfRegionInformationToAdd: regions });
    };
    for (let first = 0; first < 256; first += 16) {
      add(plmnID, first);
      await peer.expect(ACKNOWLEDGE);
    }
    add(0x00f120, 0);
    expect(await peer.expect(FAILURE)).toEqual({ cause: { misc: 'control-processing-overload' } });
    expect((await neighbourAt(node)).details.amfRegionInformation).toHaveLength(256);
  });

  it.each([['more cells than it takes', 1, 3, { cause: { misc: 'control-processing-overload' }, timeToWait: 'v60s' }]])(
    '8.4.2.3 refuses %s, and keeps the old data',
    async (_, old, added, failure) => {
      const { node, peer } = await withXnUp({ xn: { maxCellListSize: 2 } });
      const before = [await cellsAt(node), await neighbourAt(node)];
      sendUpdate(
        peer,
        { servedCellsToAddNR: [peer.servedCell(added)], servedCellsToModifyNR: [modified(peer, old, 9)] },
        { amfRegionInformationToAdd: [{ plmnID, amfRegionId: 9 }] },
      );
      expect(await peer.expect(FAILURE)).toEqual(failure);
      expect([await cellsAt(node), await neighbourAt(node)]).toEqual(before);
    },
  );
});

describe('Configuration Update as the initiator', () => {
  it('8.4.2.2 tells every neighbour the difference, and serves the new cells', async () => {
    const { lab, node, peer } = await withXnUp();
    const other = await lab.peer(node, 8).setUp();
    expect(await node.run(setServedCells, { cells: [{ ...one, pci: 99 }, three] })).toEqual({
      result: 'changed',
      added: [node.cell(3)],
      modified: [node.cell(1)],
      deleted: [node.cell(2)],
    });
    for (const each of [peer, other]) {
      expect(await cellsIn(each)).toMatchObject({
        servedCellsToAddNR: [{ servedCellInfoNR: { nrPCI: 13 } }],
        servedCellsToModifyNR: [{ oldNRCGI: nrCgi(node.cell(1)), servedCellInfoNR: { nrPCI: 99 } }],
        servedCellsToDeleteNR: [nrCgi(node.cell(2))],
      });
      each.send(ACKNOWLEDGE, ACK);
      await each.expectSilence();
    }
    await node.expectNothingLeft();
    for (const [id, answer] of [
      [2, 'HandoverPreparationFailure'],
      [3, 'HandoverRequestAcknowledge'],
    ] as const) {
      peer.send('HandoverRequest', aHandoverRequest(node, { targetCellGlobalID: targetCgi(node.cell(id)) }));
      await peer.expect(answer);
    }
  });

  it('does nothing for cells that are unchanged', async () => {
    const { node, peer } = await withXnUp();
    expect(await node.run(setServedCells, { cells: [one, two] })).toMatchObject({ result: 'unchanged' });
    const before = node.records();
    expect(await node.run(setServedCells, { cells: [one, two] })).toMatchObject({ result: 'unchanged' });
    await peer.expectSilence();
    expect(await node.heard(servedCellsChanged)).toEqual([]);
    expect(node.records()).toEqual(before);
  });

  it('rejects cells that the configuration would refuse', async () => {
    const { node } = await withXnUp();
    expect(await node.run(setServedCells, { cells: [{ ...one, tac: 5 }] })).toMatchObject({
      code: 'invalid',
      reason: expect.stringContaining('cells[0].tac'),
    });
    expect(await node.run(deactivateCells, { cells: [node.cell(9)] })).toMatchObject({ code: 'not-found' });
  });

  it('8.4.2.2 sends the whole TAI list, and the AMF regions to add and to delete', async () => {
    const { node, peer } = await withXnUp();
    const trackingAreas = [1, 5].map((tac) => ({ tac, slices: [{ sst: 1 }] }));
    await node.run(setServedCells, { cells: [one, two], trackingAreas, amfRegions: [3] });
    expect(await peer.expect(UPDATE)).toMatchObject({
      taiSupportList: [{ tac: 1 }, { tac: 5 }],
      amfRegionInformationToAdd: [{ amfRegionId: 3 }],
      amfRegionInformationToDelete: [{ amfRegionId: 2 }],
    });
  });

  it('8.4.2.2 carries E-UTRA cells, their deactivation and their coverage between two nodes', async () => {
    const lab = new Lab();
    const [a, b] = [await lab.node(1, asNgEnb(1)), await lab.node(2)];
    await lab.connect(a, b);
    const [first] = a.config.cells;
    await a.run(setServedCells, {
      cells: [
        { ...first, pci: 7 },
        { ...first, id: 3 },
      ],
    });
    await a.run(deactivateCells, { cells: [a.cell(3)] });
    await a.run(modifyCoverage, { cells: [{ cell: a.cell(1), state: 4, cause: 'coverage' }] });
    const cells = await cellsAt(b);
    expect(Object.keys(cells)).toEqual([a.cell(1), a.cell(3)]);
    expect(Object.values(cells)).toMatchObject([
      { eutra: { servedCellInfoEUTRA: { eUtraPci: 7 } }, coverage: { state: 4, cause: 'coverage' } },
      { dormant: true },
    ]);
    await a.expectNothingLeft();
  });

  it('8.4.2.2 follows Xn Setup with the cells that are dormant', async () => {
    const lab = new Lab();
    const node = await lab.node(1);
    await node.run(deactivateCells, { cells: [node.cell(2)] });
    await node.run(setServedCells, { cells: [one, two] });
    const peer = await lab.peer(node).setUp();
    expect(await cellsIn(peer)).toMatchObject({
      servedCellsToModifyNR: [{ oldNRCGI: nrCgi(node.cell(2)), deactivationIndication: 'deactivated' }],
    });
  });

  it('8.4.2.2 follows Xn Setup with what changed while its request was open', async () => {
    const lab = new Lab();
    const node = await lab.node(1);
    const peer = lab.peer(node, 9, 'node');
    await peer.expect('XnSetupRequest');
    await node.run(setServedCells, { cells: [one] });
    peer.send('XnSetupResponse', peer.configuration());
    expect(await cellsIn(peer)).toEqual({ servedCellsToDeleteNR: [nrCgi(node.cell(2))] });
  });

  it('8.4.1.2 adds no cell beyond the neighbour’s maximum, until one makes room', async () => {
    const { node, peer } = await withXnUp();
    await peer.setUp({ cellAndCapacityAssistanceInfoNR: { maximumCellListSize: 2 } });
    await node.run(setServedCells, { cells: [three, one, two] });
    await peer.expectSilence();
    await node.run(setServedCells, { cells: [three, one] });
    expect(await cellsIn(peer)).toMatchObject({ servedCellsToAddNR: [{}], servedCellsToDeleteNR: [{}] });
  });

  it('8.4.2.3 waits for Time To Wait, also across a Reset, and then sends all that has changed', async () => {
    const { lab, node, peer } = await withXnUp();
    await node.run(setServedCells, { cells: [one, two, three] });
    await peer.expect(UPDATE);
    const cause = { misc: 'unspecified' } as const;
    peer.send(FAILURE, { cause, timeToWait: 'v10s' });
    await node.run(setServedCells, { cells: [one, three] });
    peer.send('ResetRequest', { resetRequestTypeInfo: { fullReset: {} }, cause });
    await peer.expect('ResetResponse');
    await lab.advance(9999);
    await peer.expectSilence();
    await lab.advance(1);
    expect(await cellsIn(peer)).toMatchObject({ servedCellsToAddNR: [{}], servedCellsToDeleteNR: [{}] });
    expect(await node.heard(configurationAnnounced)).toEqual([
      { neighbour: peer.name, result: 'refused', cause, retryInMs: 10_000 },
    ]);
  });

  it('8.4.2.3 sends what was refused without Time To Wait only with the next change', async () => {
    const { lab, node, peer } = await withXnUp();
    await node.run(setServedCells, { cells: [one, two, three] });
    await peer.expect(UPDATE);
    peer.send(FAILURE, { cause: { misc: 'unspecified' } });
    await lab.advance(120_000);
    await peer.expectSilence();
    await node.run(setServedCells, { cells: [one, three] });
    expect(await cellsIn(peer)).toMatchObject({ servedCellsToAddNR: [{}], servedCellsToDeleteNR: [{}] });
  });

  it('8.4.2.4 repeats an unanswered update unchanged, and then gives up', async () => {
    const { lab, node, peer } = await withXnUp();
    await node.run(setServedCells, { cells: [one] });
    const first = await peer.expect(UPDATE);
    await lab.advance(3 * node.config.timersMs.response);
    expect((await peer.drain()).map(({ ies }) => ies)).toEqual([first, first]);
    expect(await node.heard(configurationAnnounced)).toMatchObject([{ result: 'timed-out' }]);
    await node.expectNothingLeft();
  });

  it('8.4.4.2 sends again what a Reset aborted', async () => {
    const { lab, node, peer } = await withXnUp();
    await node.run(setServedCells, { cells: [one] });
    const first = await peer.expect(UPDATE);
    peer.send('ResetRequest', { resetRequestTypeInfo: { fullReset: {} }, cause: { misc: 'unspecified' } });
    await peer.expect('ResetResponse');
    await lab.advance(1000);
    expect(await peer.expect(UPDATE)).toEqual(first);
  });

  it('8.4.2.2 queues the host’s own update, and stores the cells of its acknowledge', async () => {
    const { node, peer } = await withXnUp();
    await node.run(setServedCells, { cells: [one] });
    await peer.expect(UPDATE);
    const ies = {
      configurationUpdateInitiatingNodeChoice: { gnb: { cellAssistanceInfoNR: { fullList: 'all-served-cells-NR' } } },
    } as const;
    const outcome = node.run(updateConfiguration, { neighbour: peer.name, ies });
    await peer.expectSilence();
    peer.send(ACKNOWLEDGE, ACK);
    expect(await peer.expect(UPDATE)).toEqual(ies);
    peer.send(ACKNOWLEDGE, {
      respondingNodeTypeConfigUpdateAck: { gnb: { servedNRCells: [2, 6].map((id) => peer.servedCell(id)) } },
    });
    expect(await outcome).toMatchObject({ result: 'completed' });
    expect(Object.keys(await cellsAt(node))).toEqual([peer.cell(2), peer.cell(6)]);
    await node.expectNothingLeft();
  });

  it('changes one of 16,384 cells with one item', async () => {
    const cells = Array.from({ length: 16384 }, (_, id) => ({ ...one, id }));
    const { node, peer } = await withXnUp({ cells });
    await node.run(deactivateCells, { cells: [node.cell(9000)] });
    expect(await cellsIn(peer)).toMatchObject({ servedCellsToModifyNR: [{ oldNRCGI: nrCgi(node.cell(9000)) }] });
  });
});
