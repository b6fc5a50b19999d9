import { question } from '@xnplane/engine';
import { type CellName, causeSchema, cellNameSchema, type NodeName } from '@xnplane/ran';
import type { Cause } from '@xnplane/xnap';
import { z } from 'zod';
import { addressShape, ssbIndexSchema } from '../interface/host-contract.ts';

/** A change of a handover trigger, in steps of 0.5 dB. */
const change = z.int().min(-20).max(20);
const ssbChange = z.strictObject({ index: ssbIndexSchema, change });
export type SsbChange = z.output<typeof ssbChange>;
/** `proposed` is for the receiver's cell. `made` is what the sender has changed in its own. */
const ssbOffsetsSchema = z.array(z.strictObject({ proposed: ssbChange, made: ssbChange.optional() })).max(64);

export interface Range {
  readonly lower: number;
  readonly upper: number;
}

const rangeShape = { lower: change, upper: change };
const ordered = ({ lower, upper }: Range): boolean => lower <= upper;
const UNORDERED = 'lower must not be above upper';

export const decideMobilityChange = question<{
  readonly neighbour: NodeName;
  /** Ours, in which the change is proposed. */
  readonly cell: CellName;
  readonly neighbourCell: CellName;
  readonly proposed: number;
  readonly made: number | undefined;
  readonly ssbs: z.output<typeof ssbOffsetsSchema>;
  readonly cause: Cause | undefined;
}>()(
  'decideMobilityChange',
  z.discriminatedUnion('accept', [
    z.strictObject({ accept: z.literal(true) }),
    z.strictObject({
      accept: z.literal(false),
      cause: causeSchema.default({ radioNetwork: 'value-out-of-allowed-range' }),
      range: z.strictObject(rangeShape).refine(ordered, UNORDERED).optional(),
      ssbRanges: z
        .array(z.strictObject({ index: ssbIndexSchema, ...rangeShape }).refine(ordered, UNORDERED))
        .max(64)
        .optional(),
    }),
  ]),
);

export const changeMobilitySettingsSchema = z.strictObject({
  ...addressShape,
  cell: cellNameSchema,
  neighbourCell: cellNameSchema,
  proposed: change,
  made: change.optional(),
  ssbs: ssbOffsetsSchema.default([]),
  cause: causeSchema.default({ radioNetwork: 'resource-optimisation' }),
});

export type MobilityChange = z.output<typeof changeMobilitySettingsSchema>;

/** What the neighbour would permit, if it has refused and says so. */
export interface PermittedRanges {
  readonly range: Range;
  readonly ssbRanges: (Range & { readonly index: number })[];
}
