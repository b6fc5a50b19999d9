/**
 * Mobility Settings Change (TS 38.423 8.4.9), in both roles. All changes are in steps of 0.5 dB.
 *
 *   MOBILITY CHANGE REQUEST ──▶
 *   ◀── ACKNOWLEDGE | FAILURE      the failure may say which range is permitted
 */

import { type Definition, question, receiver } from '@xnplane/engine';
import {
  type CellName,
  cellNameOfGlobalId,
  cellNameSchema,
  globalCellId,
  HOST_LATE,
  type NodeName,
  ownCell,
} from '@xnplane/ran';
import { xnapValue } from '@xnplane/signalling';
import type {
  Cause,
  MobilityChangeAcknowledge,
  MobilityParametersModificationRange,
  SSBOffsetInformation,
} from '@xnplane/xnap';
import { z } from 'zod';
import { addressShape, interfaceCommand, requireOwnCell } from '../interface/commands.ts';
import { consultation } from '../interface/consultation.ts';
import { interfaceServing } from '../interface/instances.ts';
import { requester } from '../interface/requester.ts';
import { some, ssbIndexSchema } from '../interface/values.ts';

const change = z.int().min(-20).max(20);
const ssbChange = z.strictObject({ index: ssbIndexSchema, change });
/** `proposed` is for the receiver's cell. `made` is what the sender has changed in its own. */
const ssbOffsetsSchema = z.array(z.strictObject({ proposed: ssbChange, made: ssbChange.optional() })).max(64);

interface Range {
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
      cause: xnapValue('Cause').default({ radioNetwork: 'value-out-of-allowed-range' }),
      range: z.strictObject(rangeShape).refine(ordered, UNORDERED).optional(),
      ssbRanges: z
        .array(z.strictObject({ index: ssbIndexSchema, ...rangeShape }).refine(ordered, UNORDERED))
        .max(64)
        .optional(),
    }),
  ]),
);

type CellPair = Pick<MobilityChangeAcknowledge, 'ngRANnode1CellID' | 'ngRANnode2CellID'>;

const rangeIe = ({ lower, upper }: Range): MobilityParametersModificationRange => ({
  handoverTriggerChangeLowerLimit: lower,
  handoverTriggerChangeUpperLimit: upper,
});
const rangeOf = (ie: MobilityParametersModificationRange): Range => ({
  lower: ie.handoverTriggerChangeLowerLimit,
  upper: ie.handoverTriggerChangeUpperLimit,
});
const offsetIe = (ssb: z.output<typeof ssbChange>): SSBOffsetInformation => ({
  ssbIndex: ssb.index,
  ssbTriggeringOffset: { handoverTriggerChange: ssb.change },
});
const offsetOf = (ie: SSBOffsetInformation): z.output<typeof ssbChange> => ({
  index: ie.ssbIndex,
  change: ie.ssbTriggeringOffset.handoverTriggerChange,
});

const deciding = consultation('mobility-change-responder', decideMobilityChange, (cells: CellPair, answer, _, self) => {
  if (answer?.accept) {
    self.send('MobilityChangeAcknowledge', cells);
    return;
  }
  const ssbRanges = (answer?.ssbRanges ?? []).map((range) => ({
    ssbIndex: range.index,
    ssbobilityParametersModificationRange: rangeIe(range),
  }));
  self.send('MobilityChangeFailure', {
    ...cells,
    cause: answer?.cause ?? HOST_LATE,
    mobilityParametersModificationRange: answer?.range && rangeIe(answer.range),
    ngRANnode2SSBOffsetsModificationRange: some(ssbRanges),
  });
});

const requested = receiver('MobilityChangeRequest', ({ link, seq, ies }, step) => {
  const cells = { ngRANnode1CellID: ies.ngRANnode1CellID, ngRANnode2CellID: ies.ngRANnode2CellID };
  const cell = cellNameOfGlobalId(cells.ngRANnode2CellID);
  const neighbourCell = cellNameOfGlobalId(cells.ngRANnode1CellID);
  const xn = interfaceServing(step, link, neighbourCell);
  if (xn === undefined || ownCell(step, cell) === undefined) {
    step.sendOn(link, 'MobilityChangeFailure', { ...cells, cause: { radioNetwork: 'cell-not-available' } });
    return;
  }
  deciding.begin(step, xn, seq, cells, {
    neighbour: xn.neighbour,
    cell,
    neighbourCell,
    proposed: ies.ngRANnode2ProposedMobilityParameters.handoverTriggerChange,
    made: ies.ngRANnode1MobilityParameters?.handoverTriggerChange,
    ssbs: (ies.ssbOffsetsList ?? []).map((item) => ({
      proposed: offsetOf(item.ngRANnode2ProposedSSBOffsets),
      made: item.ngRANnode1SSBOffsets && offsetOf(item.ngRANnode1SSBOffsets),
    })),
    cause: ies.cause,
  });
});

const keyOf = (cells: CellPair): string =>
  `${cellNameOfGlobalId(cells.ngRANnode1CellID)} ${cellNameOfGlobalId(cells.ngRANnode2CellID)}`;

const asking = requester({
  name: 'mobility-change-requester',
  messages: ['MobilityChangeRequest', 'MobilityChangeAcknowledge', 'MobilityChangeFailure'],
  keyOf,
  refused: ({ mobilityParametersModificationRange: range, ngRANnode2SSBOffsetsModificationRange: ssbRanges }) => ({
    range: range && rangeOf(range),
    ssbRanges: ssbRanges?.map((ie) => ({ index: ie.ssbIndex, ...rangeOf(ie.ssbobilityParametersModificationRange) })),
  }),
});

export const changeMobilitySettings = interfaceCommand<{ range: Range; ssbRanges: (Range & { index: number })[] }>()(
  'changeMobilitySettings',
  z.strictObject({
    ...addressShape,
    cell: cellNameSchema,
    neighbourCell: cellNameSchema,
    proposed: change,
    made: change.optional(),
    ssbs: ssbOffsetsSchema.default([]),
    cause: xnapValue('Cause').default({ radioNetwork: 'resource-optimisation' }),
  }),
  ({ cell, neighbourCell, proposed, made, ssbs, cause }, xn, step) => {
    requireOwnCell(step, cell);
    const cells = { ngRANnode1CellID: globalCellId(cell), ngRANnode2CellID: globalCellId(neighbourCell) };
    const offsets = ssbs.map((ssb) => ({
      ngRANnode1SSBOffsets: ssb.made && offsetIe(ssb.made),
      ngRANnode2ProposedSSBOffsets: offsetIe(ssb.proposed),
    }));
    asking.request(step, xn, keyOf(cells), {
      ...cells,
      ngRANnode1MobilityParameters: made === undefined ? undefined : { handoverTriggerChange: made },
      ngRANnode2ProposedMobilityParameters: { handoverTriggerChange: proposed },
      cause,
      ssbOffsetsList: some(offsets),
    });
  },
);

export const mobilitySettingsDefinitions: readonly Definition[] = [
  requested,
  ...deciding.definitions,
  ...asking.definitions,
  ...changeMobilitySettings.definitions,
];
