/** How a command finds its association. */

import {
  type LocalId,
  type Partition,
  type Ref,
  Rejection,
  type Step,
  sharedTable,
  type TnlAssociationId,
  type Topology,
} from '@xnplane/engine';
import { type CellName, type LegStatus, type PsCellVisit, type SecondaryLeg, type UeId, ues } from '@xnplane/ran';
import type { Role, SessionPart } from '../state/configuration.ts';
import type { Address } from './host-contract.ts';

/** At the secondary: one of a UE's masters. A UE has two while it is handed over between them. */
export interface MasterLeg extends SecondaryLeg {
  readonly link: TnlAssociationId;
  readonly localId: LocalId;
  /** What a new master inherits. */
  readonly psCell?: CellName | undefined;
  readonly sessions: readonly SessionPart[];
  readonly teids: readonly number[];
  readonly visits?: readonly PsCellVisit[] | undefined;
}

/** A UE that this node serves as its secondary node. */
export interface SecondaryUe {
  readonly id: UeId;
  readonly masters: readonly MasterLeg[];
}

export const secondaryUes = sharedTable<SecondaryUe>('secondary-ue');
/** From our UE XnAP ID to the UE, for a new master that names it. */
export const secondaryIds = sharedTable<UeId>('secondary-id');
/** Counts the UEs and mobile IAB-MTs that this node serves for others, against `dualConnectivity.secondaryUes`. */
export const SECONDARY_UES = 'secondaryUes';

/** The commands for one UE start in one partition. At a master, all of the UE's associations are there too. */
export function partitionOfLegs({ ue }: { readonly ue: UeId }, topology: Topology): Partition {
  return topology.byKey('dual-connectivity', ue);
}

/** Of several associations, a command means the one whose status comes first here. */
const PRECEDENCE: readonly LegStatus[] = ['serving', 'preparing', 'candidate', 'leaving'];

/** For commands: the association, or a rejection. `role` is the one that the command needs this node to have. */
export function requireLeg<Events = unknown>(
  step: Step,
  { ue, neighbour }: Address,
  role?: Role,
): SecondaryLeg & { readonly ref: Ref<Events>; readonly role: Role } {
  const context = step.get(ues, ue);
  const all = context ? (context.secondaries ?? []) : step.get(secondaryUes, ue)?.masters;
  if (!all) throw new Rejection('not-found', `there is no UE ${ue}`);
  const own = context ? 'master' : 'secondary';
  if (role && role !== own) throw new Rejection('not-allowed', `this node is the ${own} of ${ue}`);
  const named = all.filter((leg) => (neighbour ?? leg.neighbour) === leg.neighbour);
  const status = PRECEDENCE.find((wanted) => named.some((leg) => leg.standing === wanted));
  const best = named.filter((leg) => leg.standing === status);
  const leg = best.at(-1);
  if (!leg) throw new Rejection('not-found', `${ue} has no dual connectivity${neighbour ? ` with ${neighbour}` : ''}`);
  if (!neighbour && status === 'candidate' && best.length > 1)
    throw new Rejection('invalid', `${ue} has several candidates: name the neighbour`);
  // A stored ref has no events in its type. The role says which machine is there.
  return { ...leg, ref: leg.ref as Ref<Events>, role: own };
}
