/** What follows from a leg's state at the secondary node, whichever handler left it. */
import type { Outcome, Self } from '@xnplane/engine';
import { withVisit } from '@xnplane/ran';
import { type MasterLeg, SECONDARY_UES, secondaryIds, secondaryUes } from '../association/directory.ts';
import { returnTunnels, teidsAt } from '../association/endpoints.ts';
import { about, withLeg } from '../association/leg.ts';
import { secondaryEnded } from '../host-contract.ts';
import { withIab } from '../iab/ties.ts';
import { without } from '../state/lists.ts';
import { type Secondary, type SecondarySide, standingOf } from './state.ts';

function otherMasters({ ue }: SecondarySide, self: Self): MasterLeg[] {
  return self.get(secondaryUes, ue)?.masters.filter(({ ref }) => ref !== self.ref) ?? [];
}

/** Keeps the leg's entry in the UE's shared record true. */
export function publish(state: Secondary, self: Self): void {
  const { ue, configuration, teids } = state.leg;
  const { ref, link, neighbour, localId, peerIds } = self;
  const entry = {
    ref,
    link,
    neighbour,
    localId,
    peerId: peerIds[0],
    standing: standingOf(state),
    psCell: configuration.psCell,
    sessions: configuration.sessions,
    teids,
  };
  const masters = self.get(secondaryUes, ue)?.masters ?? [];
  const known = masters.some((master) => master.ref === ref);
  self.put(secondaryUes, ue, {
    id: ue,
    masters: known ? masters.map((master) => (master.ref === ref ? entry : master)) : [...masters, entry],
  });
}

/** A tunnel stays while the association with another master uses it. */
export function letGo(leg: SecondarySide, teids: readonly number[], self: Self): SecondarySide {
  if (teids.length === 0) return leg;
  returnTunnels(
    self,
    without(
      teids,
      otherMasters(leg, self).flatMap((master) => master.teids),
    ),
  );
  return { ...leg, teids: without(leg.teids, teids), forwardingTeids: without(leg.forwardingTeids, teids) };
}

export function upkeep(next: Secondary, before: Secondary, self: Self): Secondary {
  let state = next;
  const { configuration, awaiting, modification, teids, forwardingTeids, visits } = state.leg;
  if (state.name === 'active' && !awaiting && !modification) {
    const unused = without(teids, [...forwardingTeids, ...teidsAt('secondary', configuration.sessions)]);
    const visited =
      configuration.serving && configuration.psCell ? withVisit(visits, configuration.psCell, self.now) : visits;
    state = withLeg(state, { ...letGo(state.leg, unused, self), visits: visited });
  }
  const changed = configuration !== before.leg.configuration || state.leg.teids !== before.leg.teids;
  if (changed || standingOf(state) !== standingOf(before)) publish(state, self);
  return withIab(state, self);
}

export function exit({ leg }: Secondary, outcome: Outcome, self: Self): void {
  const masters = otherMasters(leg, self);
  letGo(leg, leg.teids, self);
  self.remove(secondaryIds, `${self.localId}`);
  if (masters.length > 0) self.put(secondaryUes, leg.ue, { id: leg.ue, masters });
  else {
    self.remove(secondaryUes, leg.ue);
    self.store.count(SECONDARY_UES, -1);
  }
  if (leg.iab) self.abort(leg.iab, 'ue-released');
  self.tell(secondaryEnded, { ...about(leg, self), outcome, contextKept: masters.length > 0 });
}
