import { indication, question } from '@xnplane/engine';
import { type CellName, causeSchema, type NodeName, nrCellSchema } from '@xnplane/ran';
import { octets } from '@xnplane/signalling';
import { z } from 'zod';
import { addressShape } from '../interface/host-contract.ts';

/** The neighbour no longer broadcasts for our cell: in `cellA`, or else anywhere. */
export const odSib1ProvisionStopped = indication<{
  readonly neighbour: NodeName;
  readonly nesCell: CellName;
  readonly cellA: CellName | undefined;
}>('odSib1ProvisionStopped');

/** Without `cellA`, the host chooses the cells. */
export interface Broadcast {
  readonly cellA?: CellName | undefined;
  /** The OD-SIB1-Config of TS 38.331. */
  readonly configuration: Uint8Array;
}

interface Subject {
  readonly neighbour: NodeName;
  readonly nesCell: CellName;
}

/** To accept is to broadcast, in place of any earlier configuration for the same two cells. */
export const broadcastOdSib1 = question<Subject & Broadcast>()(
  'broadcastOdSib1',
  z.discriminatedUnion('accept', [
    z.strictObject({ accept: z.literal(true) }),
    z.strictObject({ accept: z.literal(false), cause: causeSchema }),
  ]),
);

/** The host must stop a broadcast. `reason` is `requested`, `host`, `cell-gone`, `reset` or `link-lost`. */
export const odSib1BroadcastEnded = indication<
  Subject & { readonly cellA: CellName | undefined; readonly reason: string }
>('odSib1BroadcastEnded');

export const startOdSib1ProvisionSchema = z.strictObject({
  ...addressShape,
  nesCell: nrCellSchema,
  cellA: nrCellSchema.optional(),
  configuration: octets,
});

export const stopOdSib1ProvisionSchema = z.strictObject({ ...addressShape, nesCell: nrCellSchema });

export const stopOdSib1BroadcastSchema = z.strictObject({
  ...addressShape,
  nesCell: nrCellSchema,
  cellA: nrCellSchema.optional(),
});
