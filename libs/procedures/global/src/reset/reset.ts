/**
 * Reset (TS 38.423 8.4.4), in both roles.
 *
 *   RESET REQUEST ──▶          the receiver releases in every partition, in line with the UE messages
 *   ◀── RESET RESPONSE         once every partition has confirmed
 */
import {
  type Definition,
  type Expiry,
  end,
  familyOf,
  indication,
  internalMessage,
  machine,
  type Next,
  type Ref,
  Rejection,
  receiver,
  type Self,
  type Step,
  type TnlAssociationId,
} from '@xnplane/engine';
import { type NodeName, type UeId, ueIdSchema } from '@xnplane/ran';
import { operationalLinks, reportLogicalError, xnapValue } from '@xnplane/signalling';
import type { Cause, ResetRequest, ResetResponse } from '@xnplane/xnap';
import { z } from 'zod';
import { addressShape, interfaceCommand } from '../interface/commands.ts';
import {
  echoing,
  type Interface,
  indicating,
  instanceKey,
  interfaceOf,
  interfaceReceiver,
} from '../interface/instances.ts';
import { abortAll, type Extent, extentOf, SETUP_MACHINE, uePartitions } from '../interface/release.ts';
import { type AssociationIds, releaseByIds, releaseByUe } from './partial-release.ts';

const REQUESTER = 'reset-requester';
const RESPONDER = 'reset-responder';
/** 8.4.4.4: a Reset aborts no other Reset, so two that cross are both answered. */
const SPARED = [SETUP_MACHINE, REQUESTER, RESPONDER];
/** maxnoofUEContexts */
const MAX_ITEMS = 8192;
/** A partition that has not confirmed by then has set the request aside. The neighbour will have to ask again. */
const GIVE_UP_MS = 600_000;

/** `associations` is absent for a full Reset. */
export const resetReceived = indication<{
  readonly neighbour: NodeName;
  readonly cause: Cause | undefined;
  readonly associations: readonly AssociationIds[] | undefined;
}>('resetReceived');

interface Confirmation {
  readonly link: TnlAssociationId;
  readonly seq: number;
  /** The global partition's confirmation has this. The others may come before it. */
  readonly response?: ResetResponse | undefined;
}

interface Releasing {
  readonly name: 'releasing';
  readonly missing: number;
  readonly response?: ResetResponse | undefined;
}

const responder = machine<Releasing, { confirmed: Confirmation; abandoned: Expiry }>({
  name: RESPONDER,
  states: {
    releasing: {
      confirmed(state, { response = state.response }, self) {
        if (state.missing > 1) return { name: 'releasing', missing: state.missing - 1, response };
        if (response) self.send('ResetResponse', response);
        return end('completed');
      },
      abandoned: () => end('failed'),
    },
  },
});

const confirmation = internalMessage<Confirmation>('reset-confirmed', (confirmed, step) => {
  const { link, seq } = confirmed;
  // The interface may have ended while the confirmation was on its way.
  if ((step.get(operationalLinks, link)?.since ?? Number.POSITIVE_INFINITY) > seq) return;
  const ref = responder.refAt(step, link, String(seq));
  if (step.instance(ref) === undefined) {
    step.spawn(responder, { link }, String(seq), (self) => {
      self.start('abandoned', GIVE_UP_MS);
      return { name: 'releasing' as const, missing: uePartitions(self).length + 1 };
    });
  }
  step.signal(ref, 'confirmed', confirmed);
});

const requested = receiver('ResetRequest', ({ link, seq, ies }, step) => {
  const xn = interfaceOf(step, link, ies.interfaceInstanceIndication);
  const items = ies.resetRequestTypeInfo.partialReset?.ueContextsToBeReleasedList;
  const associations = items?.map((item) => ({ localId: item.ngRanNode2UEXnAPID, peerId: item.ngRanNode1UEXnAPID }));
  const inGlobal = familyOf(step.partition) === 'global';
  if (xn && !associations) abortAll(step, extentOf(step, xn), 'reset', SPARED);
  if (xn && associations && !inGlobal) releaseByIds(step, link, associations);
  if (xn && inGlobal) step.tell(resetReceived, { neighbour: xn.neighbour, cause: ies.cause, associations });
  if (!xn && inGlobal) reportLogicalError(step, link, 'ResetRequest', ies);
  const response = xn && inGlobal ? responseTo(ies) : undefined;
  step.post(confirmation, step.topology.byKey('global', link), { link, seq, response });
});

/** 8.4.4.2: a partial Reset gets its own list back, in order, with the unknown associations too. */
function responseTo(request: ResetRequest): ResetResponse {
  const items = request.resetRequestTypeInfo.partialReset?.ueContextsToBeReleasedList.map(
    ({ ngRanNode1UEXnAPID, ngRanNode2UEXnAPID }) => ({ ngRanNode1UEXnAPID, ngRanNode2UEXnAPID }),
  );
  return {
    resetResponseTypeInfo: items ? { partialReset: { ueContextsAdmittedToBeReleasedList: items } } : { fullReset: {} },
    ...echoing(request),
  };
}

interface Order {
  readonly xn: Interface;
  readonly cause: Cause;
  /** With either of these, the Reset is partial. */
  readonly ues?: readonly UeId[] | undefined;
  readonly associations?: readonly AssociationIds[] | undefined;
  /** It is repeated until it is answered. */
  readonly insistent?: boolean | undefined;
}

/** `missing` counts the confirmations of our own partitions that are still to come. */
type Requesting = Order & { readonly missing: number } & (
    | { readonly name: 'collecting' }
    | { readonly name: 'requesting' }
    | { readonly name: 'answered' }
  );

interface RequesterEvents {
  released: readonly AssociationIds[];
  response: ResetResponse;
  unanswered: Expiry;
}

const release = internalMessage<
  Pick<Order, 'ues' | 'associations'> & { extent: Extent; replyTo: Ref<RequesterEvents> }
>('reset-release', ({ extent, ues, associations, replyTo }, step) => {
  if (!ues && !associations) abortAll(step, extent, 'reset');
  if (associations) releaseByIds(step, extent.link, associations);
  step.signal(replyTo, 'released', ues ? releaseByUe(step, extent, ues) : []);
});

const requester = machine<Requesting, RequesterEvents>({
  name: REQUESTER,
  states: {
    // Only the UE partitions know the ids that a partial Reset must list.
    collecting: {
      released(state, found, self) {
        const associations = [...(state.associations ?? []), ...found].slice(0, MAX_ITEMS);
        if (state.missing > 1) return { ...state, associations, missing: state.missing - 1 };
        if (associations.length === 0) return end('completed', { associations });
        return send({ ...state, associations, missing: 0 }, self);
      },
    },
    requesting: {
      released: (state) => ({ ...state, missing: state.missing - 1 }),
      response(state, _, self) {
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
  return state.missing > 0 ? state : end('completed', { associations: state.associations });
}

/**
 * A full Reset leaves with the order to release, not after it. An association that began in between would otherwise
 * be dropped by the neighbour and kept by us.
 */
function begin(order: Order, missingBefore: number, self: Self): Requesting {
  const { xn, ues, associations } = order;
  const partitions = uePartitions(self);
  const collecting = { ...order, name: 'collecting', missing: missingBefore + partitions.length } as const;
  const full = !ues && !associations;
  const next = full ? send(collecting, self) : collecting;
  const extent = extentOf(self, xn);
  if (full) abortAll(self, extent, 'reset', SPARED);
  for (const partition of partitions) self.post(release, partition, { extent, ues, associations, replyTo: self.ref });
  return next;
}

function send(state: Requesting, self: Self): Requesting {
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

function start(order: Order, step: Step): void {
  step.spawn(requester, order.xn, instanceKey(order.xn), (self) => {
    self.hold();
    return begin(order, 0, self);
  });
}

/** After our store was lost, this makes the neighbour drop its side of what we no longer know. */
export const resynchronise = internalMessage<Interface>('resynchronise', (xn, step) => {
  const running = step.instance(requesterOf(step, xn));
  if (running === undefined) start({ xn, cause: { misc: 'hardware-failure' }, insistent: true }, step);
  else {
    step.abort(requesterOf(step, xn), 'superseded');
    step.post(resynchronise, step.partition, xn);
  }
});

const ueXnapId = xnapValue('NGRANnodeUEXnAPID').optional();
const associationIds = z
  .strictObject({ localId: ueXnapId, peerId: ueXnapId })
  .refine(({ localId, peerId }) => (localId ?? peerId) !== undefined, 'needs localId or peerId');

export const resetInterface = interfaceCommand<{ associations: readonly AssociationIds[] }>()(
  'resetInterface',
  z.strictObject({
    ...addressShape,
    cause: xnapValue('Cause').default({ misc: 'o-and-M-intervention' }),
    ues: z.array(ueIdSchema).min(1).max(512).optional(),
    associations: z.array(associationIds).min(1).max(4096).optional(),
  }),
  ({ cause, ues, associations }, xn, step) => {
    if (step.instance(requesterOf(step, xn))) throw new Rejection('wrong-state', 'a Reset waits for its answer');
    start({ xn, cause, ues, associations }, step);
  },
);

export const resetDefinitions: readonly Definition[] = [
  responder,
  confirmation,
  requested,
  resetReceived,
  requester,
  release,
  resynchronise,
  ...resetInterface.definitions,
  interfaceReceiver('ResetResponse', (ies, xn, step) => step.signal(requesterOf(step, xn), 'response', ies)),
];
