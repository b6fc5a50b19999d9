import { Rejection } from '@xnplane/engine';
import { globalCellId } from '@xnplane/ran';
import type { z } from 'zod';
import { interfaceCommand } from '../interface/interface-command.ts';
import { stopMeasurementSchema } from '../measurements/host-contract.ts';
import { bitmapOf, periodicity, sliceList } from '../measurements/reporting.ts';
import { type StartedCollection, startDataCollectionSchema } from './host-contract.ts';
import { DATA_OBJECTS, type DataObject, PERFORMANCE, PREDICTIONS } from './objects.ts';
import { dataCollectionSubscriber } from './subscriber.ts';

/** 8.4.13.2: what must come with which objects. */
function requireComplete(input: z.output<typeof startDataCollectionSchema>): void {
  const needs: [readonly DataObject[], unknown, string][] = [
    [PREDICTIONS, input.cells, 'cells'],
    [PREDICTIONS, input.predictionSeconds, 'predictionSeconds'],
    [['predictedSliceAvailableCapacity'], input.cells?.some(({ slices }) => slices), 'a cell with slices'],
    [['ueTrajectory'], input.trajectory, 'trajectory'],
    [PERFORMANCE, input.performanceMs, 'performanceMs'],
  ];
  for (const [needing, given, what] of needs) {
    const object = input.objects.find((one) => needing.includes(one));
    if (object && !given) throw new Rejection('invalid', `${object} needs ${what}`);
  }
}

export const startDataCollection = interfaceCommand<StartedCollection>()(
  'startDataCollection',
  startDataCollectionSchema,
  (input, xn, step) => {
    requireComplete(input);
    const { objects, cells, periodMs, trajectory, performanceMs } = input;
    const request = {
      registrationRequestForDataCollection: 'start',
      reportCharacteristicsForDataCollection: bitmapOf(DATA_OBJECTS, objects),
      cellToReportForDataCollectionList: cells?.map(({ cell, slices }) => ({
        cellID: globalCellId(cell),
        sliceToReportForDataCollectionList: sliceList(cell, slices),
      })),
      reportingPeriodicityForDataCollection: periodicity(periodMs),
      requestedPredictionTime: input.predictionSeconds,
      ueTrajectoryCollectionConfiguration: trajectory && {
        collectionTimeDurationForUETrajectory: trajectory.seconds,
        numberOfVisitedCells: trajectory.cells,
      },
      uePerformanceCollectionConfiguration:
        performanceMs === undefined ? undefined : { collectionTimeDurationForUEPerformance: performanceMs },
    } as const;
    dataCollectionSubscriber.start(step, xn, request);
  },
);

export const stopDataCollection = interfaceCommand()(
  'stopDataCollection',
  stopMeasurementSchema,
  ({ measurement }, xn, step) => dataCollectionSubscriber.stop(step, xn, measurement),
);
