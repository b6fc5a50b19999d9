/** What the host can start, is asked and is told in Resource Status Reporting (TS 38.423 8.4.10, 8.4.11). */

import { indication, question } from '@xnplane/engine';
import { causeSchema, cellNameSchema, type NodeName } from '@xnplane/ran';
import { xnapValue } from '@xnplane/signalling';
import { z } from 'zod';
import { addressShape, ssbIndexSchema } from '../interface/host-contract.ts';
import {
  measurementShape,
  periodSchema,
  type Reported,
  type SlicesOfPlmn,
  slicesSchema,
} from '../measurements/host-contract.ts';

/** In the order of the bits of Report Characteristics. */
export const RESOURCE_OBJECTS = [
  'prb',
  'tnlCapacity',
  'compositeAvailableCapacity',
  'activeUes',
  'rrcConnections',
  'nrUChannels',
] as const;
export type ResourceObject = (typeof RESOURCE_OBJECTS)[number];

const cellToReportSchema = z.strictObject({
  cell: cellNameSchema,
  ssbs: z.array(ssbIndexSchema).min(1).max(64).optional(),
  slices: slicesSchema.optional(),
});
export type ReportedCell = z.output<typeof cellToReportSchema>;

export interface MeasuredCell extends ReportedCell {
  /** The same slices as `slices`, under the PLMNs by which a report lists them. */
  readonly slicesByPlmn?: readonly SlicesOfPlmn[] | undefined;
}

export interface ResourceMeasurement {
  readonly neighbour: NodeName;
  /** The neighbour's Measurement ID. */
  readonly measurement: number;
  readonly objects: readonly ResourceObject[];
  readonly cells: readonly MeasuredCell[];
  readonly periodMs: number | undefined;
}

/** For a start, and for the new cells of an add. All of it is admitted, or none. */
export const admitResourceStatus = question<ResourceMeasurement>()(
  'admitResourceStatus',
  z.discriminatedUnion('admit', [
    z.strictObject({ admit: z.literal(true) }),
    z.strictObject({ admit: z.literal(false), cause: causeSchema }),
  ]),
);

const cellFiguresSchema = z.strictObject({
  cell: cellNameSchema,
  radioResourceStatus: xnapValue('RadioResourceStatus').optional(),
  tnlCapacityIndicator: xnapValue('TNLCapacityIndicator').optional(),
  compositeAvailableCapacityGroup: xnapValue('CompositeAvailableCapacityGroup').optional(),
  sliceAvailableCapacity: xnapValue('SliceAvailableCapacity').optional(),
  numberofActiveUEs: xnapValue('NumberofActiveUEs').optional(),
  rrcConnections: xnapValue('RRCConnections').optional(),
  nrUChannelList: xnapValue('NRUChannelList').optional(),
});
export type CellFigures = z.output<typeof cellFiguresSchema>;

/** For each report. A figure that is missing is reported as not available, and one that was not asked for is dropped. */
export const measureResourceStatus = question<ResourceMeasurement>()(
  'measureResourceStatus',
  z.strictObject({ cells: z.array(cellFiguresSchema) }),
);

export const resourceStatusReported = indication<Reported<'ResourceStatus'>>('resourceStatusReported');

const cellsSchema = z.array(cellToReportSchema).min(1).max(16384);

export const startResourceStatusSchema = z.strictObject({
  ...addressShape,
  objects: z.array(z.enum(RESOURCE_OBJECTS)).min(1),
  cells: cellsSchema,
  periodMs: periodSchema.optional(),
});

export const addResourceStatusCellsSchema = z.strictObject({ ...measurementShape, cells: cellsSchema });

export interface StartedMeasurement {
  readonly measurement: number;
}
