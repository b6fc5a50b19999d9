import { question } from '@xnplane/engine';
import { causeSchema, cellNameSchema, type NodeName } from '@xnplane/ran';
import { z } from 'zod';
import { addressShape, ssbIndexSchema } from '../interface/host-contract.ts';

/** A cell to switch on. Without `ssbs`, all its beams are meant. */
const activationSchema = z.strictObject({
  cell: cellNameSchema,
  ssbs: z.array(ssbIndexSchema).min(1).max(64).optional(),
});
export type Activation = z.output<typeof activationSchema>;

/** `cells` are those of the request that are off. The host answers with the ones that it has switched on. */
export const decideCellActivation = question<{ readonly neighbour: NodeName; readonly cells: readonly Activation[] }>()(
  'decideCellActivation',
  z.strictObject({ cells: z.array(activationSchema), cause: causeSchema.optional() }),
);

export const requestCellActivationSchema = z.strictObject({
  ...addressShape,
  cells: z.array(activationSchema).min(1).max(16384),
});

export interface ActivatedCells {
  readonly activated: readonly Activation[];
}
