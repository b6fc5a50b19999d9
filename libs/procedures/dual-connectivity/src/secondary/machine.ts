/** The secondary node's end of a dual-connectivity association. Its procedures are in the files beside this one. */

import { end, ignore, machine, receiver } from '@xnplane/engine';
import { endUeData, same, WRONG_STATE } from '@xnplane/ran';
import { radio, UNSPECIFIED } from '../association/causes.ts';
import { SECONDARY_UES, secondaryIds, secondaryUes } from '../association/directory.ts';
import { secondaryEnded } from '../association/host-contract.ts';
import { about } from '../association/leg.ts';
import { iabHandlers } from '../iab/ties.ts';
import { transferHandlers } from '../transfers/handlers.ts';
import { admitting, beginAddition, reject } from './addition.ts';
import { changeCancelled, changeConfirmed, changeRefused, requireChange } from './change.ts';
import { modificationRequested, modifying, reconfigurationComplete, rejectModification } from './modification.ts';
import { contextReleased, kept, leaving, released, releaseRequested, requireRelease, stopping } from './release.ts';
import {
  endUnconfirmed,
  modificationConfirmed,
  modificationRefused,
  requireModification,
} from './required-modification.ts';
import { OWN, type Secondary, type SecondaryEvents } from './state.ts';
import { freeLegTunnels, otherMasters, reconfigure } from './transitions.ts';

export const secondary = machine<Secondary, SecondaryEvents>({
  name: 'dc-secondary',
  states: {
    admitting: { ...admitting, SNodeReconfigurationComplete: ignore },
    active: { SNodeModificationRequest: modificationRequested, requireModification, requireChange },
    modifying,
    stopping,
    leaving,
    released,
    kept,
  },
  always: {
    ...transferHandlers<Secondary>('secondary', reconfigure),
    ...iabHandlers<Secondary>(),
    SNodeReconfigurationComplete: reconfigurationComplete,
    // 5.2: an earlier request of the master is not answered yet, or the release has begun.
    SNodeModificationRequest: (state, _, self) => rejectModification(state, WRONG_STATE, self),
    SNodeModificationConfirm: modificationConfirmed,
    SNodeModificationRefuse: modificationRefused,
    SNodeChangeConfirm: changeConfirmed,
    SNodeChangeRefuse: changeRefused,
    CPCCancel: changeCancelled,
    SNodeReleaseRequest: releaseRequested,
    UEContextRelease: contextReleased,
    requireRelease(state, request, self) {
      self.hold('release');
      return requireRelease(state, request, self);
    },
    // 8.3.1.4 and 8.3.3.4 order the release. 8.3.4.4 and 8.3.5.4 allow it, and the two nodes may no longer agree.
    dcOverall(state, tag, self) {
      const likelyEnd = tag === OWN && state.leg.modification?.likelyEnd;
      if (likelyEnd) return endUnconfirmed(state, likelyEnd, self);
      const cause = radio('tXnDCoverall-expiry');
      if (tag === OWN) self.settle({ result: 'timed-out', cause });
      return requireRelease(state, { cause }, self);
    },
    guard: (state, _, self) =>
      requireRelease(state, { cause: radio('failure-in-the-radio-interface-procedure') }, self),
    forwarding: (state, _, self) =>
      reconfigure(state, freeLegTunnels(state.leg, state.leg.forwardingTeids, self), self),
    aborted(state, reason, self) {
      if (reason === 'fault' || reason === 'protocol-error') {
        if (state.name === 'admitting') reject(state.request, UNSPECIFIED, self);
        else requireRelease(state, { cause: UNSPECIFIED }, self);
      }
      return end('aborted', { reason });
    },
  },
  exit({ leg }, outcome, self) {
    const masters = otherMasters(leg, self);
    freeLegTunnels(leg, leg.teids, self);
    self.remove(secondaryIds, `${self.localId}`);
    if (masters.length > 0) self.put(secondaryUes, leg.ue, { id: leg.ue, masters });
    else {
      self.remove(secondaryUes, leg.ue);
      self.store.count(SECONDARY_UES, -1);
    }
    endUeData(self, self.link, leg.configuration.stored.dataCollectionID, leg.ue);
    if (leg.iab) self.abort(leg.iab, 'ue-released');
    self.tell(secondaryEnded, { ...about(leg, self), outcome, contextKept: masters.length > 0 });
  },
});

export const additionRequested = receiver('SNodeAdditionRequest', ({ link, neighbour, ies: request }, step) => {
  const peerId = request.mNGRANnodeUEXnAPID;
  // 8.3.1.1: requests under one id are parallel if their PCells differ. Otherwise the master has let go of the first.
  for (const ref of step.refs(link, peerId)) {
    const earlier = secondary.stateAt(step, ref);
    const named = step.instance(ref)?.localId === request.sNGRANnodeUEXnAPID;
    if (earlier && !named && same(earlier.leg.configuration.stored.pCellID, request.pCellID))
      step.abort(ref, 'superseded');
  }
  step.open(secondary, { link, neighbour, peerId }, (self) => beginAddition(request, self));
});
