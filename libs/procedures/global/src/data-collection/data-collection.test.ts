import { Lab, type LabNode, type LabNodeOptions, type Peer, restart, withXnUp } from '@xnplane/lab';
import { handOver } from '@xnplane/mobility';
import { globalCellId, modifyUe, releaseUe } from '@xnplane/ran';
import { asNgEnb } from '@xnplane/simulated-gnb';
import type { DataCollectionID, DataCollectionRequest } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import type { z } from 'zod';
import {
  admitDataCollection,
  dataCollectionReported,
  measureDataCollection,
  measurementEnded,
  measureUePerformance,
  startDataCollection,
  stopDataCollection,
} from '../index.ts';

/** Bits as the standard counts them, from 1. */
const bits = (...numbers: number[]) => numbers.reduce((sum, number) => sum + 2 ** (32 - number), 0);
const cell = (node: LabNode, id: number) => ({ cellID: globalCellId(node.cell(id)) });
const UNSUPPORTED = { radioNetwork: 'measurement-not-supported-for-the-object' };

function start(node: LabNode, peer: Peer, changes: Partial<DataCollectionRequest> = {}): void {
  peer.send('DataCollectionRequest', {
    ngranNode1MeasurementID: 5,
    registrationRequestForDataCollection: 'start',
    reportCharacteristicsForDataCollection: bits(2, 8),
    cellToReportForDataCollectionList: [cell(node, 1)],
    requestedPredictionTime: 10,
    ...changes,
  });
}

describe('Data Collection of cells and of the node', () => {
  it('8.4.13.2 reports once without a periodicity, from the contexts that it holds', async () => {
    const { node, peer } = await withXnUp({ capacity: { ues: 10 } });
    const ue = await node.addUe();
    start(node, peer);
    const ids = await peer.expect('DataCollectionResponse');
    expect(await peer.expect('DataCollectionUpdate')).toEqual({
      ...ids,
      cellMeasurementResultForDataCollectionList: [{ ...cell(node, 1), predictedNumberofActiveUEs: 10 }],
      nodeAssociatedInfoResult: { energyCost: 5500 },
    });
    expect(node.records().filter((key) => key.includes('data-collection'))).toEqual([]);
    await node.expectNothingLeft(ue);
  });

  it('8.4.13.2 reports each period, also after a restart on the same store, until the stop', async () => {
    const { lab, node, peer } = await withXnUp();
    start(node, peer, { reportingPeriodicityForDataCollection: 'two-thousand-ms' });
    const ids = await peer.expect('DataCollectionResponse');
    await lab.advance(3000);
    await restart(node);
    await lab.advance(3000);
    expect(await peer.drain()).toMatchObject([1, 2, 3].map(() => ({ type: 'DataCollectionUpdate', ies: ids })));
    peer.send('DataCollectionRequest', { ...ids, registrationRequestForDataCollection: 'stop' });
    expect(await peer.expect('DataCollectionResponse')).toEqual(ids);
    await node.expectNothingLeft();
  });

  it('8.4.13.2 admits in part, and names what failed for the node, each cell and each slice', async () => {
    const { node, peer } = await withXnUp();
    const slices = (...ssts: number[]) => [
      { plmnIdentity: 0x00f110, snssailist: ssts.map((sst) => ({ snssai: { sst } })) },
    ];
    start(node, peer, {
      reportCharacteristicsForDataCollection: bits(2, 3, 6, 7, 9, 10),
      cellToReportForDataCollectionList: [
        { ...cell(node, 1), sliceToReportForDataCollectionList: slices(1, 9) },
        cell(node, 7),
      ],
      uePerformanceCollectionConfiguration: { collectionTimeDurationForUEPerformance: 100 },
    });
    const response = await peer.expect('DataCollectionResponse');
    expect(response.nodeMeasurementInitiationResultList).toEqual([
      { nodemeasurementFailedReportCharacteristics: bits(4, 5), cause: UNSUPPORTED },
      { nodemeasurementFailedReportCharacteristics: bits(6), cause: { protocol: 'semantic-error' } },
    ]);
    const failedSlice = {
      snssai: { sst: 9 },
      snssaiMeasurementFailureCauseList: [
        { snssaiMeasurementFailedReportCharacteristics: bits(2), cause: UNSUPPORTED },
      ],
    };
    expect(response.cellMeasurementInitiationResultList).toEqual([
      {
        ...cell(node, 1),
        sliceMeasurementInitiationResult: {
          sliceMeasurementInitiationResultList: [
            { plmnIdentity: 0x00f110, snssaiMeasurementInitiationResultList: [failedSlice] },
          ],
        },
      },
      {
        ...cell(node, 7),
        cellMeasurementFailureCauseList: [
          { cellmeasurementFailedReportCharacteristics: bits(2, 3), cause: { radioNetwork: 'cell-not-available' } },
        ],
      },
    ]);
    expect((await peer.expect('DataCollectionUpdate')).cellMeasurementResultForDataCollectionList).toMatchObject([
      {
        predictedRRCConnections: {},
        predictedSliceAvailableCapacity: {
          predictedSliceAvailableCapacity: [{ snssaiAvailableCapacityList: [{ snssai: { sst: 1 } }] }],
        },
      },
    ]);
  });

  it('8.4.13.2 leaves out what the host refuses for one cell, and 8.4.14.2 what it is late with', async () => {
    const { lab, node, peer } = await withXnUp({}, { scripted: [admitDataCollection, measureDataCollection] });
    start(node, peer, { cellToReportForDataCollectionList: [cell(node, 1), cell(node, 2)] });
    const refusal = {
      objects: ['predictedActiveUes' as const],
      cell: node.cell(1),
      cause: { misc: 'unspecified' as const },
    };
    await (await node.asked(admitDataCollection)).answer({ refusals: [refusal] });
    expect((await peer.expect('DataCollectionResponse')).cellMeasurementInitiationResultList).toMatchObject([
      cell(node, 1),
    ]);
    await lab.advance(node.config.timersMs.host);
    expect((await peer.expect('DataCollectionUpdate')).cellMeasurementResultForDataCollectionList).toEqual([
      cell(node, 2),
    ]);
    await node.expectNothingLeft();
  });

  it('8.4.13.2 an ng-eNB gives its energy cost, and no prediction', async () => {
    const { node, peer } = await withXnUp(asNgEnb(1));
    start(node, peer);
    expect((await peer.expect('DataCollectionResponse')).cellMeasurementInitiationResultList).toMatchObject([
      { cellMeasurementFailureCauseList: [{ cause: UNSUPPORTED }] },
    ]);
    expect(await peer.expect('DataCollectionUpdate')).toMatchObject({ nodeAssociatedInfoResult: { energyCost: 5000 } });
  });

  const performance = { uePerformanceCollectionConfiguration: { collectionTimeDurationForUEPerformance: 1 } };
  it.each<[string, string, Partial<DataCollectionRequest>]>([
    ['8.4.13.4 an empty bitmap', 'report-characteristics-empty', { reportCharacteristicsForDataCollection: 0 }],
    ['8.4.13.4 an id in use', 'existing-measurement-ID', { ngranNode1MeasurementID: 5 }],
    [
      '8.4.13.4 a stop for an id that is not used',
      'not-existing-NG-RAN-node2-Measurement-ID',
      {
        ngranNode1MeasurementID: 5,
        ngranNode2MeasurementID: 1,
        registrationRequestForDataCollection: 'stop',
        reportCharacteristicsForDataCollection: undefined,
      },
    ],
    [
      '8.4.13.2 predictions without their time',
      'semantic-error',
      { reportCharacteristicsForDataCollection: bits(1), requestedPredictionTime: undefined },
    ],
    [
      '8.4.13.3 only what the host lacks',
      UNSUPPORTED.radioNetwork,
      { reportCharacteristicsForDataCollection: bits(6), ...performance },
    ],
  ])('%s fails with %s', async (_, cause, changes) => {
    const { node, peer } = await withXnUp();
    start(node, peer, { reportingPeriodicityForDataCollection: 'ten-thousand-ms' });
    await peer.expect('DataCollectionResponse');
    start(node, peer, { ngranNode1MeasurementID: 6, ...changes });
    expect(Object.values((await peer.expect('DataCollectionFailure')).cause ?? {})).toEqual([cause]);
  });

  it('8.4.13.2 predicts for all its cells where the request lists none', async () => {
    const { node, peer } = await withXnUp();
    start(node, peer, { cellToReportForDataCollectionList: undefined });
    await peer.expect('DataCollectionResponse');
    expect(await peer.expect('DataCollectionUpdate')).toMatchObject({
      cellMeasurementResultForDataCollectionList: [cell(node, 1), cell(node, 2)],
    });
  });

  it('8.4.13.4 answers a start once that is repeated while the host decides', async () => {
    const { node, peer } = await withXnUp({}, { scripted: [admitDataCollection] });
    for (const _ of [1, 2]) start(node, peer, { reportingPeriodicityForDataCollection: 'ten-thousand-ms' });
    await (await node.asked(admitDataCollection)).answer({});
    expect(await peer.drain()).toMatchObject([{ type: 'DataCollectionResponse' }]);
  });

  it('8.4.13.3 fails where the host is late', async () => {
    const { lab, node, peer } = await withXnUp({}, { scripted: [admitDataCollection] });
    start(node, peer);
    await lab.advance(node.config.timersMs.host);
    await peer.expect('DataCollectionFailure');
    await node.expectNothingLeft();
  });
});

async function collecting(
  input: Omit<z.input<typeof startDataCollection.input>, 'neighbour'>,
  options: LabNodeOptions = {},
) {
  const lab = new Lab();
  const [a, b] = [await lab.node(1), await lab.node(2, {}, options)];
  const cable = await lab.connect(a, b);
  const started = (await a.run(startDataCollection, { neighbour: b.name, ...input })) as { ids: DataCollectionID };
  /** Gives the UE's handle at the target, and the source's id. */
  const move = async (dataCollectionID = started.ids) => {
    const known = new Set((await b.ues()).map(({ id }) => id));
    cable.ladder();
    await a.run(handOver, { ue: await a.addUe(), cell: b.cell(), ies: { dataCollectionID } });
    const { sourceNGRANnodeUEXnAPID: sourceId } = cable.sent[0].pdu.ies as { sourceNGRANnodeUEXnAPID: number };
    return { ue: (await b.ues()).find(({ id }) => !known.has(id))?.id as string, sourceId };
  };
  const results = async () =>
    (await a.heard(dataCollectionReported)).map(({ update }) => update.ueAssociatedInfoResultList);
  const stays = async () =>
    (await results()).map((items) =>
      items?.[0].measuredUETrajectory?.map(({ measuredtrajectoryCellInfo: { ngRANCell } }) => [
        (ngRANCell?.globalNGRANCellID.ngRANCellId.nr ?? 0) % 16,
        ngRANCell?.timeUEStaysInCell,
      ]),
    );
  return { lab, a, b, started, move, results, stays };
}

describe('Data Collection at the node that asks', () => {
  it('8.4.13.2 rejects objects without what they need', async () => {
    for (const object of ['ueTrajectory', 'packetDelay', 'predictedActiveUes'] as const)
      expect((await collecting({ objects: [object] })).started).toMatchObject({ code: 'invalid' });
  });

  it('8.4.13.2 ends with the only report where nothing of UEs was admitted', async () => {
    const { a } = await collecting({ objects: ['energyCost', 'packetDelay'], performanceMs: 10 });
    expect(await a.heard(measurementEnded)).toMatchObject([{ procedure: 'data-collection', reason: 'reported' }]);
  });
});

describe('Data Collection of UEs', () => {
  it('8.4.13.2 reports a trajectory once, at the end of its time, the latest cell first', async () => {
    const { lab, b, move, stays } = await collecting({ objects: ['ueTrajectory'], trajectory: { seconds: 10 } });
    const { ue } = await move();
    await lab.advance(3000);
    await b.run(modifyUe, { ue, cell: b.cell(2) });
    await lab.advance(6999);
    expect(await stays()).toEqual([]);
    await lab.advance(20_000);
    expect(await stays()).toEqual([
      [
        [2, 7],
        [1, 3],
      ],
    ]);
    await b.expectNothingLeft(ue);
  });

  it.each<[string, (b: LabNode, ue: string) => Promise<unknown>]>([
    ['leaves the last cell that counts', (b, ue) => b.run(modifyUe, { ue, cell: b.cell(2) })],
    ['becomes inactive', (b, ue) => b.run(modifyUe, { ue, state: 'inactive', suspension: { iRnti: 1 } })],
    ['is released', (b, ue) => b.run(releaseUe, { ue })],
  ])('8.4.13.2 ends a trajectory when the UE %s', async (_, act) => {
    const { lab, b, move, stays } = await collecting({
      objects: ['ueTrajectory'],
      trajectory: { seconds: 100, cells: 1 },
    });
    const { ue } = await move();
    await lab.advance(4500);
    await act(b, ue);
    await lab.advance(500);
    expect(await stays()).toEqual([[[1, expect.toBeOneOf([4, 5])]]]);
  });

  it('8.4.13.2 reports the admitted performance under the source’s id, in the next periodic update', async () => {
    const { lab, move, results } = await collecting({
      objects: ['ueThroughputUl', 'sliceUeThroughputDl'],
      performanceMs: 200,
      periodMs: 1000,
    });
    const { sourceId } = await move();
    await lab.advance(999);
    expect(await results()).toEqual([]);
    await lab.advance(5000);
    const slice = { snssai: { sst: 1 }, sliceBasedUEPerformance: { sliceAverageUEThroughputDL: 190_800_000 } };
    expect(await results()).toEqual([
      [
        {
          ueAssistantIdentifier: sourceId,
          uePerformance: { ulUEAverageThroughput: 190_800_000 },
          sliceUEPerformance: { plmnIdentity: 0x00f110, sNSSAIUEPerformanceList: [slice] },
        },
      ],
    ]);
  });

  it('8.4.13.2 ends the performance collection at a change of cell, and reports the UE though the host is late', async () => {
    const { lab, b, move, results } = await collecting(
      { objects: ['ueThroughputDl'], performanceMs: 5000 },
      { scripted: [measureUePerformance] },
    );
    const { ue, sourceId } = await move();
    await lab.advance(1500);
    await b.run(modifyUe, { ue, cell: b.cell(2) });
    await lab.advance(500);
    expect((await b.asked(measureUePerformance)).payload).toMatchObject({ ue, durationMs: 1500 });
    await lab.advance(b.config.timersMs.host);
    expect(await results()).toEqual([[{ ueAssistantIdentifier: sourceId }]]);
  });

  it('9.1.3.29 puts at most 16 UEs into an update', async () => {
    const { lab, move, results } = await collecting({ objects: ['ueThroughputDl'], performanceMs: 1, periodMs: 500 });
    for (let count = 0; count < 17; count++) await move();
    await lab.advance(500);
    expect((await results()).map((items) => items?.length)).toEqual([16, 1]);
  });

  it('8.4.13.2 follows no UE under a wrong id, and none after the stop', async () => {
    const { lab, a, b, started, move, results } = await collecting({
      objects: ['ueTrajectory'],
      trajectory: { seconds: 2 },
    });
    const stranger = await move({ ...started.ids, ngranNode2MeasurementID: 1 });
    await lab.advance(2000);
    const followed = await move();
    expect(await a.run(stopDataCollection, { neighbour: b.name, measurement: 1 })).toEqual({ result: 'completed' });
    await b.expectNothingLeft(stranger.ue, followed.ue);
    expect(await results()).toEqual([]);
  });
});
