/** What a secondary node's leg does on its way into a state, where several procedures lead there. */

import type { Self } from '@xnplane/engine';
import { same, withVisit } from '@xnplane/ran';
import { type MasterLeg, secondaryUes } from '../association/directory.ts';
import { returnTunnels, teidsAt } from '../association/endpoints.ts';
import { beginIab } from '../iab/ties.ts';
import { without } from '../state/lists.ts';
import { stillInactive } from '../transfers/notifications.ts';
import { type Secondary, type SecondarySide, statusOf } from './state.ts';

export function otherMasters({ ue }: SecondarySide, self: Self): MasterLeg[] {
  return self.get(secondaryUes, ue)?.masters.filter(({ ref }) => ref !== self.ref) ?? [];
}

/** Writes the leg into the UE's shared record, where commands and a new master find it. */
export function publish(state: Secondary, self: Self): Secondary {
  const { ue, configuration, teids, visits } = state.leg;
  const { ref, link, neighbour, localId, peerIds } = self;
  const entry = {
    ref,
    link,
    neighbour,
    localId,
    peerId: peerIds[0],
    standing: statusOf(state),
    psCell: configuration.psCell,
    sessions: configuration.sessions,
    teids,
    visits,
  };
  const masters = self.get(secondaryUes, ue)?.masters ?? [];
  const listed = masters.find((master) => master.ref === ref);
  if (same(listed, entry)) return state;
  self.put(secondaryUes, ue, {
    id: ue,
    masters: listed ? masters.map((master) => (master === listed ? entry : master)) : [...masters, entry],
  });
  return state;
}

/** Takes tunnels out of the leg, and frees those that the association with another master does not use. */
export function freeLegTunnels(leg: SecondarySide, teids: readonly number[], self: Self): SecondarySide {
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

/** Once no answer of the master can undo the configuration, frees the tunnels that it has dropped and records its PSCell. */
function settled(leg: SecondarySide, self: Self): SecondarySide {
  const { configuration, awaiting, modification, teids, forwardingTeids, visits } = leg;
  if (awaiting || modification) return leg;
  const { serving, psCell, sessions } = configuration;
  const unused = without(teids, [...forwardingTeids, ...teidsAt('secondary', sessions)]);
  return {
    ...freeLegTunnels(leg, unused, self),
    inactive: stillInactive(leg),
    visits: serving && psCell ? withVisit(visits, psCell, self.now) : visits,
  };
}

export function enterActive(leg: SecondarySide, self: Self): Secondary {
  return publish({ name: 'active', leg: beginIab(settled(leg, self), self) }, self);
}

/** For a change of the configuration or the tunnels that can come in any state. */
export function reconfigure(state: Secondary, changes: Partial<SecondarySide>, self: Self): Secondary {
  const leg = { ...state.leg, ...changes };
  return state.name === 'active' ? enterActive(leg, self) : publish({ ...state, leg }, self);
}
