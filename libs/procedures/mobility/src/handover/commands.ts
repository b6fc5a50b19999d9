import { type Command, command, type Ref, Rejection, type Step, xnapValue } from '@xnplane/engine';
import {
  cellNameSchema,
  placeOfUe,
  radioIdentityOf,
  requireLink,
  requireNeighbourCell,
  requireUe,
  type UeContext,
  type UeId,
  ueIdSchema,
} from '@xnplane/ran';
import { z } from 'zod';
import { sourceContributionShape, statusShape } from './host-contract.ts';
import { beginHandover, type SourceEvents, sourceHandover } from './source.ts';
import type { TargetEvents } from './target.ts';

const handoverInput = z.strictObject({
  ue: ueIdSchema,
  cell: cellNameSchema,
  cause: xnapValue('Cause').default({ radioNetwork: 'handover-desirable-for-radio-reasons' }),
  ...sourceContributionShape,
  // Without it, the host is asked `describeHandover`.
  rrcContext: sourceContributionShape.rrcContext.optional(),
});
type HandoverCommand = Command<z.output<typeof handoverInput>, z.input<typeof handoverInput>>;

function handoverCommand(name: string, prepareOnly: boolean): HandoverCommand {
  return command({
    name,
    input: handoverInput,
    place: placeOfUe,
    run({ ue, cell, cause, ...given }, step) {
      const context = requireUe(step, ue);
      if (context.state !== 'connected' || context.mobility.length > 0)
        throw new Rejection('wrong-state', `a handover of ${ue} is under way`);
      if (context.sessions.length === 0) throw new Rejection('not-allowed', `${ue} has no PDU session to hand over`);
      const served = requireNeighbourCell(step, cell);
      const { neighbour } = served;
      const handover = { ue, cell, cause, target: radioIdentityOf(served), prepareOnly };
      step.open(sourceHandover, { link: requireLink(step, neighbour), neighbour, ue }, (self) =>
        beginHandover(handover, given, self),
      );
    },
  });
}

/** A whole handover. It ends `completed`, `refused`, `timed-out`, `expired`, `cancelled`, `failed`, `host-late` or `aborted`. */
export const handOver: HandoverCommand = handoverCommand('handOver', false);

/** Handover Preparation alone. It ends `prepared`, with the acknowledge; `transferStatus` or `cancelHandover` follows. */
export const prepareHandover: HandoverCommand = handoverCommand('prepareHandover', true);

function handoverOf<Events>(step: Step, ue: UeId, state: UeContext['state']): Ref<Events> {
  const context = requireUe(step, ue);
  const [ref] = context.mobility;
  if (ref === undefined || context.state !== state) {
    throw new Rejection(
      'wrong-state',
      `no handover of ${ue} ${state === 'expected' ? 'to' : 'from'} this node is under way`,
    );
  }
  return ref;
}

export const transferStatus = command({
  name: 'transferStatus',
  input: z.strictObject({ ue: ueIdSchema, ...statusShape, drbs: statusShape.drbs.unwrap() }),
  place: placeOfUe,
  run: ({ ue, ...status }, step) =>
    step.forward(handoverOf<SourceEvents>(step, ue, 'connected'), 'transferStatus', status),
});

/** The source goes on serving the UE. */
export const cancelHandover = command({
  name: 'cancelHandover',
  input: z.strictObject({ ue: ueIdSchema, cause: xnapValue('Cause').default({ radioNetwork: 'procedure-cancelled' }) }),
  place: placeOfUe,
  run: ({ ue, cause }, step) => step.forward(handoverOf<SourceEvents>(step, ue, 'connected'), 'cancel', cause),
});

/** At the target: the UE is here. */
export const reportArrival = command({
  name: 'reportArrival',
  input: z.strictObject({ ue: ueIdSchema }),
  place: placeOfUe,
  run: ({ ue }, step) => step.forward(handoverOf<TargetEvents>(step, ue, 'expected'), 'arrived', undefined),
});
