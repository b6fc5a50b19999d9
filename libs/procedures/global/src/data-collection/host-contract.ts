/** What the host can start, is asked and is told in Data Collection Reporting (TS 38.423 8.4.13, 8.4.14). */

import { indication, question } from '@xnplane/engine';
import { type CellName, causeSchema, cellNameSchema, type NodeName, nrCellSchema, type UeId } from '@xnplane/ran';
import { xnapValue } from '@xnplane/signalling';
import type { DataCollectionID, DataCollectionResponse, SNSSAI } from '@xnplane/xnap';
import { z } from 'zod';
import { addressShape } from '../interface/host-contract.ts';
import { periodSchema, type Reported, type SlicesOfPlmn, slicesSchema } from '../measurements/host-contract.ts';
import { DATA_OBJECTS, type DataObject } from './objects.ts';

export interface PredictedCell {
  readonly cell: CellName;
  readonly objects: readonly DataObject[];
  readonly slices: readonly SNSSAI[] | undefined;
  /** The same slices, under the PLMNs by which a report lists them. */
  readonly slicesByPlmn?: readonly SlicesOfPlmn[] | undefined;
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
  cause: causeSchema,
});
export type Refusal = z.output<typeof refusalSchema>;

/** The question holds what the protocol's own rules admit. The host names what it cannot give. */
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

/** When the collection of a UE's performance has ended. The figures are those of the `durationMs` from `since` on. */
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

export const startDataCollectionSchema = z.strictObject({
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

export interface StartedCollection {
  readonly measurement: number;
  /** The Data Collection ID for a handover or an S-node addition. */
  readonly ids: DataCollectionID;
  /** It lists what was not admitted. */
  readonly response: DataCollectionResponse;
}
