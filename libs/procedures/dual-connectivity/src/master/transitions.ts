/** What a master's leg does on its way into a state, where several procedures lead there. */

import type { Outcome, Self } from '@xnplane/engine';
import { freeTunnels, same, type UeId, ues, updateUe } from '@xnplane/ran';
import type { Cause } from '@xnplane/xnap';
import { radio } from '../association/causes.ts';
import { teidsAt } from '../association/endpoints.ts';
import { type Leg, withLeg } from '../association/leg.ts';
import { beginIab } from '../iab/ties.ts';
import { staysPrepared } from '../state/configuration.ts';
import { without } from '../state/lists.ts';
import { stillInactive } from '../transfers/notifications.ts';
import { type In, liveLegs, type Master, type MasterEvents, type MasterSide, statusOf } from './state.ts';

/** Writes the leg's status into the UE context, where commands and handovers find the leg. */
export function publish<S extends Master>(state: S, self: Self): S {
  const { ue } = state.leg;
  const { ref, neighbour, peerIds } = self;
  const legs = self.get(ues, ue)?.secondaries ?? [];
  const entry = { ref, neighbour, standing: statusOf(state), peerId: peerIds[0] };
  const listed = legs.find((leg) => leg.ref === ref);
  if (!same(listed, entry))
    updateUe(self, ue, () => ({ secondaries: [...legs.filter((leg) => leg !== listed), entry] }));
  return state;
}

export function unpublish(ue: UeId, self: Self): void {
  const legs = self.get(ues, ue)?.secondaries ?? [];
  const others = legs.filter(({ ref }) => ref !== self.ref);
  if (others.length < legs.length) updateUe(self, ue, () => ({ secondaries: others }));
}

/** Tells the leg or the handover that waits for this leg that it will not come to serve the UE. */
export function reportFailure(
  { predecessor, keeping }: MasterSide,
  outcome: Outcome & { cause?: Cause | undefined },
  self: Self<MasterEvents>,
): void {
  if (predecessor) self.signal(predecessor, 'targetSettled', { ref: self.ref, neighbour: self.neighbour, outcome });
  if (keeping) self.signal(keeping, 'secondaryKept', undefined);
}

/** Releases the candidates that were prepared to replace this leg, apart from its successor and those that stay prepared. */
export function releaseDependants({ ue, successor }: MasterSide, self: Self<MasterEvents>): void {
  for (const { ref, state } of liveLegs(self, ue, self.ref)) {
    const outlives = successor && (ref === successor.ref || staysPrepared(state.leg.configuration));
    if (state.leg.predecessor === self.ref && !outlives)
      self.signal(ref, 'release', { cause: radio('procedure-cancelled'), force: true });
  }
}

/** No procedure is under way, so nothing can bring back a tunnel that the configuration has dropped. */
export function enterActive(leg: MasterSide, self: Self): In<'active'> {
  const unused = without(leg.teids, [...leg.forwardingTeids, ...teidsAt('master', leg.configuration.sessions)]);
  freeTunnels(self, unused);
  return publish(
    {
      name: 'active',
      leg: beginIab({ ...leg, teids: without(leg.teids, unused), inactive: stillInactive(leg) }, self),
    },
    self,
  );
}

/** For a change of the configuration that can come in any state. */
export function reconfigure(state: Master, changes: Partial<Leg>, self: Self): Master {
  return state.name === 'active' ? enterActive({ ...state.leg, ...changes }, self) : withLeg(state, changes);
}

/** From here on nothing can stop the release, so nobody is to wait for this leg any longer. */
export function beginLeaving<S extends In<'releasing'> | In<'released'>>(state: S, self: Self<MasterEvents>): S {
  publish(state, self);
  reportFailure(state.leg, { result: 'failed', cause: state.cause }, self);
  return { ...state, leg: { ...state.leg, predecessor: undefined, keeping: undefined } };
}
