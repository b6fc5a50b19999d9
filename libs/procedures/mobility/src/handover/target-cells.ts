/** The cells that a target holds under one of its ids, and what it gives back when a cell goes. */
import {
  type Answered,
  type Expiry,
  end,
  internalMessage,
  type LocalId,
  type Next,
  type Outcome,
  type PeerId,
  type Self,
  sharedTable,
} from '@xnplane/engine';
import { type CellName, freeTunnels, rememberHandover, removeUe, type UeId, ues } from '@xnplane/ran';
import type { Cause, DataCollectionID, HandoverRequest } from '@xnplane/xnap';
import { detach } from '../context/associations.ts';
import type { OwnPathSwitch } from '../context/own-path-switch.ts';
import type { SessionAdmission } from '../context/sessions.ts';
import type { Asked } from './acknowledge.ts';
import { type HandoverKind, handoverEnded, type TargetDecision } from './host-contract.ts';

/** Each cell has a UE context of its own, since the key and the admitted sessions depend on the cell. */
export interface TargetCell {
  readonly ue: UeId;
  readonly cell: CellName;
  /** Present until the cell's HANDOVER REQUEST is answered. */
  readonly asked?: Asked | undefined;
  /** The request, while the UE's secondary node is added and the host is not asked yet. */
  readonly unasked?: HandoverRequest | undefined;
  readonly keepsSecondary?: boolean | undefined;
  /** The sessions that were not admitted. The path switch reports them to the core. */
  readonly refused?: SessionAdmission['refused'] | undefined;
  readonly teids: readonly number[];
  readonly daps: readonly number[];
  /** Set once the last SN STATUS TRANSFER that the handover needs has come. */
  readonly hasStatus?: boolean;
  readonly ownPathSwitch?: OwnPathSwitch | undefined;
  readonly dataCollection?: DataCollectionID | undefined;
}

/** What every state of the target has. Only LTM has more than one cell under one id of ours. */
export interface TargetCells {
  readonly kind: HandoverKind;
  readonly sourceId: PeerId;
  readonly cells: readonly TargetCell[];
}

/** The events that belong to one cell. Their tag is the cell's UE handle. */
export interface CellEvents {
  admitHandover: Answered<TargetDecision>;
  arrival: Expiry;
}

/** Why cells go. */
export interface CellsOutcome extends Outcome {
  readonly cause?: Cause | undefined;
  readonly reason?: string | undefined;
  /** The cause with which the cells that were still being admitted are refused. Those cells end `refused`. */
  readonly refusal?: Cause | undefined;
}

/** The prepared LTM cells, by `ltmKey`. A new serving node takes them over from any Xn interface and any partition. */
export const ltmCells = sharedTable<TargetCell>('ltm-cell');

export function ltmKey(targetId: LocalId, cell: CellName): string {
  return `${targetId}:${cell}`;
}

/** Returns the tunnels of a cell that was taken over to the partition that allocated them. */
export const tunnelsFreed = internalMessage<readonly number[]>('free-tunnels', (teids, step) =>
  freeTunnels(step, teids),
);

export function preparedCells({ cells }: TargetCells): TargetCell[] {
  return cells.filter((cell) => !cell.asked);
}

export function withCell<S extends TargetCells>(handover: S, cell: TargetCell): S {
  return { ...handover, cells: [...handover.cells.filter(({ ue }) => ue !== cell.ue), cell] };
}

/** The standard gives the target no timer. Without one, a source that fell silent would hold our resources for ever. */
export function awaitArrival<S extends TargetCells>(handover: S, cell: TargetCell, self: Self<CellEvents>): S {
  const { timersMs, mobility } = self.config;
  self.start('arrival', handover.kind === 'immediate' ? timersMs.relocOverall : mobility.candidateMs, cell.ue);
  if (handover.kind === 'ltm') self.put(ltmCells, ltmKey(self.localId, cell.cell), cell);
  return withCell(handover, cell);
}

/** Ends some cells. If none stays, the association ends with the same outcome, and its `exit` releases them. */
export function endCells<S extends TargetCells>(
  handover: S,
  going: readonly TargetCell[],
  outcome: CellsOutcome,
  self: Self<CellEvents>,
): Next<S> {
  return going.length === handover.cells.length
    ? end(outcome.result, outcome)
    : releaseCells(handover, going, outcome, self);
}

/** Gives back what the cells hold, and tells the host. A cell's UE context stays only if the UE has arrived. */
export function releaseCells<S extends TargetCells>(
  handover: S,
  going: readonly TargetCell[],
  { refusal, ...common }: CellsOutcome,
  self: Self<CellEvents>,
): S {
  for (const { ue, cell, teids, asked } of going) {
    self.stop('arrival', ue);
    self.stop('admitHandover', ue);
    if (handover.kind === 'ltm' && !asked) {
      // A cell whose record is gone has been taken over, and is another association's to release.
      if (self.get(ltmCells, ltmKey(self.localId, cell)) === undefined) continue;
      self.remove(ltmCells, ltmKey(self.localId, cell));
    }
    const allocator = teids[0] === undefined ? self.partition : self.topology.ownerOf(teids[0]);
    if (allocator === self.partition) freeTunnels(self, teids);
    else self.post(tunnelsFreed, allocator, teids);
    detach(self, ue);
    const outcome: CellsOutcome = asked && refusal ? { result: 'refused', cause: refusal } : common;
    const { result } = outcome;
    const context = self.get(ues, ue);
    if (!asked) {
      const [cRnti, mobilityInformation] = [context?.cRnti, context?.origin?.mobilityInformation];
      rememberHandover(self, { role: 'target', ue, result, targetCell: cell, cRnti, mobilityInformation });
    }
    self.tell(handoverEnded, { ue, role: 'target', cell, neighbour: self.neighbour, outcome });
    if (context?.state === 'expected') removeUe(self, ue, result);
  }
  return { ...handover, cells: handover.cells.filter((cell) => !going.includes(cell)) };
}
