import { toPlainJson } from '@xnplane/aper';
import { Lab, type Peer, smallestValue, withXnUp } from '@xnplane/lab';
import { nrCgi } from '@xnplane/ran';
import { asNgEnb, sampleConfig } from '@xnplane/simulated-gnb';
import { type ServedCellsNR, type Types, xnap } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { modifyCoverage, setServedCells } from '../index.ts';
import { eutraCgi } from '../interface/values.ts';

const UPDATE = 'NGRANNodeConfigurationUpdate';
const ACKNOWLEDGE = 'NGRANNodeConfigurationUpdateAcknowledge';
const ACK = { respondingNodeTypeConfigUpdateAck: { gnb: {} } };
const [one, two] = sampleConfig(1).cells;

const TIMINGS = 'AdditionalMeasurementTimingConfigurationList';
const timings = smallestValue(xnap.schema, TIMINGS) as Types[typeof TIMINGS];
const TIMED = {
  cells: [one, { ...two, ies: { additionalMeasurementTimingConfigurationList: toPlainJson(timings) } }],
};
const askingTimings = (cell: string) => ({
  servedCellSpecificInfoReqNR: [
    { nrcgi: nrCgi(cell), additionalMTCListRequestIndicator: 'additionalMTCListRequested' as const },
  ],
});
const timingsIn = (cells: ServedCellsNR = []) =>
  cells.map(({ servedCellInfoNR: info }) => [info.nrPCI, info.additionalMeasurementTimingConfigurationList]);

const changesIn = async (peer: Peer) =>
  (await peer.expect(UPDATE)).configurationUpdateInitiatingNodeChoice?.gnb?.servedCellsToUpdateNR;

describe('the cells that this node lists', () => {
  it('8.4.1.2 has all its cells and AMF regions in its request', async () => {
    const lab = new Lab();
    const node = await lab.node(1);
    await node.run(setServedCells, { cells: [one, two], amfRegions: [3, 4] });
    const request = await lab.peer(node, 9, 'node').expect('XnSetupRequest');
    expect(request).toMatchObject({
      listOfServedCellsNR: [{}, {}],
      amfRegionInformation: [{ amfRegionId: 3 }, { amfRegionId: 4 }],
    });
    expect(request.partialListIndicatorNR).toBeUndefined();
  });

  it('9.1.3.2 has a cell of each carrier in a partial list', async () => {
    const cells = [one, { ...one, id: 2, pci: 12 }, { ...one, id: 3, pci: 13, arfcn: one.arfcn + 2000 }];
    const { peer } = await withXnUp({ cells });
    peer.send('XnSetupRequest', peer.configuration({ cellAndCapacityAssistanceInfoNR: { maximumCellListSize: 2 } }));
    const { listOfServedCellsNR } = await peer.expect('XnSetupResponse');
    expect(listOfServedCellsNR?.map((cell) => cell.servedCellInfoNR.nrPCI)).toEqual([11, 13]);
  });

  it('8.4.1.2 answers Served Cell Specific Info Request, even in a partial list', async () => {
    const { node, peer } = await withXnUp(TIMED);
    const listOfServedCellsNR = [{ ...peer.servedCell(1), ...askingTimings(node.cell(2)) }];
    const cellAndCapacityAssistanceInfoNR = { maximumCellListSize: 1 };
    peer.send('XnSetupRequest', peer.configuration({ listOfServedCellsNR, cellAndCapacityAssistanceInfoNR }));
    expect(timingsIn((await peer.expect('XnSetupResponse')).listOfServedCellsNR)).toEqual([[12, timings]]);
  });

  it('8.4.2.2 answers Served Cell Specific Info Request, of the node or of an added cell', async () => {
    const { node, peer } = await withXnUp(TIMED);
    const request = askingTimings(node.cell(2));
    for (const gnb of [
      request,
      { servedCellsToUpdateNR: { servedCellsToAddNR: [{ ...peer.servedCell(3), ...request }] } },
    ]) {
      peer.send(UPDATE, { configurationUpdateInitiatingNodeChoice: { gnb } });
      const answer = (await peer.expect(ACKNOWLEDGE)).respondingNodeTypeConfigUpdateAck?.gnb;
      expect([timingsIn(answer?.servedNRCells), answer?.partialListIndicatorNR]).toEqual([[[12, timings]], 'partial']);
    }
  });

  it('8.4.2.2 lists the E-UTRA cells that Cell Assistance Information asks for', async () => {
    const { node, peer } = await withXnUp(asNgEnb(1));
    const eUtraCgi = eutraCgi(node.cell(2));
    peer.send(UPDATE, {
      configurationUpdateInitiatingNodeChoice: { gnb: { cellAssistanceInfoEUTRA: { limitedEUTRAList: [eUtraCgi] } } },
    });
    expect((await peer.expect(ACKNOWLEDGE)).respondingNodeTypeConfigUpdateAck).toMatchObject({
      ngENB: { listOfServedCellsEUTRA: [{ servedCellInfoEUTRA: { eUtraCgi } }], partialListIndicatorEUTRA: 'partial' },
    });
  });

  it('8.4.2.2 describes a cell whole, with its supplementary uplink and its neighbours, in every message', async () => {
    const { lab, node, peer } = await withXnUp();
    const sul = { band: 80, arfcn: 342000, prbs: 52 };
    const neighbours = [{ cell: peer.cell(), pci: 5, tac: 1, band: 78, arfcn: 632628 }];
    await node.run(setServedCells, { cells: [1, 3].map((id) => ({ ...one, id, sul, neighbours })) });
    const nrFrequencyInfo = {
      sulInformation: { sulFrequencyInfo: 342000 },
      frequencyBandList: [{ supportedSULBandList: [{ sulBandItem: 80 }] }],
    };
    const cell = { servedCellInfoNR: { nrModeInfo: { tdd: { nrFrequencyInfo } } }, neighbourInfoNR: [{ nrPCI: 5 }] };
    expect(await changesIn(peer)).toMatchObject({ servedCellsToAddNR: [cell], servedCellsToModifyNR: [cell] });
    peer.send(UPDATE, {
      configurationUpdateInitiatingNodeChoice: { gnb: { cellAssistanceInfoNR: { fullList: 'all-served-cells-NR' } } },
    });
    expect((await peer.expect(ACKNOWLEDGE)).respondingNodeTypeConfigUpdateAck?.gnb?.servedNRCells).toMatchObject([
      cell,
      cell,
    ]);
    expect((await lab.peer(node, 8, 'node').expect('XnSetupRequest')).listOfServedCellsNR).toMatchObject([cell, cell]);
    peer.send('XnSetupRequest', peer.configuration());
    expect((await peer.expect('XnSetupResponse')).listOfServedCellsNR).toMatchObject([cell, cell]);
  });

  it('9.1.3.4 names a beam as active that was off and is no longer listed', async () => {
    const { node, peer } = await withXnUp();
    await node.run(modifyCoverage, { cells: [{ cell: node.cell(), state: 1, ssbs: [{ index: 3, state: 0 }] }] });
    await peer.expect(UPDATE);
    peer.send(ACKNOWLEDGE, ACK);
    await node.run(modifyCoverage, { cells: [{ cell: node.cell(), state: 1 }] });
    expect((await peer.expect(UPDATE)).coverageModificationList).toMatchObject([
      { ssbCoverageModificationList: [{ ssbIndex: 3, ssbCoverageState: 1 }] },
    ]);
  });

  it('8.4.2.3 keeps to Time To Wait across a new Xn Setup', async () => {
    const { lab, node, peer } = await withXnUp();
    await node.run(setServedCells, { cells: [one] });
    await peer.expect(UPDATE);
    peer.send('NGRANNodeConfigurationUpdateFailure', { cause: { misc: 'unspecified' }, timeToWait: 'v10s' });
    await peer.setUp();
    await node.run(setServedCells, { cells: [one, two] });
    await lab.advance(9999);
    await peer.expectSilence();
    await lab.advance(1);
    expect(await changesIn(peer)).toMatchObject({ servedCellsToAddNR: [{}] });
  });
});
