/**
 * Xn Setup (TS 38.423 8.4.1), in both roles. One machine runs for each interface instance, as long as its TNL association.
 *
 *   XN SETUP REQUEST ──▶            sent by the side that dialled, and again while there is no answer
 *   ◀── RESPONSE | FAILURE
 */

import {
  answerTo,
  type Definition,
  type Expiry,
  machine,
  type Received,
  type Ref,
  receiver,
  type Self,
  type Step,
  sharedTable,
  type TnlAssociationId,
} from '@xnplane/engine';
import { neighbourNames, neighbours, nodeName, ownNodeName, SEMANTIC_ERROR, timeToWaitMs } from '@xnplane/ran';
import { onAssociationUp } from '@xnplane/signalling';
import type { XnSetupFailure, XnSetupRequest } from '@xnplane/xnap';
import type { Announced } from '../configuration/announced.ts';
import { beginAnnouncing } from '../configuration/announcer.ts';
import { type Interface, indicating, instanceKey } from '../interface/instances.ts';
import { interfaceGone, neighbourGone, SETUP_MACHINE } from '../interface/release.ts';
import { resynchronise } from '../reset/requester.ts';
import { neighbourDown, neighbourUp, setupFailed } from './host-contract.ts';
import { bringUp, servedCells, takeDown } from './interface-table.ts';
import { limitsAskedIn, ownConfiguration } from './own-configuration.ts';

interface Side {
  readonly instance: number | undefined;
  /** The key into `refusals`. It is set where this node starts the setup. */
  readonly peer?: string | undefined;
  /** A full Reset must follow the next success. */
  readonly resync?: boolean | undefined;
}

type Setup =
  /** We have no request of our own open. The interface may be operational. */
  { readonly name: 'settled'; readonly side: Side } | Requesting | { readonly name: 'waiting'; readonly side: Side };

interface Requesting {
  readonly name: 'requesting';
  readonly side: Side;
  readonly request: XnSetupRequest;
  readonly announced: Announced;
  /** Set once we have refused a request that crossed ours. */
  readonly refusedPeer?: boolean;
}

interface Refusal {
  readonly count: number;
  readonly notBefore: number;
  readonly mostCells?: number | undefined;
}

/** By the address that we dial, since a failure does not name its node. The record outlives the TNL association, as Time To Wait must. */
const refusals = sharedTable<Refusal>('setup-refusal');

interface Events {
  request: Received<'XnSetupRequest'>;
  /** The response with its number, from which on the interface is operational. `answerTo` would give its IEs only. */
  response: Received<'XnSetupResponse'>;
  unanswered: Expiry;
  retry: Expiry;
  restart: Side;
}

const xnSetup = machine<Setup, Events>({
  name: SETUP_MACHINE,
  states: {
    settled: {
      request(state, received, self) {
        answer(received, self);
        return state;
      },
    },
    requesting: {
      request: (state, received, self) => ({ ...state, refusedPeer: !answer(received, self) }),
      response(state, { ies, seq }, self) {
        // 8.4.1.4: after we refused the crossing request, the response is ignored.
        if (state.refusedPeer) return wait(state.side, {}, self);
        const neighbour = nodeName(ies.globalNGRANNodeID);
        if (neighbour === undefined || neighbour === ownNodeName(self.config))
          return wait(state.side, { cause: SEMANTIC_ERROR }, self);
        self.stop('unanswered');
        self.remove(refusals, state.side.peer ?? '');
        const xn = { link: self.link, neighbour, instance: state.side.instance };
        bringUp(self, xn, ies, seq);
        const settled = settle(state.side, xn, self);
        const { most = state.announced.limits.most, only } = limitsAskedIn(self, ies);
        beginAnnouncing(self, xn, { ...state.announced, limits: { most, only } });
        return settled;
      },
      XnSetupFailure({ side }, failure, self) {
        // 8.4.1.4: this holds even where we accepted a crossing request.
        takeDown(self, self.link, side.instance, 'setup-failed');
        return wait(side, failure, self);
      },
      // 8.4.1.4: a retry must be identical, so it is the stored request that goes again.
      unanswered: (state, _, self) => sendRequest(state, self),
    },
    waiting: {
      request(state, received, self) {
        const xn = answer(received, self);
        if (xn === undefined) return state;
        self.stop('retry');
        return settle(state.side, xn, self);
      },
      retry: ({ side }, _, self) => requestWhenAllowed(side, self),
    },
  },
  always: {
    restart(_, side, self) {
      self.stop('unanswered');
      self.stop('retry');
      return requestWhenAllowed(side, self);
    },
  },
  exit: ({ side }, _, self) => takeDown(self, self.link, side.instance, 'link-lost'),
});

function settle({ resync, ...side }: Side, xn: Interface, self: Self<Events>): Setup {
  if (resync) self.post(resynchronise, self.partition, xn);
  return { name: 'settled', side };
}

function requestWhenAllowed(side: Side, self: Self<Events>): Setup {
  const refusal = self.get(refusals, side.peer ?? '');
  if (refusal === undefined || refusal.notBefore <= self.now) {
    const { ies, announced } = ownConfiguration(self, { most: refusal?.mostCells });
    return sendRequest({ name: 'requesting', side, announced, request: { ...ies, ...indicating(side) } }, self);
  }
  self.start('retry', refusal.notBefore - self.now);
  return { name: 'waiting', side };
}

function sendRequest(state: Requesting, self: Self<Events>): Requesting {
  self.send('XnSetupRequest', state.request);
  self.start('unanswered', self.config.timersMs.response);
  return { ...state, refusedPeer: false };
}

/** 8.4.1.3: Time To Wait is the least that we wait. Without it we back off from 1 s to 60 s. */
function wait(
  side: Side,
  { cause, timeToWait, messageOversizeNotification }: XnSetupFailure,
  self: Self<Events>,
): Setup {
  const { count = 0, mostCells } = self.get(refusals, side.peer ?? '') ?? {};
  const retryInMs = timeToWait ? timeToWaitMs(timeToWait) : Math.min(1000 * 2 ** count, 60_000);
  self.put(refusals, side.peer ?? '', {
    count: count + 1,
    notBefore: self.now + retryInMs,
    mostCells: messageOversizeNotification?.maximumCellListSize ?? mostCells,
  });
  self.stop('unanswered');
  self.tell(setupFailed, { cause, retryInMs });
  return requestWhenAllowed(side, self);
}

/** Answers the neighbour's request, and gives the interface if it was accepted. */
function answer({ link, ies, seq }: Received<'XnSetupRequest'>, self: Self<Events>): Interface | undefined {
  const instance = ies.interfaceInstanceIndication;
  const refuse = (failure: XnSetupFailure): undefined => {
    takeDown(self, link, instance, 'setup-failed');
    self.send('XnSetupFailure', { ...failure, ...indicating({ instance }) });
  };
  const neighbour = nodeName(ies.globalNGRANNodeID);
  if (neighbour === undefined || neighbour === ownNodeName(self.config)) return refuse({ cause: SEMANTIC_ERROR });
  const maximumCellListSize = self.config.xn.maxCellListSize;
  if (maximumCellListSize !== undefined && servedCells(ies).length > maximumCellListSize) {
    return refuse({
      cause: { misc: 'control-processing-overload' },
      messageOversizeNotification: { maximumCellListSize },
    });
  }
  if (!self.get(neighbours, neighbour) && neighbourNames(self).length >= self.config.capacity.neighbours) {
    return refuse({ cause: { misc: 'control-processing-overload' }, timeToWait: 'v10s' });
  }
  const xn = { link, neighbour, instance };
  bringUp(self, xn, ies, seq);
  const own = ownConfiguration(self, limitsAskedIn(self, ies));
  self.send('XnSetupResponse', { ...own.ies, ...indicating(xn) });
  beginAnnouncing(self, xn, own.announced);
  return xn;
}

const setupOf = (step: Step, link: TnlAssociationId, instance: number | undefined): Ref<Events> =>
  xnSetup.refAt(step, link, instanceKey({ instance }));

function instancesOn(step: Step, link: TnlAssociationId): (number | undefined)[] {
  return step
    .refs(link)
    .flatMap((ref) => xnSetup.stateAt(step, ref)?.side ?? [])
    .map(({ instance }) => instance);
}

/** After Xn Removal the gateway dials again. This keeps us from setting up on the new association what was just removed. */
export function holdOffSetup(step: Step, { link, instance }: Interface): void {
  const peer = xnSetup.stateAt(step, setupOf(step, link, instance))?.side.peer;
  if (peer) step.put(refusals, peer, { count: 0, notBefore: step.now + step.config.setupAfterRemovalMs });
}

const linkUp = onAssociationUp('xnap', ({ link, dialled, resync, address, port }, step) => {
  if (!dialled && !resync) return;
  const shared = step.config.ranSharing.find((peer) => peer.address === address)?.interfaceInstances ?? [];
  // A store that has gone back in time may still know the association.
  const instances = new Set([...shared, ...instancesOn(step, link)]);
  for (const instance of instances.size > 0 ? instances : [undefined]) {
    const side = { instance, resync, peer: `${address} ${port} ${instanceKey({ instance })}`.trim() };
    const ref = setupOf(step, link, instance);
    if (step.instance(ref)) step.signal(ref, 'restart', side);
    else step.spawn(xnSetup, { link }, instanceKey(side), (self) => requestWhenAllowed(side, self));
  }
});

const requested = receiver('XnSetupRequest', (received, step) => {
  const { link } = received;
  const instance = received.ies.interfaceInstanceIndication;
  // The IE can be extended, but each instance costs a machine.
  if (instance !== undefined && (instance < 0 || instance > 255)) {
    const cause = { radioNetwork: 'value-out-of-allowed-range' } as const;
    step.sendOn(link, 'XnSetupFailure', { cause, ...indicating({ instance }) });
    return;
  }
  const ref = setupOf(step, link, instance);
  if (step.instance(ref) === undefined)
    step.spawn(xnSetup, { link }, instanceKey({ instance }), () => ({ name: 'settled' as const, side: { instance } }));
  step.signal(ref, 'request', received);
});

/** A neighbour that knows nothing of RAN sharing answers without the indication. Ours is then the oldest request. */
function requesterOf({ link, ies }: Received<'XnSetupResponse' | 'XnSetupFailure'>, step: Step): Ref<Events> {
  const instance = ies.interfaceInstanceIndication;
  const named = setupOf(step, link, instance);
  const others = (instance === undefined ? instancesOn(step, link) : [undefined]).map((one) =>
    setupOf(step, link, one),
  );
  return [named, ...others].find((ref) => xnSetup.stateAt(step, ref)?.name === 'requesting') ?? named;
}

export const setupDefinitions: readonly Definition[] = [
  xnSetup,
  neighbourUp,
  neighbourDown,
  setupFailed,
  interfaceGone,
  neighbourGone,
  linkUp,
  requested,
  // 10.4: an answer that nothing waits for is dropped.
  receiver('XnSetupResponse', (received, step) => step.signal(requesterOf(received, step), 'response', received)),
  answerTo('XnSetupFailure', requesterOf),
];
