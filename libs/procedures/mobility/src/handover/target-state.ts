/** The states and events of a handover at the target. */
import { type Expiry, machineId, type PeerId, type Ref, type Step, type TnlAssociationId } from '@xnplane/engine';
import type { CellName, LegToHandover, PathSwitchEvents, UeId } from '@xnplane/ran';
import type { Cause, HandoverRequest } from '@xnplane/xnap';
import { type Arrival, running } from '../context/associations.ts';
import type { OwnPathSwitchEvents } from '../context/own-path-switch.ts';
import type { LtmTargetEvents, LtmWaiting } from '../ltm/target.ts';
import type { TargetCells } from './target-cells.ts';

/**
 * The phase before the UE arrives, in which each cell is admitted and then prepared. It is stored under the name of
 * the handover's kind, as earlier releases stored it.
 */
export type Waiting =
  (TargetCells & { readonly name: 'immediate' }) | (TargetCells & { readonly name: 'conditional' }) | LtmWaiting;

/** Once the UE has arrived, its cell is the only one. */
export type TargetHandover =
  Waiting | (TargetCells & { readonly name: 'arrived' }) | (TargetCells & { readonly name: 'switching' });

export interface Withdrawal {
  readonly ue: UeId;
  readonly cause: Cause;
  readonly psCells?: readonly CellName[] | undefined;
}

export interface TargetEvents
  extends LtmTargetEvents,
    PathSwitchEvents,
    OwnPathSwitchEvents,
    Pick<LegToHandover, 'secondaryKept'> {
  /** A further request under our id is for this cell. `requested` follows within the same commit. */
  replacing: CellName;
  requested: HandoverRequest;
  /** A request under another id of ours is for this cell. */
  superseded: CellName;
  /** The UE has arrived in a cell under another id of ours. */
  overtaken: undefined;
  withdraw: Withdrawal;
  arrived: Arrival;
  /** The source of a UE that has just arrived has no status left to send. */
  noStatusOwed: undefined;
  status: Expiry;
  secondary: Expiry;
}

export const TARGET_HANDOVER = machineId<TargetHandover, TargetEvents>('handover-target');

/** The associations that this node has as a target under one id of the source. */
export function targetsOf(
  step: Step,
  link: TnlAssociationId,
  sourceId: PeerId,
): { ref: Ref<TargetEvents>; state: TargetHandover }[] {
  return running(step, TARGET_HANDOVER, step.refs(link, sourceId));
}
