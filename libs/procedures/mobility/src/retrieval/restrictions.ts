/**
 * The Mobility Restriction List in a retrieval (9.2.3.53; TS 23.501 5.3.4.1, 5.30). The UE has chosen its cell itself,
 * so no node has applied the list to it yet.
 */
import type { Step } from '@xnplane/engine';
import {
  type Access,
  accessesOf,
  type CellName,
  isExempt,
  mayCampOn,
  neighbourCells,
  npnAllows,
  type Session,
  type UeId,
  ues,
} from '@xnplane/ran';
import type { Cause, MobilityRestrictionList } from '@xnplane/xnap';

/** Why none of a cell's networks can serve the UE. */
export function restrictionOn(
  step: Step,
  accesses: readonly Access[],
  mrl: MobilityRestrictionList | undefined,
  sessions: readonly Session[],
): Cause | undefined {
  if (isExempt(step.config, sessions) || accesses.some((access) => mayCampOn(mrl, access))) return undefined;
  const closed = accesses.length > 0 && !accesses.some((access) => npnAllows(mrl, access));
  return { radioNetwork: closed ? 'npn-access-denied' : 'handover-target-not-allowed' };
}

/** At the old node, which alone has the list where small data is relayed. A cell whose networks were not announced is not barred. */
export function restrictionAtNeighbour(step: Step, id: UeId, cell: CellName | undefined): Cause | undefined {
  const ue = step.get(ues, id);
  const served = cell === undefined ? undefined : step.get(neighbourCells, cell);
  if (ue === undefined || served === undefined || served.configuredBy) return undefined;
  return restrictionOn(step, accessesOf(served), ue.stored.mrl, ue.sessions);
}
