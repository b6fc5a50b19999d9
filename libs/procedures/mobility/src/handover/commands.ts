import { type Command, command, type Ref, Rejection, type Step } from '@xnplane/engine';
import {
  type CellName,
  causeSchema,
  cellNameSchema,
  cRntiSchema,
  drbIdSchema,
  type NodeName,
  nodeNameSchema,
  nrCellSchema,
  partitionOfUe,
  radioIdentityOf,
  requireHandoverAllowed,
  requireLink,
  requireNeighbourCell,
  requireNetwork,
  requireUe,
  type UeContext,
  ueContextSchema,
  ueIdSchema,
} from '@xnplane/ran';
import { requireHandoverKind, xnapValue } from '@xnplane/signalling';
import type { Cause, ProcedureStageChoice } from '@xnplane/xnap';
import { z } from 'zod';
import { attach, incomingAssociation, running } from '../context/associations.ts';
import { statusShape } from '../context/host-contract.ts';
import type { OwnPathSwitchEvents } from '../context/own-path-switch.ts';
import { requireMovable } from '../context/sessions.ts';
import { strayDrb } from '../context/status.ts';
import { withContext } from '../context/temporary.ts';
import { type CandidateEvents, type CandidateSource, candidateSource } from './candidate-source.ts';
import {
  type CandidateKind,
  type CandidateRequest,
  candidateFor,
  isPending,
  prepare,
  sendRequests,
} from './candidates.ts';
import { type Destination, type Given, lostIes } from './context-transfer.ts';
import { firstDlCountsSchema, type HandoverKind, sourceContributionShape } from './host-contract.ts';
import { beginHandover, type SourceEvents, sourceHandover } from './source.ts';
import type { TargetEvents } from './target-state.ts';
import { requireNoProcedure, requireSetOf, requireSettled, underWay } from './under-way.ts';

export const preparationShape = {
  ue: ueIdSchema,
  cell: cellNameSchema,
  cause: causeSchema.default({ radioNetwork: 'handover-desirable-for-radio-reasons' }),
  ...sourceContributionShape,
  // Without it, the host is asked `describeHandover`.
  rrcContext: sourceContributionShape.rrcContext.optional(),
  /** For a UE that is not registered. The node keeps it only while a handover is under way. */
  context: ueContextSchema.optional(),
};

/** 8.2.1.2: the source applies the Mobility Restriction List. */
function requireDestination(step: Step, ue: UeContext, cell: CellName, cause: Cause): [Destination, NodeName] {
  requireMovable(ue);
  const served = requireNeighbourCell(step, cell);
  requireHandoverAllowed(step, served.neighbour, 'xn');
  const network = requireNetwork(step.config, ue, served);
  return [{ cell, cause, network, target: radioIdentityOf(served) }, served.neighbour];
}

function requireCarried(given: Given, kind: HandoverKind): void {
  const lost = lostIes(given, kind);
  if (lost) throw new Rejection('invalid', lost);
}

const handoverInput = z.strictObject({
  ...preparationShape,
  daps: z.array(drbIdSchema).default([]),
  /** Where the target is, for a handover through the AMF. */
  ng: z
    .strictObject({
      node: nodeNameSchema.optional(),
      tac: xnapValue('TAC').optional(),
      plmn: xnapValue('PLMNIdentity').optional(),
    })
    .optional(),
});
type HandoverCommand = Command<z.output<typeof handoverInput>, z.input<typeof handoverInput>>;

function handoverCommand(name: string, prepareOnly: boolean): HandoverCommand {
  return command({
    name,
    input: handoverInput,
    partition: partitionOfUe,
    run: (input, step) => withContext(step, input.ue, input.context, () => startHandover(input, prepareOnly, step)),
  });
}

function startHandover(
  { ue, context: _, cell, cause, daps, ng, ...given }: z.output<typeof handoverInput>,
  prepareOnly: boolean,
  step: Step,
): void {
  if (given.ies?.choinformationReq || given.ies?.ltmHandoverInformationRequest)
    throw new Rejection('invalid', 'a candidate is prepared by prepareConditionalHandover or prepareLtmCandidate');
  requireCarried(given, 'immediate');
  const { context, sets } = requireSettled(step, ue);
  requireNoProcedure(ue, sets);
  if (ng || step.ports.coreNetwork.isOnlyWayTo(step, ue, cell)) {
    if (given.key || given.ies) throw new Rejection('invalid', 'a handover through the AMF takes no key or ies');
    if (given.contextIes || given.sessionIes || given.report)
      throw new Rejection('invalid', 'a handover through the AMF takes no contextIes, sessionIes or report');
    if (sets.length > 0) throw new Rejection('wrong-state', `the candidates of ${ue} must be cancelled first`);
    const { rrcContext, forwarding } = given;
    step.ports.coreNetwork.handOver(
      step,
      context,
      { cell, cause, prepareOnly, daps, given: { rrcContext, forwarding } },
      ng ?? {},
    );
    return;
  }
  const [destination, neighbour] = requireDestination(step, context, cell, cause);
  step.open(sourceHandover, { link: requireLink(step, neighbour), neighbour, ue }, (self) =>
    beginHandover({ ...destination, ue, prepareOnly, daps }, given, self),
  );
}

/** A whole handover. It ends `completed`, `refused`, `timed-out`, `expired`, `cancelled`, `failed`, `host-late` or `aborted`. */
export const handOver: HandoverCommand = handoverCommand('handOver', false);

/** Handover Preparation alone. It ends `prepared`, with the acknowledge; `transferStatus` or `cancelHandover` follows. */
export const prepareHandover: HandoverCommand = handoverCommand('prepareHandover', true);

/** The cell lists of HANDOVER CANCEL and LTM CANCEL hold no more. */
const MAX_CANDIDATES = 8;

export function prepareCandidate(
  step: Step,
  kind: CandidateKind,
  {
    ue,
    cell,
    cause,
    ...rest
  }: Pick<CandidateRequest, 'cell' | 'cause' | 'given' | 'arrivalProbability'> & { readonly ue: string },
): void {
  requireCarried(rest.given, kind);
  const { context, sets } = requireSettled(step, ue);
  requireNoProcedure(ue, sets, kind);
  const [destination, neighbour] = requireDestination(step, context, cell, cause);
  requireHandoverKind(step, requireLink(step, neighbour), kind);
  const requested = { ...destination, ...rest };
  const set = sets.find((other) => other.neighbour === neighbour && other.state.kind === kind);
  if (set === undefined) {
    step.open(candidateSource, { link: requireLink(step, neighbour), neighbour, ue }, (self) => {
      const next = sendRequests(
        prepare<CandidateSource>({ name: kind, kind, ue, candidates: [] }, requested, self),
        self,
      );
      // A machine that ends as it begins has no `exit`.
      if ('name' in next) attach(self, ue);
      return next;
    });
    return;
  }
  const same = candidateFor(set.state, cell);
  if (same && isPending(same)) throw new Rejection('wrong-state', `${cell} is being prepared`);
  const limit = Math.min(set.state.most ?? MAX_CANDIDATES, MAX_CANDIDATES);
  if (set.state.candidates.filter((other) => other !== same && other.stage !== 'withdrawn').length >= limit)
    throw new Rejection('exhausted', `${neighbour} takes no more than ${limit} candidate cells for a UE`);
  step.forward(set.ref, 'prepare', requested);
}

/** Prepares one candidate cell, or replaces its preparation. It ends `prepared`, with the acknowledge. */
export const prepareConditionalHandover = command({
  name: 'prepareConditionalHandover',
  input: z.strictObject({ ...preparationShape, arrivalProbability: xnapValue('CHOProbability').optional() }),
  partition: partitionOfUe,
  run: ({ ue, cell, cause, arrivalProbability, context, ...given }, step) =>
    withContext(step, ue, context, () =>
      prepareCandidate(step, 'conditional', { ue, cell, cause, arrivalProbability, given }),
    ),
});

/** The association may be any of a source's or an old node's. A machine that does not take the event rejects the command. */
function requireLeaving(step: Step, ue: string): Ref<SourceEvents> {
  const { context, moving } = underWay(step, ue);
  if (moving === undefined || context.state === 'expected')
    throw new Rejection('wrong-state', `no handover of ${ue} from this node is under way`);
  return moving as Ref<SourceEvents>;
}

export const transferStatus = command({
  name: 'transferStatus',
  input: z.strictObject({ ue: ueIdSchema, ...statusShape }),
  partition: partitionOfUe,
  run({ ue, ...status }, step) {
    if (status.drbs === undefined && !requireUe(step, ue).secondaries?.length)
      throw new Rejection('invalid', 'drbs may be left out only for a UE with a secondary node');
    const stray = strayDrb(status);
    if (stray && !requireUe(step, ue).secondaries?.length) throw new Rejection('invalid', stray);
    step.forward(requireLeaving(step, ue), 'transferStatus', status);
  },
});

/** To a conditional candidate `cell`, or without one to the target of a DAPS handover. */
export const transferEarlyStatus = command({
  name: 'transferEarlyStatus',
  input: z.strictObject({
    ue: ueIdSchema,
    cell: cellNameSchema.optional(),
    firstDlCounts: firstDlCountsSchema.optional(),
    discardBelow: xnapValue('DRBsSubjectToDLDiscardingList').optional(),
  }),
  partition: partitionOfUe,
  run({ ue, cell, firstDlCounts, discardBelow }, step) {
    let stage: ProcedureStageChoice;
    if (firstDlCounts && !discardBelow) stage = { firstDlCount: { drbsSubjectToEarlyStatusTransfer: firstDlCounts } };
    else if (discardBelow && !firstDlCounts) stage = { dlDiscarding: { drbsSubjectToDLDiscarding: discardBelow } };
    else throw new Rejection('invalid', 'give either firstDlCounts or discardBelow');
    if (cell === undefined) return step.forward(requireLeaving(step, ue), 'transferEarlyStatus', { stage });
    step.forward(requireSetOf(underWay(step, ue).sets, cell, 'conditional').ref, 'transferEarlyStatus', {
      cell,
      stage,
    });
  },
});

/** Cancels the handovers to `cells`, or all of them. The source goes on serving the UE. */
export const cancelHandover = command({
  name: 'cancelHandover',
  input: z.strictObject({
    ue: ueIdSchema,
    cells: z.array(cellNameSchema).min(1).optional(),
    cause: causeSchema.default({ radioNetwork: 'procedure-cancelled' }),
  }),
  partition: partitionOfUe,
  run({ ue, cells, cause }, step) {
    const { sets, moving } = underWay(step, ue);
    if (moving && step.ports.coreNetwork.cancelHandover(step, ue, moving, cause, cells)) return;
    const immediate = running(step, sourceHandover, moving ? [moving] : []);
    const held: { ref: Ref<Pick<CandidateEvents, 'cancel'> | Pick<SourceEvents, 'cancel'>>; cell: CellName }[] = [
      ...sets.flatMap(({ ref, state }) => state.candidates.map(({ cell }) => ({ ref, cell }))),
      ...immediate.map(({ ref, state }) => ({ ref, cell: state.cell })),
    ];
    if (held.length === 0) throw new Rejection('wrong-state', `no handover of ${ue} from this node can be cancelled`);
    const unknown = cells?.find((name) => !held.some(({ cell }) => cell === name));
    if (unknown) throw new Rejection('not-found', `there is no handover of ${ue} to ${unknown}`);
    const concerned = held.filter(({ cell }) => cells?.includes(cell) ?? true).map(({ ref }) => ref);
    for (const ref of new Set(concerned)) step.signal(ref, 'cancel', { cause, cells });
  },
});

/** At the target: takes back a conditional or LTM candidate, or with `psCells` only those configurations of it. */
export const cancelCandidate = command({
  name: 'cancelCandidate',
  input: z.strictObject({
    ue: ueIdSchema,
    psCells: z.array(nrCellSchema).min(1).optional(),
    cause: causeSchema.default({ radioNetwork: 'resource-optimisation' }),
  }),
  partition: partitionOfUe,
  run: (withdrawal, step) =>
    step.forward(incomingAssociation<TargetEvents>(requireUe(step, withdrawal.ue)), 'withdraw', withdrawal),
});

/** At the target of a handover, or the new node of a retrieval: the UE is here. */
export const reportArrival = command({
  name: 'reportArrival',
  input: z.strictObject({
    ue: ueIdSchema,
    cRnti: cRntiSchema.optional(),
    /** The candidate PSCell that the UE chose in a conditional handover. */
    psCell: nrCellSchema.optional(),
    /** After a retrieval: whether the UE keeps the secondary node that the old node named. */
    secondaryKept: z.boolean().optional(),
    /** The host switches the path, and UE CONTEXT RELEASE waits for `reportPathSwitch`. */
    ownPathSwitch: z.boolean().optional(),
  }),
  partition: partitionOfUe,
  run: (arrival, step) =>
    step.forward(incomingAssociation<TargetEvents>(requireUe(step, arrival.ue)), 'arrived', arrival),
});

/** Ends the path switch that `reportArrival` has announced with `ownPathSwitch`. */
export const reportPathSwitch = command({
  name: 'reportPathSwitch',
  input: z.strictObject({ ue: ueIdSchema, switched: z.boolean() }),
  partition: partitionOfUe,
  run({ ue, switched }, step) {
    const [ref] = requireUe(step, ue).mobility;
    if (ref === undefined) throw new Rejection('wrong-state', `no path switch of ${ue} waits for the host`);
    step.forward(ref as Ref<OwnPathSwitchEvents>, 'pathSwitchReported', switched);
  },
});
