import {
  aCompletion,
  aHandoverRequest,
  anAdditionRequest,
  aStatusTransfer,
  Lab,
  type LabNode,
  smallestValue,
  withXnUp,
} from '@xnplane/lab';
import { handOver } from '@xnplane/mobility';
import { globalCellId, modifyUe, plmnIdentity, releaseUe } from '@xnplane/ran';
import { sampleConfig } from '@xnplane/simulated-gnb';
import { type DataCollectionID, type Types, xnap } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import {
  addResourceStatusCells,
  admitDataCollection,
  admitResourceStatus,
  dataCollectionReported,
  measureDataCollection,
  measureResourceStatus,
  measureUePerformance,
  startDataCollection,
  startResourceStatus,
} from '../index.ts';

const least = <Name extends keyof Types>(name: Name) => smallestValue(xnap.schema, name) as Types[Name];
/** A bit as the standard counts them, from 1. */
const bit = (number: number) => 2 ** (32 - number);

const OTHER_PLMN = plmnIdentity('001-02');
const SHARED_CELL = { cells: [{ ...sampleConfig(1).cells[0], plmns: ['001-01', '001-02'] }] };
const SLICES = [{ plmnIdentity: OTHER_PLMN, snssailist: [{ snssai: { sst: 1 } }] }];

describe('what a Resource Status Update holds', () => {
  const FIGURES = {
    radioResourceStatus: least('RadioResourceStatus'),
    tnlCapacityIndicator: least('TNLCapacityIndicator'),
    compositeAvailableCapacityGroup: least('CompositeAvailableCapacityGroup'),
    numberofActiveUEs: least('NumberofActiveUEs'),
    rrcConnections: least('RRCConnections'),
    nrUChannelList: least('NRUChannelList'),
  };

  it.each(Object.entries(FIGURES).map(([key, value], index) => [index + 1, key, value] as const))(
    '8.4.10.2 gives for bit %i the %s of the host, and no other figure',
    async (number, key, value) => {
      const { node, peer } = await withXnUp({}, { scripted: [admitResourceStatus, measureResourceStatus] });
      const cellID = globalCellId(node.cell());
      peer.send('ResourceStatusRequest', {
        ngranNode1MeasurementID: 1,
        registrationRequest: 'start',
        reportCharacteristics: bit(number),
        cellToReport: [{ cellID }],
      });
      await (await node.asked(admitResourceStatus)).answer({ admit: true });
      await peer.expect('ResourceStatusResponse');
      await (await node.asked(measureResourceStatus)).answer({ cells: [{ cell: node.cell(), ...FIGURES }] });
      expect((await peer.expect('ResourceStatusUpdate')).cellMeasurementResult).toEqual([{ cellID, [key]: value }]);
    },
  );

  it('8.4.10.2 reports the slices asked for, under the PLMN that was asked for', async () => {
    const { node, peer } = await withXnUp(SHARED_CELL);
    const cellToReport = [{ cellID: globalCellId(node.cell()), sliceToReportList: SLICES }];
    peer.send('ResourceStatusRequest', {
      ngranNode1MeasurementID: 1,
      registrationRequest: 'start',
      reportCharacteristics: bit(1) + bit(3),
      cellToReport,
    });
    await peer.expect('ResourceStatusResponse');
    expect((await peer.expect('ResourceStatusUpdate')).cellMeasurementResult).toMatchObject([
      {
        radioResourceStatus: {
          gnbRadioResourceStatus: { sliceRadioResourceStatusList: [{ plmnIdentity: OTHER_PLMN }] },
        },
        sliceAvailableCapacity: [{ plmnIdentity: OTHER_PLMN, snssaiAvailableCapacityList: [{ snssai: { sst: 1 } }] }],
      },
    ]);
  });

  it.each(['add', 'stop'] as const)(
    '8.4.10.4 fails a request to %s that has an empty bitmap',
    async (registrationRequest) => {
      const { node, peer } = await withXnUp();
      const request = { ngranNode1MeasurementID: 1, cellToReport: [{ cellID: globalCellId(node.cell()) }] };
      peer.send('ResourceStatusRequest', {
        ...request,
        registrationRequest: 'start',
        reportCharacteristics: bit(4),
        reportingPeriodicity: 'ten-thousand-ms',
      });
      const ids = await peer.expect('ResourceStatusResponse');
      peer.send('ResourceStatusRequest', { ...request, ...ids, registrationRequest, reportCharacteristics: 0 });
      expect(await peer.expect('ResourceStatusFailure')).toMatchObject(ids);
    },
  );

  it('8.4.10.2 sends no start and no add without cells', async () => {
    const { node, peer } = await withXnUp();
    const none = { neighbour: peer.name, cells: [] };
    expect(await node.run(startResourceStatus, { ...none, objects: ['prb'] })).toMatchObject({ code: 'invalid' });
    expect(await node.run(addResourceStatusCells, { ...none, measurement: 1 })).toMatchObject({ code: 'invalid' });
    await peer.expectSilence();
  });
});

describe('what a Data Collection Update holds', () => {
  const start = {
    ngranNode1MeasurementID: 1,
    registrationRequestForDataCollection: 'start',
    requestedPredictionTime: 5,
  } as const;

  it('8.4.13.2 leaves the use of PDCCH CCEs out of a predicted Radio Resource Status', async () => {
    const { node, peer } = await withXnUp({}, { scripted: [measureDataCollection] });
    const cellID = globalCellId(node.cell());
    peer.send('DataCollectionRequest', {
      ...start,
      reportCharacteristicsForDataCollection: bit(1),
      cellToReportForDataCollectionList: [{ cellID }],
    });
    await peer.expect('DataCollectionResponse');
    const beam = least('SSBAreaRadioResourceStatusListItem');
    const status = (one: typeof beam) => ({
      predictedRadioResourceStatus: { gnbRadioResourceStatus: { ssbAreaRadioResourceStatusList: [one] } },
    });
    const given = status({ ...beam, dlSchedulingPDCCHCCEUsage: 5, ulSchedulingPDCCHCCEUsage: 6 });
    await (await node.asked(measureDataCollection)).answer({ cells: [{ cell: node.cell(), ...given }] });
    expect((await peer.expect('DataCollectionUpdate')).cellMeasurementResultForDataCollectionList).toEqual([
      { cellID, ...status(beam) },
    ]);
  });

  it('8.4.13.2 predicts for the slices asked for, under the PLMN that was asked for', async () => {
    const { node, peer } = await withXnUp(SHARED_CELL);
    peer.send('DataCollectionRequest', {
      ...start,
      reportCharacteristicsForDataCollection: bit(1) + bit(10),
      cellToReportForDataCollectionList: [
        { cellID: globalCellId(node.cell()), sliceToReportForDataCollectionList: SLICES },
      ],
    });
    await peer.expect('DataCollectionResponse');
    const byPlmn = [{ plmnIdentity: OTHER_PLMN }];
    expect((await peer.expect('DataCollectionUpdate')).cellMeasurementResultForDataCollectionList).toMatchObject([
      {
        predictedRadioResourceStatus: { gnbRadioResourceStatus: { sliceRadioResourceStatusList: byPlmn } },
        predictedSliceAvailableCapacity: { predictedSliceAvailableCapacity: byPlmn },
      },
    ]);
  });

  it('8.4.13.2 sends no start without the cells, the slices or the time of its predictions', async () => {
    const { node, peer } = await withXnUp();
    const [cells, predictionSeconds] = [[{ cell: peer.cell(), slices: [{ sst: 1 }] }], 5];
    for (const given of [{ predictionSeconds }, { cells }, { cells: [{ cell: peer.cell() }], predictionSeconds }]) {
      const outcome = await node.run(startDataCollection, {
        neighbour: peer.name,
        objects: ['predictedSliceAvailableCapacity'],
        ...given,
      });
      expect(outcome).toMatchObject({ code: 'invalid' });
    }
    await peer.expectSilence();
  });

  const uePerformance = {
    dlUEAverageThroughput: 1,
    ulUEAverageThroughput: 2,
    ueAveragePacketDelay: least('AveragePacketDelay'),
    ueAveragePacketLossDL: 4,
  };
  const ofSlice = {
    sliceAverageUEThroughputDL: 1,
    sliceAverageUEThroughputUL: 2,
    sliceAverageUEPacketDelay: least('AveragePacketDelay'),
    sliceAveragePacketLossDL: 4,
    sliceAveragePacketLossUL: 5,
  };
  const bySlice = (sliceBasedUEPerformance: object) => ({
    sliceUEPerformance: {
      plmnIdentity: OTHER_PLMN,
      sNSSAIUEPerformanceList: [{ snssai: { sst: 1 }, sliceBasedUEPerformance }],
    },
  });

  it.each([
    ...Object.entries(uePerformance).map(
      ([key, value], index) => [4 + index, key, { uePerformance: { [key]: value } }] as const,
    ),
    ...Object.entries(ofSlice).map(([key, value], index) => [11 + index, key, bySlice({ [key]: value })] as const),
  ])('8.4.13.2 gives for bit %i the %s of a UE, and no other figure', async (number, _, figures) => {
    const { lab, node, peer } = await withXnUp({}, { scripted: [admitDataCollection, measureUePerformance] });
    const uePerformanceCollectionConfiguration = { collectionTimeDurationForUEPerformance: 10 };
    peer.send('DataCollectionRequest', {
      ...start,
      reportCharacteristicsForDataCollection: bit(number),
      uePerformanceCollectionConfiguration,
    });
    await (await node.asked(admitDataCollection)).answer({});
    const dataCollectionID = await peer.expect('DataCollectionResponse');
    peer.send('HandoverRequest', aHandoverRequest(node, { dataCollectionID }));
    peer.send('SNStatusTransfer', aStatusTransfer(await peer.expect('HandoverRequestAcknowledge')));
    await peer.expect('UEContextRelease');
    await lab.advance(10);
    await (await node.asked(measureUePerformance)).answer({ uePerformance, ...bySlice(ofSlice) });
    expect((await peer.expect('DataCollectionUpdate')).ueAssociatedInfoResultList).toEqual([
      { ueAssistantIdentifier: 7, ...figures },
    ]);
  });

  it.each<[string, (lab: Lab, b: LabNode, ue: string) => Promise<unknown>]>([
    ['becomes inactive', (_, b, ue) => b.run(modifyUe, { ue, state: 'inactive', suspension: { iRnti: 1 } })],
    ['is released', (_, b, ue) => b.run(releaseUe, { ue })],
    [
      'is handed over to another node',
      async (lab, b, ue) => {
        const c = await lab.node(3);
        await lab.connect(b, c);
        return b.run(handOver, { ue, cell: c.cell() });
      },
    ],
  ])('8.4.13.2 ends the collection of trajectory and performance when the UE %s', async (_, leave) => {
    const lab = new Lab();
    const [a, b] = [await lab.node(1), await lab.node(2, {}, { scripted: [measureUePerformance] })];
    await lab.connect(a, b);
    const { ids } = (await a.run(startDataCollection, {
      neighbour: b.name,
      objects: ['ueTrajectory', 'ueThroughputDl'],
      trajectory: { seconds: 100 },
      performanceMs: 5000,
    })) as { ids: DataCollectionID };
    await a.run(handOver, { ue: await a.addUe(), cell: b.cell(), ies: { dataCollectionID: ids } });
    await lab.advance(1500);
    await leave(lab, b, (await b.ues())[0].id);
    await lab.advance(500);
    expect((await b.asked(measureUePerformance)).payload.durationMs).toBeLessThanOrEqual(2000);
    expect(await a.heard(dataCollectionReported)).toMatchObject([
      { update: { ueAssociatedInfoResultList: [{ measuredUETrajectory: [{}] }] } },
    ]);
  });

  it.each([
    ['its time is over', 5000],
    ['the S-node is released', 1500],
  ])('8.4.13.2 ends the performance collection at an S-node when %s', async (_, durationMs) => {
    const { lab, node, peer } = await withXnUp({}, { scripted: [measureUePerformance] });
    const uePerformanceCollectionConfiguration = { collectionTimeDurationForUEPerformance: 5000 };
    peer.send('DataCollectionRequest', {
      ...start,
      reportCharacteristicsForDataCollection: bit(4),
      uePerformanceCollectionConfiguration,
    });
    const dataCollectionID = await peer.expect('DataCollectionResponse');
    peer.send('SNodeAdditionRequest', anAdditionRequest(node, { dataCollectionID }));
    const { mNGRANnodeUEXnAPID, sNGRANnodeUEXnAPID } = await peer.expect('SNodeAdditionRequestAcknowledge');
    const ids = { mNGRANnodeUEXnAPID, sNGRANnodeUEXnAPID };
    peer.send('SNodeReconfigurationComplete', aCompletion(ids));
    await lab.advance(durationMs);
    if (durationMs < 5000) peer.send('SNodeReleaseRequest', { ...ids, cause: { misc: 'unspecified' } });
    expect((await node.asked(measureUePerformance)).payload).toMatchObject({ durationMs });
  });
});
