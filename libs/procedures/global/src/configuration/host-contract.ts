import { indication } from '@xnplane/engine';
import { type CellName, cellNameSchema, type NodeName } from '@xnplane/ran';
import { cellSchema, nodeSchema, trackingAreasSchema } from '@xnplane/settings';
import { xnapIes } from '@xnplane/signalling';
import type { Cause, NGRANNodeConfigurationUpdate, NGRANNodeConfigurationUpdateAcknowledge } from '@xnplane/xnap';
import { z } from 'zod';
import { addressShape, ssbIndexSchema } from '../interface/host-contract.ts';

export interface CellChanges {
  readonly added: readonly CellName[];
  readonly modified: readonly CellName[];
  readonly deleted: readonly CellName[];
}

/** `update` is absent where the news came in the answer to a request of ours. */
export const neighbourUpdated = indication<
  CellChanges & { readonly neighbour: NodeName; readonly update?: NGRANNodeConfigurationUpdate | undefined }
>('neighbourUpdated');

export interface UpdateConclusion {
  readonly result: 'completed' | 'refused' | 'timed-out';
  readonly cause?: Cause | undefined;
  readonly retryInMs?: number | undefined;
}

/** How an update with our changes ended. Without `retryInMs`, what failed goes again with the next change. */
export const configurationAnnounced = indication<UpdateConclusion & { readonly neighbour: NodeName }>(
  'configurationAnnounced',
);

export const updateConfigurationSchema = z.strictObject({
  ...addressShape,
  ies: xnapIes('NGRANNodeConfigurationUpdate'),
});

export interface UpdateAnswer {
  readonly acknowledge: NGRANNodeConfigurationUpdateAcknowledge;
  readonly retryInMs: number;
}

/** Our own cells have changed, by a command or by a neighbour's Cell Activation. */
export const servedCellsChanged = indication<CellChanges>('servedCellsChanged');

export interface MissingSsbArfcns {
  readonly count: number;
  /** The first few. */
  readonly cells: readonly CellName[];
  readonly text: string;
}

/** `setServedCells` has taken NR cells that do not say where their SSB is, on a node with a real host. */
export const ssbArfcnMissing = indication<MissingSsbArfcns>('ssbArfcnMissing');

export type CellsChanged = CellChanges & { readonly result: 'changed' | 'unchanged' };

export const namedCellsSchema = z.strictObject({ cells: z.array(cellNameSchema).min(1).max(16384) });

const coverageSchema = z.strictObject({
  cell: cellNameSchema,
  state: z.int().min(0).max(63),
  ssbs: z
    .array(z.strictObject({ index: ssbIndexSchema, state: z.int().min(0).max(15) }))
    .max(64)
    .optional(),
  cause: z.enum(['coverage', 'cell-edge-capacity', 'network-energy-saving']).optional(),
});

export const setServedCellsSchema = z.strictObject({
  cells: z.array(cellSchema).max(16384),
  trackingAreas: trackingAreasSchema.optional(),
  amfRegions: nodeSchema.shape.amfRegions.optional(),
  unlessSet: z.boolean().optional().describe('Change nothing if an earlier command has set or changed the cells.'),
});

export const modifyCoverageSchema = z.strictObject({ cells: z.array(coverageSchema).min(1).max(16384) });
