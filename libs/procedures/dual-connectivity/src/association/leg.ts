/** What the two ends of a dual-connectivity association have in common. */

import type { LocalId, PeerId, Self, State } from '@xnplane/engine';
import type { UeId } from '@xnplane/ran';
import type { ScgFailureInformationReport } from '@xnplane/xnap';
import type { IabRef } from '../iab/state.ts';
import { type Configuration, type Role, withoutKeys } from '../state/configuration.ts';
import type { HoldsTunnels } from './endpoints.ts';
import { type Acknowledge, type Records, type Subject, secondaryChanged } from './host-contract.ts';

/** A leg is one UE's association between a master and one secondary node, as either end keeps it. */
export interface Leg extends HoldsTunnels, Records {
  readonly role: Role;
  readonly ue: UeId;
  readonly configuration: Configuration;
  /** At the master: what the secondary has given for a later SCG failure report (8.3.17.2). */
  readonly snMobilityInformation?: number | undefined;
  readonly sourcePsCell?: ScgFailureInformationReport['sourcePSCellCGI'];
  /** At the secondary: the master has said that a conditional change is triggered (8.2.6.2). */
  readonly changeTriggered?: boolean | undefined;
  /** The machine that runs 8.5.2 to 8.5.4 under this association's ids. */
  readonly iab?: IabRef | undefined;
}

export function newLeg(role: Role, ue: UeId, configuration: Configuration): Leg {
  return { role, ue, configuration, teids: [], forwardingTeids: [], traces: [], inactive: [], changeTargets: [] };
}

/** Every state of both machines is the leg, and what its procedure under way needs. */
export interface LegState extends State {
  readonly leg: Leg;
}

export function withLeg<S extends LegState>(state: S, changes: Partial<S['leg']> | Partial<Leg>): S {
  return { ...state, leg: { ...state.leg, ...changes } };
}

/** Only once the peer has given its id. */
export function peerIdOf({ peerIds: [peerId] }: Self): PeerId {
  if (peerId === undefined) throw new Error('the peer has not given its UE XnAP ID yet');
  return peerId;
}

export function idsAtMaster(self: Self): { mNGRANnodeUEXnAPID: LocalId; sNGRANnodeUEXnAPID: PeerId } {
  return { mNGRANnodeUEXnAPID: self.localId, sNGRANnodeUEXnAPID: peerIdOf(self) };
}

export function idsAtSecondary(self: Self): { mNGRANnodeUEXnAPID: PeerId; sNGRANnodeUEXnAPID: LocalId } {
  return { mNGRANnodeUEXnAPID: peerIdOf(self), sNGRANnodeUEXnAPID: self.localId };
}

export function about({ ue, role }: Pick<Leg, 'ue' | 'role'>, self: Self): Subject {
  return { ue, role, neighbour: self.neighbour };
}

/** Tells the host of a configuration that now holds. */
export function announce(leg: Leg, self: Self, acknowledges?: readonly Acknowledge[]): void {
  self.tell(secondaryChanged, {
    ...about(leg, self),
    configuration: withoutKeys(leg.configuration),
    ...(acknowledges && { acknowledges }),
  });
}
