/** What follows from a leg's state at the master, whichever handler left it. */
import type { Outcome, Self } from '@xnplane/engine';
import { freeTunnels, type UeId, ues, updateUe } from '@xnplane/ran';
import type { Cause } from '@xnplane/xnap';
import { radio } from '../association/causes.ts';
import { teidsAt } from '../association/endpoints.ts';
import { about, withLeg } from '../association/leg.ts';
import { secondaryEnded } from '../host-contract.ts';
import { withIab } from '../iab/ties.ts';
import { staysPrepared } from '../state/configuration.ts';
import { same, without } from '../state/lists.ts';
import { liveLegs, type Master, type MasterSide, standingOf } from './state.ts';

/** Keeps the leg's entry in the UE context true. Without a state, the entry goes. */
export function publish(ue: UeId, state: Master | undefined, self: Self): void {
  const legs = self.get(ues, ue)?.secondaries ?? [];
  const entry = state && {
    ref: self.ref,
    neighbour: self.neighbour,
    standing: standingOf(state),
    peerId: self.peerIds[0],
  };
  if (
    same(
      legs.find(({ ref }) => ref === self.ref),
      entry,
    )
  )
    return;
  updateUe(self, ue, () => ({
    secondaries: [...legs.filter(({ ref }) => ref !== self.ref), ...(entry ? [entry] : [])],
  }));
}

/** Tells those who wait for this leg that it will not come to serve the UE. */
function disappoint(
  { predecessor, keeping }: MasterSide,
  outcome: Outcome & { cause?: Cause | undefined },
  self: Self,
): void {
  if (predecessor) self.signal(predecessor, 'targetSettled', { ref: self.ref, neighbour: self.neighbour, outcome });
  if (keeping) self.signal(keeping, 'secondaryKept', undefined);
}

/** What was prepared to replace this leg goes with it, apart from the one that does. */
function releaseDependants({ ue, successor }: MasterSide, self: Self): void {
  for (const { ref, state } of liveLegs(self, ue, self.ref)) {
    const outlives = successor && (ref === successor.ref || staysPrepared(state.leg.configuration));
    if (state.leg.predecessor === self.ref && !outlives)
      self.signal(ref, 'release', { cause: radio('procedure-cancelled'), force: true });
  }
}

export function upkeep(next: Master, before: Master, self: Self): Master {
  let state = next;
  const { leg } = state;
  if (standingOf(state) !== standingOf(before) || before.name === 'adding') publish(leg.ue, state, self);
  if (state.name === 'released' && before.name !== 'released') releaseDependants(leg, self);
  if ((state.name === 'releasing' || state.name === 'released') && standingOf(state) === 'leaving') {
    disappoint(leg, { result: 'failed', cause: state.cause }, self);
    state = withLeg(state, { predecessor: undefined, keeping: undefined });
  }
  if (state.name === 'active') {
    const unused = without(leg.teids, [...leg.forwardingTeids, ...teidsAt('master', leg.configuration.sessions)]);
    freeTunnels(self, unused);
    state = withLeg(state, { teids: without(leg.teids, unused) });
  }
  return withIab(state, self);
}

export function exit({ leg }: Master, outcome: Outcome, self: Self): void {
  const { successor, handover } = leg;
  freeTunnels(self, leg.teids);
  disappoint(leg, outcome, self);
  releaseDependants(leg, self);
  publish(leg.ue, undefined, self);
  if (successor?.outcome) self.settle(successor.outcome, 'change');
  else if (successor) self.signal(successor.ref, 'proceed', undefined);
  if (handover && !handover.answered) self.signal(handover.handover, 'secondaryStopped', []);
  if (leg.iab) self.abort(leg.iab, 'ue-released');
  self.tell(secondaryEnded, { ...about(leg, self), outcome, scgHistory: leg.scgHistory });
}
