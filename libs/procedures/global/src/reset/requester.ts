/**
 * Reset (TS 38.423 8.4.4) at the initiator.
 *
 *   RESET REQUEST ──▶          a full one at once; a partial one when the UE partitions have named the ids
 *   ◀── RESET RESPONSE
 */

import {
  type Definition,
  type Expiry,
  end,
  internalMessage,
  machine,
  type Next,
  type Ref,
  Rejection,
  type Self,
  type Step,
} from '@xnplane/engine';
import type { UeId } from '@xnplane/ran';
import { profileOf } from '@xnplane/signalling';
import type { Cause } from '@xnplane/xnap';
import { answerOnInterface, type Interface, indicating, instanceKey } from '../interface/instances.ts';
import { abortAll, type Extent, extentOf, uePartitions } from '../interface/release.ts';
import type { AssociationIds } from './host-contract.ts';
import { releaseByIds, releaseByUe } from './partial-release.ts';
import { RESET_REQUESTER, SPARED_BY_RESET } from './spared.ts';

/** maxnoofUEContexts */
const MAX_ITEMS = 8192;
interface OwnReset {
  readonly xn: Interface;
  readonly cause: Cause;
  /** With either of these, the Reset is partial. */
  readonly ues?: readonly UeId[] | undefined;
  readonly associations?: readonly AssociationIds[] | undefined;
  /** The request is repeated until it is answered. */
  readonly insistent?: boolean | undefined;
  /** The neighbour's profile says that it answers no Reset, so it is sent none. */
  readonly localOnly?: boolean | undefined;
}

/** `missing` counts the confirmations of our own partitions that are still to come. */
type Requesting = OwnReset & { readonly missing: number } & (
    | { readonly name: 'collecting' }
    | { readonly name: 'requesting' }
    | { readonly name: 'answered' }
  );

interface RequesterEvents {
  released: readonly AssociationIds[];
  unanswered: Expiry;
}

const release = internalMessage<
  Pick<OwnReset, 'ues' | 'associations'> & { extent: Extent; replyTo: Ref<RequesterEvents> }
>('reset-release', ({ extent, ues, associations, replyTo }, step) => {
  if (!ues && !associations) abortAll(step, extent, 'reset');
  if (associations) releaseByIds(step, extent.link, associations);
  step.signal(replyTo, 'released', ues ? releaseByUe(step, extent, ues) : []);
});

const requester = machine<Requesting, RequesterEvents>({
  name: RESET_REQUESTER,
  states: {
    // Only the UE partitions know the ids that a partial Reset must list.
    collecting: {
      released(state, found, self) {
        const associations = [...(state.associations ?? []), ...found].slice(0, MAX_ITEMS);
        if (state.missing > 1) return { ...state, associations, missing: state.missing - 1 };
        if (associations.length === 0) return end('completed', { associations });
        const next = sendRequest({ ...state, associations, missing: 0 }, self);
        return next.localOnly ? finish(next) : next;
      },
    },
    requesting: {
      released: (state) => ({ ...state, missing: state.missing - 1 }),
      ResetResponse(state, _, self) {
        self.stop('unanswered');
        return finish({ ...state, name: 'answered' });
      },
      unanswered: (state, _, self) => (state.insistent ? begin(state, state.missing, self) : end('timed-out')),
    },
    answered: {
      released: (state) => finish({ ...state, missing: state.missing - 1 }),
    },
  },
});

function finish(state: Requesting): Next<Requesting> {
  const { missing, associations, localOnly } = state;
  return missing > 0 ? state : end('completed', { associations, ...(localOnly && { localOnly }) });
}

/**
 * A full Reset is sent as our partitions begin to release, not after it. An association that began in between would
 * otherwise be dropped by the neighbour and kept by us.
 */
function begin(reset: OwnReset, missingBefore: number, self: Self<RequesterEvents>): Requesting {
  const { xn, ues, associations } = reset;
  const partitions = uePartitions(self);
  const collecting = { ...reset, name: 'collecting', missing: missingBefore + partitions.length } as const;
  const full = !ues && !associations;
  const next = full ? sendRequest(collecting, self) : collecting;
  const extent = extentOf(self, xn);
  if (full) abortAll(self, extent, 'reset', SPARED_BY_RESET);
  for (const partition of partitions) self.post(release, partition, { extent, ues, associations, replyTo: self.ref });
  return next;
}

function sendRequest(state: Requesting, self: Self<RequesterEvents>): Requesting {
  if (profileOf(self, self.link)?.noReset) return { ...state, name: 'answered', localOnly: true };
  const items = state.associations?.map((ids) => ({ ngRanNode1UEXnAPID: ids.localId, ngRanNode2UEXnAPID: ids.peerId }));
  self.send('ResetRequest', {
    resetRequestTypeInfo: items ? { partialReset: { ueContextsToBeReleasedList: items } } : { fullReset: {} },
    cause: state.cause,
    ...indicating(state.xn),
  });
  self.start('unanswered', self.config.timersMs.response);
  return { ...state, name: 'requesting' };
}

const requesterOf = (step: Step, xn: Interface): Ref<RequesterEvents> =>
  requester.refAt(step, xn.link, instanceKey(xn));

export function isResetting(step: Step, xn: Interface): boolean {
  return step.instance(requesterOf(step, xn)) !== undefined;
}

export function requestReset(step: Step, reset: OwnReset): void {
  if (isResetting(step, reset.xn)) throw new Rejection('wrong-state', 'a Reset waits for its answer');
  step.spawn(requester, reset.xn, instanceKey(reset.xn), (self) => {
    self.hold();
    return begin(reset, 0, self);
  });
}

/** After our store was lost, this makes the neighbour drop its side of what we no longer know. */
export const resynchronise = internalMessage<Interface>('resynchronise', (xn, step) => {
  const running = step.instance(requesterOf(step, xn));
  if (running === undefined) requestReset(step, { xn, cause: { misc: 'hardware-failure' }, insistent: true });
  else {
    step.abort(requesterOf(step, xn), 'superseded');
    step.post(resynchronise, step.partition, xn);
  }
});

export const resetRequesterDefinitions: readonly Definition[] = [
  requester,
  answerOnInterface('ResetResponse', requesterOf),
  release,
  resynchronise,
];
