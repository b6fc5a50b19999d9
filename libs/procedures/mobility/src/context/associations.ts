/** A UE's mobility associations, as its context lists them. */
import {
  type AbortReason,
  type MachineId,
  type Ref,
  Rejection,
  type Self,
  type State,
  type Step,
} from '@xnplane/engine';
import { type UeContext, type UeId, ues, updateUe } from '@xnplane/ran';
import { temporaryUeDetached } from './temporary.ts';

export function attach(self: Self, ue: UeId): void {
  updateUe(self, ue, ({ mobility }) => ({ mobility: [...mobility, self.ref] }));
}

export function detach(self: Self, ue: UeId): void {
  updateUe(self, ue, ({ mobility }) => ({ mobility: mobility.filter((ref) => ref !== self.ref) }));
  if (self.get(ues, ue)?.temporary) self.post(temporaryUeDetached, self.partition, ue);
}

export function otherAssociations(self: Self, ue: UeId): Ref[] {
  return self.get(ues, ue)?.mobility.filter((ref) => ref !== self.ref) ?? [];
}

/** Those of `refs` at which a machine runs, each with its state. */
export function running<S extends State, Events>(
  step: Step,
  machine: MachineId<S, Events>,
  refs: readonly Ref[],
): { ref: Ref<Events>; state: S }[] {
  return refs.flatMap((ref) => {
    const state = machine.stateAt(step, ref);
    return state ? [{ ref: ref as Ref<Events>, state }] : [];
  });
}

/**
 * For commands at the node that a UE is moving to. The association may be a handover's, a retrieval's or NG's, and
 * the engine rejects a command that is forwarded to a machine which does not take its event.
 */
export function incomingAssociation<Events>(ue: UeContext): Ref<Events> {
  const [ref] = ue.mobility;
  if (ref === undefined || ue.state !== 'expected')
    throw new Rejection('wrong-state', `${ue.id} is not on its way to this node`);
  return ref as Ref<Events>;
}

export interface Arrival {
  readonly ue: UeId;
  readonly cRnti?: number | undefined;
  readonly psCell?: string | undefined;
  readonly secondaryKept?: boolean | undefined;
  readonly ownPathSwitch?: boolean | undefined;
}

export function markArrived(step: Step, { ue, cRnti }: Arrival): void {
  updateUe(step, ue, () => ({ state: 'connected', since: step.now, ...(cRnti !== undefined && { cRnti }) }));
}

/** After an abort for these reasons the neighbour has ended the association too, so there is nothing to tell it. */
export function isKnownToPeer(reason: AbortReason): boolean {
  return reason === 'link-lost' || reason === 'reset' || reason === 'id-error';
}
