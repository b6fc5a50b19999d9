/** The cells that a target holds for one association: how each is admitted, and how it is let go. */

import { end, internalMessage, type Next, type Outcome, type Self, type Step, sharedTable } from '@xnplane/engine';
import {
  addUe,
  type CellName,
  cellName,
  freeTunnels,
  HOST_LATE,
  type KeptSecondary,
  rememberHandover,
  removeUe,
  TunnelAllocator,
  targetCgi,
  type UeContext,
  type UeId,
  ues,
  updateUe,
} from '@xnplane/ran';
import type { Cause, DataCollectionID, HandoverRequest } from '@xnplane/xnap';
import { detach } from '../context/associations.ts';
import { allowsManagementMdt } from '../context/mdt.ts';
import { nothingAdmitted, type SessionAdmission, sessionsToKeep } from '../context/sessions.ts';
import { type Asked, askedIn, finalAdmission, handoverAcknowledge } from './acknowledge.ts';
import { expectedUe } from './context-transfer.ts';
import { dapsAccepted } from './daps.ts';
import { admitHandover, type HandoverKind, handoverEnded, type TargetDecision } from './host-contract.ts';
import { keptLeg, tryToKeep } from './secondary-node.ts';
import { judgeRequest, kindOf } from './target-rules.ts';

/** Each has a UE context of its own, since the key and the admitted sessions depend on the cell. */
export interface TargetCell {
  readonly ue: UeId;
  readonly cell: CellName;
  /** Present while the host decides. */
  readonly asked?: Asked | undefined;
  /** The request, while the UE's secondary node is added and the host is not asked yet. */
  readonly unasked?: HandoverRequest | undefined;
  readonly keepsSecondary?: boolean | undefined;
  /** The path switch reports these to the core. */
  readonly refused?: SessionAdmission['refused'] | undefined;
  readonly teids: readonly number[];
  readonly daps: readonly number[];
  /** Set once the last SN STATUS TRANSFER that the handover needs has come. */
  readonly hasStatus?: boolean;
  readonly dataCollection?: DataCollectionID | undefined;
}

/** Only LTM has more than one cell under one id of ours. */
export interface Holding {
  readonly kind: HandoverKind;
  readonly sourceId: number;
  readonly cells: readonly TargetCell[];
}

/** The prepared LTM cells, by `ltmKey`. A new serving node takes them over from any link, and so from any partition. */
export const ltmCells = sharedTable<TargetCell>('ltm-cell');

export function ltmKey(targetId: number, cell: CellName): string {
  return `${targetId}:${cell}`;
}

export const tunnelsFreed = internalMessage<readonly number[]>('free-tunnels', (teids, step) =>
  freeTunnels(step, teids),
);

export function preparedCells({ cells }: Holding): TargetCell[] {
  return cells.filter((cell) => !cell.asked);
}

export function withCell<S extends Holding>(holding: S, cell: TargetCell): S {
  return { ...holding, cells: [...holding.cells.filter(({ ue }) => ue !== cell.ue), cell] };
}

/** The association ends with its last cell. */
export function unlessEmpty<S extends Holding>(holding: S, result: string): Next<S> {
  return holding.cells.length > 0 ? holding : end(result);
}

/** 8.2.1.3: among parallel preparations, the failure names its cell. */
export function sendFailure(
  step: Step,
  link: string,
  { kind, sourceId }: Pick<Holding, 'kind' | 'sourceId'>,
  cell: CellName,
  cause: Cause,
  streamKey: number,
): void {
  const requestedTargetCellGlobalID = kind === 'immediate' || cell === '' ? undefined : targetCgi(cell);
  const failure = { sourceNGRANnodeUEXnAPID: sourceId, cause, requestedTargetCellGlobalID };
  step.sendOn(link, 'HandoverPreparationFailure', failure, streamKey);
}

export function admit<S extends Holding>(holding: S, request: HandoverRequest, self: Self): S {
  const cell = cellName(request.targetCellGlobalID);
  const fail = (cause: Cause): S => {
    sendFailure(self, self.link, holding, cell, cause, self.localId);
    return holding;
  };
  const verdict = judgeRequest(self, request);
  if (verdict.cause) return fail(verdict.cause);
  if (!self.ports.coreNetwork.serves(self, request.guami)) return fail({ radioNetwork: 'unknown-GUAMI-ID' });
  const { algorithms, admission } = verdict;
  const context = expectedUe(self, request, algorithms, sessionsToKeep(admission));
  if (!addUe(self, context)) return fail({ radioNetwork: 'no-radio-resources-available-in-target-cell' });
  const ue = context.id;
  const asked = askedIn(self, request, admission);
  self.serve(ue);
  const held = { ue, cell, asked, teids: [], daps: [], dataCollection: request.dataCollectionID };
  if (holding.kind === 'immediate' && tryToKeep(ue, request, self))
    return withCell(holding, { ...held, unasked: request });
  askHost(context, asked, request, undefined, self);
  return withCell(holding, held);
}

function askHost(
  context: UeContext,
  asked: Asked,
  request: HandoverRequest,
  secondary: KeptSecondary | undefined,
  self: Self,
): void {
  const ue = context.id;
  self.ask(
    admitHandover,
    {
      ue,
      kind: kindOf(request),
      neighbour: self.neighbour,
      context,
      refused: asked.admission.refused,
      daps: asked.daps,
      managementMdt: allowsManagementMdt(self.config, context.stored),
      request,
      ...(secondary && { secondary }),
    },
    ue,
  );
}

/** The UE's secondary node has agreed to stay, or is given up. Either way the host is asked now. */
export function secondaryKept<S extends Holding>(holding: S, secondary: KeptSecondary | undefined, self: Self): S {
  const [held] = holding.cells;
  const context = held && self.get(ues, held.ue);
  if (held === undefined || context === undefined) return holding;
  const waiting = held.unasked && held.asked;
  // One that is not in the handover command goes at once, since the handover may be over before it answers.
  const late = (waiting ? !secondary : secondary) && keptLeg(self, held.ue);
  if (late) self.abort(late, 'ue-released');
  if (!held.unasked || !held.asked) return holding;
  self.stop('secondary');
  askHost(context, held.asked, held.unasked, secondary, self);
  return withCell(holding, { ...held, unasked: undefined, keepsSecondary: secondary !== undefined });
}

export function answer<S extends Holding>(holding: S, ue: UeId, decision: TargetDecision | undefined, self: Self): S {
  const held = holding.cells.find((cell) => cell.ue === ue);
  if (held?.asked === undefined) return holding;
  if (!decision?.admit) return refuse(holding, held, decision?.cause ?? HOST_LATE, self);
  if (held.asked.ltm && !decision.ltm) return refuse(holding, held, { radioNetwork: 'unspecified' }, self);
  const admission = finalAdmission(held.asked, decision);
  const cause = nothingAdmitted(admission);
  if (cause) return refuse(holding, held, cause, self);
  if (admission !== held.asked.admission) updateUe(self, ue, () => ({ sessions: sessionsToKeep(admission) }));
  const tunnels = new TunnelAllocator(self);
  const answering = { ...holding, cell: held.cell, asked: { ...held.asked, admission } };
  const ueContextKeptIndicator = held.keepsSecondary && keptLeg(self, ue) ? ('true' as const) : undefined;
  // It is sent only where the proposal is on.
  const snStatusFromSn =
    holding.kind === 'immediate' && !ueContextKeptIndicator ? ('sn-status-expected' as const) : undefined;
  const acknowledge = {
    ueContextKeptIndicator,
    snStatusFromSn,
    ...handoverAcknowledge(self, answering, decision, tunnels),
  };
  self.send('HandoverRequestAcknowledge', acknowledge);
  const daps = dapsAccepted(held.asked.daps, acknowledge);
  return keep(holding, { ...held, asked: undefined, refused: admission.refused, teids: tunnels.teids, daps }, self);
}

/** The standard gives the target no timer. Without one, a source that fell silent would hold our resources for ever. */
export function keep<S extends Holding>(holding: S, cell: TargetCell, self: Self): S {
  const { timersMs, mobility } = self.config;
  self.start('arrival', holding.kind === 'immediate' ? timersMs.relocOverall : mobility.candidateMs, cell.ue);
  if (holding.kind === 'ltm') self.put(ltmCells, ltmKey(self.localId, cell.cell), cell);
  return withCell(holding, cell);
}

export function refuse<S extends Holding>(holding: S, cell: TargetCell, cause: Cause, self: Self): S {
  sendFailure(self, self.link, holding, cell.cell, cause, self.localId);
  return letGo(holding, [cell], { result: 'refused', cause }, self);
}

/** Every cell ends here. Its UE stays only if it has arrived. */
export function letGo<S extends Holding, O extends Outcome>(
  holding: S,
  going: readonly TargetCell[],
  outcome: O,
  self: Self,
): S {
  for (const held of going) {
    const { ue, cell, teids } = held;
    self.stop('arrival', ue);
    self.stop('admitHandover', ue);
    if (holding.kind === 'ltm' && !held.asked) {
      // Without its record, the cell is another association's by now.
      if (self.get(ltmCells, ltmKey(self.localId, cell)) === undefined) continue;
      self.remove(ltmCells, ltmKey(self.localId, cell));
    }
    const allocator = teids[0] === undefined ? self.partition : self.topology.ownerOf(teids[0]);
    if (allocator === self.partition) freeTunnels(self, teids);
    else self.post(tunnelsFreed, allocator, teids);
    detach(self, ue);
    const context = self.get(ues, ue);
    if (!held.asked) {
      const [cRnti, mobilityInformation] = [context?.cRnti, context?.origin?.mobilityInformation];
      const { result } = outcome;
      rememberHandover(self, { role: 'target', ue, result, targetCell: cell, cRnti, mobilityInformation });
    }
    self.tell(handoverEnded, { ue, role: 'target', cell, neighbour: self.neighbour, outcome });
    if (context?.state === 'expected') removeUe(self, ue, outcome.result);
  }
  return { ...holding, cells: holding.cells.filter((cell) => !going.includes(cell)) };
}
