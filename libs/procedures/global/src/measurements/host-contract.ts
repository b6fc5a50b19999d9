/** What the host contracts of Resource Status and Data Collection have in common. */

import { indication } from '@xnplane/engine';
import type { NodeName } from '@xnplane/ran';
import { xnapValue } from '@xnplane/signalling';
import type { Messages, SNSSAI } from '@xnplane/xnap';
import { z } from 'zod';
import { addressShape } from '../interface/host-contract.ts';
import { MEASUREMENT_IDS } from './measurement-ids.ts';

export type MeasurementKind = 'ResourceStatus' | 'DataCollection';
export type MeasurementProcedure = 'resource-status' | 'data-collection';

export interface Reported<K extends MeasurementKind> {
  readonly neighbour: NodeName;
  readonly measurement: number;
  readonly update: Messages[`${K}Update`];
}

/** No more reports will come. `reason` is `reported`, `stopped`, `timed-out`, `reset` or `link-lost`. */
export const measurementEnded = indication<{
  readonly neighbour: NodeName;
  readonly procedure: MeasurementProcedure;
  readonly measurement: number;
  readonly reason: string;
}>('measurementEnded');

/** How a command names a running measurement. */
export const measurementShape = {
  ...addressShape,
  measurement: z.int().min(MEASUREMENT_IDS.first).max(MEASUREMENT_IDS.last),
};

export const stopMeasurementSchema = z.strictObject(measurementShape);

export const periodSchema = z.literal([500, 1000, 2000, 5000, 10_000]);

/** The slices that a neighbour has asked for in one of a cell's PLMNs. */
export interface SlicesOfPlmn {
  readonly plmnIdentity: number;
  readonly slices: readonly SNSSAI[];
}

export const slicesSchema = z.array(xnapValue('SNSSAI')).min(1).max(1024);
