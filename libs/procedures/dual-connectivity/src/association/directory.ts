/** How a command finds its association. */
import { type Partition, type Step, sharedTable, type TnlAssociationId, type Topology } from '@xnplane/engine';
import { type CellName, type NodeName, type SecondaryLeg, type UeId, ues } from '@xnplane/ran';
import type { Role, SessionPart } from '../state/configuration.ts';
import { demand } from './causes.ts';

/** At the secondary: one of a UE's masters. It has two while it is handed over between them. */
export interface MasterLeg extends SecondaryLeg {
  readonly link: TnlAssociationId;
  readonly localId: number;
  /** What a new master inherits. */
  readonly psCell?: CellName | undefined;
  readonly sessions: readonly SessionPart[];
  readonly teids: readonly number[];
}

/** A UE that this node serves as its secondary node. */
export interface SecondaryUe {
  readonly id: UeId;
  readonly masters: readonly MasterLeg[];
}

export const secondaryUes = sharedTable<SecondaryUe>('secondary-ue');
/** From our UE XnAP ID to the UE, for a new master that names it. */
export const secondaryIds = sharedTable<UeId>('secondary-id');
/** Counts them, against `dualConnectivity.secondaryUes`. */
export const SECONDARY_UES = 'secondaryUes';

/** The commands for one UE start in one partition. At a master, all of the UE's associations are there too. */
export function partitionOfLegs({ ue }: { readonly ue: UeId }, topology: Topology): Partition {
  return topology.byKey('dual-connectivity', ue);
}

const PRECEDENCE = ['serving', 'preparing', 'candidate', 'leaving'];

export interface Address {
  readonly ue: UeId;
  readonly neighbour?: NodeName | undefined;
}

/** For commands: the association, or a rejection. `role` is the one that the command needs this node to have. */
export function requireLeg(
  step: Step,
  { ue, neighbour }: Address,
  role?: Role,
): SecondaryLeg & { readonly role: Role } {
  const context = step.get(ues, ue);
  const all = context ? (context.secondaries ?? []) : step.get(secondaryUes, ue)?.masters;
  demand(all, `there is no UE ${ue}`, 'not-found');
  const own = context ? 'master' : 'secondary';
  demand((role ?? own) === own, `this node is the ${own} of ${ue}`, 'not-allowed');
  const named = all.filter((leg) => (neighbour ?? leg.neighbour) === leg.neighbour);
  const standing = PRECEDENCE.find((wanted) => named.some((leg) => leg.standing === wanted));
  const best = named.filter((leg) => leg.standing === standing);
  const leg = best.at(-1);
  demand(leg, `${ue} has no dual connectivity${neighbour ? ` with ${neighbour}` : ''}`, 'not-found');
  demand(
    neighbour || standing !== 'candidate' || best.length === 1,
    `${ue} has several candidates: name the neighbour`,
  );
  return { ...leg, role: own };
}
