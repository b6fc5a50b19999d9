/** What the host can start, is asked and is told in Data Collection Reporting (TS 38.423 8.4.13, 8.4.14). */

import { type Definition, indication, question, Rejection } from '@xnplane/engine';
import { type CellName, cellNameSchema, globalCellId, type NodeName, nrCellSchema, type UeId } from '@xnplane/ran';
import { xnapValue } from '@xnplane/signalling';
import type { DataCollectionID, DataCollectionResponse, SNSSAI } from '@xnplane/xnap';
import { z } from 'zod';
import { addressShape, interfaceCommand } from '../interface/commands.ts';
import { DATA_OBJECTS, type DataObject, isOfUe, OF_NODE, PERFORMANCE, PREDICTIONS } from './data-objects.ts';
import { measurementShape, type Reported, subscriber } from './subscriber.ts';
import { bitmapOf, namesIn, periodicity, periodSchema, sliceList, slicesSchema } from './terms.ts';

export interface PredictedCell {
  readonly cell: CellName;
  readonly objects: readonly DataObject[];
  readonly slices: readonly SNSSAI[] | undefined;
}

export interface Collection {
  readonly neighbour: NodeName;
  /** The neighbour's Measurement ID. */
  readonly measurement: number;
  /** Those of the node and of UEs. Each cell has its own. */
  readonly objects: readonly DataObject[];
  readonly cells: readonly PredictedCell[];
  readonly periodMs: number | undefined;
  /** How far a prediction looks ahead of its report. */
  readonly predictionSeconds: number | undefined;
}

const objectsSchema = z.array(z.enum(DATA_OBJECTS)).min(1);

/** Without `cell`, a refusal holds for the node and for every cell. */
const refusalSchema = z.strictObject({
  objects: objectsSchema,
  cell: cellNameSchema.optional(),
  cause: xnapValue('Cause'),
});
export type Refusal = z.output<typeof refusalSchema>;

/** It holds what the protocol's own rules admit. The host names what it cannot give. */
export const admitDataCollection = question<Collection>()(
  'admitDataCollection',
  z.strictObject({ refusals: z.array(refusalSchema).default([]) }),
);

const predictionSchema = z.strictObject({
  cell: cellNameSchema,
  predictedRadioResourceStatus: xnapValue('RadioResourceStatus').optional(),
  predictedNumberofActiveUEs: xnapValue('NumberofActiveUEs').optional(),
  predictedRRCConnections: xnapValue('RRCConnections').optional(),
  predictedSliceAvailableCapacity: xnapValue('PredictedSliceAvailableCapacityGroup').optional(),
});

/** For each report that has a prediction or the energy cost in it. */
export const measureDataCollection = question<Collection>()(
  'measureDataCollection',
  z.strictObject({ cells: z.array(predictionSchema).default([]), energyCost: xnapValue('EnergyCost').optional() }),
);

/** When the collection of a UE's performance has ended. It is about the `durationMs` from `since` on. */
export const measureUePerformance = question<{
  readonly neighbour: NodeName;
  readonly ue: UeId;
  readonly objects: readonly DataObject[];
  readonly since: number;
  readonly durationMs: number;
}>()(
  'measureUePerformance',
  z.strictObject({
    uePerformance: xnapValue('UEPerformance').optional(),
    sliceUEPerformance: xnapValue('SliceUEPerformance').optional(),
  }),
);

export const dataCollectionReported = indication<Reported<'DataCollection'>>('dataCollectionReported');

const subscribing = subscriber(
  'DataCollection',
  'data-collection',
  { registrationRequestForDataCollection: 'stop' },
  dataCollectionReported,
  (request, { nodeMeasurementInitiationResultList: failures = [] }) => {
    const failed = failures.flatMap((one) => namesIn(OF_NODE, one.nodemeasurementFailedReportCharacteristics));
    const asked = namesIn(DATA_OBJECTS, request.reportCharacteristicsForDataCollection);
    const followsUes = asked.some((object) => isOfUe(object) && !failed.includes(object));
    return request.reportingPeriodicityForDataCollection === undefined && !followsUes;
  },
);

const startSchema = z.strictObject({
  ...addressShape,
  objects: objectsSchema,
  cells: z
    .array(z.strictObject({ cell: nrCellSchema, slices: slicesSchema.optional() }))
    .min(1)
    .max(16384)
    .optional(),
  periodMs: periodSchema.optional(),
  predictionSeconds: z.int().min(1).max(60).optional(),
  trajectory: z
    .strictObject({ seconds: z.int().min(1).max(4096), cells: z.int().min(1).max(16).optional() })
    .optional(),
  performanceMs: z.int().min(1).max(5000).optional(),
});

/** 8.4.13.2: what must come with which objects. */
function checkComplete(input: z.output<typeof startSchema>): void {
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

/** `ids` is the Data Collection ID for a handover or an S-node addition. `response` lists what was not admitted. */
export const startDataCollection = interfaceCommand<{
  measurement: number;
  ids: DataCollectionID;
  response: DataCollectionResponse;
}>()('startDataCollection', startSchema, (input, xn, step) => {
  checkComplete(input);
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
  subscribing.start(step, xn, request);
});

export const stopDataCollection = interfaceCommand()(
  'stopDataCollection',
  z.strictObject(measurementShape),
  ({ measurement }, xn, step) => subscribing.stop(step, xn, measurement),
);

export const dataCollectionContract: readonly Definition[] = [
  admitDataCollection,
  measureDataCollection,
  measureUePerformance,
  ...[subscribing, startDataCollection, stopDataCollection].flatMap((one) => one.definitions),
];
