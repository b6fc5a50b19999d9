import {
  addResourceStatusCells,
  dataCollectionReported,
  resourceStatusReported,
  startDataCollection,
  startResourceStatus,
  stopDataCollection,
  stopResourceStatus,
} from '@xnplane/global';
import { handOver } from '@xnplane/mobility';
import { type Scenario, scenario } from '../scenario.ts';

export const measurementScenarios: readonly Scenario[] = [
  scenario({
    name: 'measurements',
    summary: 'Resource Status and Data Collection: load, predictions, and the throughput of a UE after its handover',
    nodes: { A: {}, B: {} },
    links: [['A', 'B']],
    async play({ A, B }) {
      await B.addUe('ue1');
      const neighbour = B.name;
      const cells = [{ cell: B.cell(), slices: [{ sst: 1 }] }];
      await A.expect('refused', A.run(startResourceStatus, { neighbour, objects: ['nrUChannels'], cells }));
      await A.expect(
        'started',
        A.run(startResourceStatus, { neighbour, objects: ['prb', 'compositeAvailableCapacity', 'activeUes'], cells }),
      );
      await A.hear(resourceStatusReported, ({ update }) => update.cellMeasurementResult?.[0]?.numberofActiveUEs === 10);
      const { measurement = 0 } = await A.expect(
        'started',
        A.run(startResourceStatus, { neighbour, objects: ['rrcConnections'], cells, periodMs: 10_000 }),
      );
      await A.expect(
        'completed',
        A.run(addResourceStatusCells, { neighbour, measurement, cells: [{ cell: B.cell(2) }] }),
      );
      await A.expect('completed', A.run(stopResourceStatus, { neighbour, measurement }));

      await A.expect('refused', A.run(startDataCollection, { neighbour, objects: ['packetDelay'], performanceMs: 1 }));
      const collection = await A.expect(
        'started',
        A.run(startDataCollection, {
          neighbour,
          objects: ['predictedActiveUes', 'energyCost', 'ueThroughputDl', 'packetDelay'],
          cells,
          predictionSeconds: 10,
          performanceMs: 5,
        }),
      );
      await A.hear(dataCollectionReported, ({ update }) => update.nodeAssociatedInfoResult !== undefined);
      const ies = { dataCollectionID: collection.ids };
      await A.expect('completed', A.run(handOver, { ue: await A.addUe('ue2'), cell: B.cell(), ies }));
      await A.hear(dataCollectionReported, ({ update }) => update.ueAssociatedInfoResultList !== undefined);
      await A.expect('completed', A.run(stopDataCollection, { neighbour, measurement: collection.measurement ?? 0 }));
    },
  }),
];
