/**
 * Xn Setup (TS 38.423 8.4.1), in both roles. One machine runs for each interface instance, as long as that has a TNL
 * association. A setup on a new association with a neighbour that has an interface moves there, and is completed there.
 *
 *   XN SETUP REQUEST ──▶            sent by the side that dialled, and again while there is no answer
 *   ◀── RESPONSE | FAILURE
 */

import {
  answerTo,
  type Definition,
  type Expiry,
  type InternalMessage,
  internalMessage,
  machine,
  type Received,
  type Ref,
  receiver,
  type Self,
  type Step,
  type TnlAssociationId,
} from '@xnplane/engine';
import { isXnBarred, ownNodeId, SEMANTIC_ERROR } from '@xnplane/ran';
import {
  awaitReturn,
  callerAddresses,
  cautiousSetupRequest,
  homeOf,
  interfaceLink,
  join,
  noteRequest,
  onAssociationUp,
  operationalLinks,
  wasTooCautious,
} from '@xnplane/signalling';
import type { XnSetupFailure, XnSetupRequest } from '@xnplane/xnap';
import { introduceAdditional, maySpeakFor } from '../associations/additional.ts';
import type { Announced } from '../configuration/announced.ts';
import { beginAnnouncing } from '../configuration/announcer.ts';
import { type Interface, indicating, instanceKey, interfaceOf, interfacesOn } from '../interface/instances.ts';
import { interfaceGone, neighbourGone, SETUP_MACHINE } from '../interface/release.ts';
import { resynchronise } from '../reset/requester.ts';
import { BARRED, setupFailureFor, usableName } from './acceptance.ts';
import { neighbourDown, neighbourUp, setupFailed } from './host-contract.ts';
import { bringUp, takeDown } from './interface-table.ts';
import { interfaceToJoin } from './known-interface.ts';
import { cellsAskedForTimings, limitsAskedIn, ownConfiguration } from './own-configuration.ts';
import { beginPause, endPause, recordFailure, refusals } from './refusals.ts';
import { meetAssociation, rememberRemoval } from './removed-interfaces.ts';
import { allowTimeToWait, setupDeadline, startSetupDeadline } from './setup-deadline.ts';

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
  /** What was sent in place of `request`, since the peer may be a neighbour whose profile we know by name only. */
  readonly cautious?: XnSetupRequest | undefined;
}

interface Events {
  request: Received<'XnSetupRequest'>;
  /** The response with its number, from which on the interface is operational. `answerTo` would give its IEs only. */
  response: Received<'XnSetupResponse'>;
  unanswered: Expiry;
  retry: Expiry;
  restart: Side;
  /** The interface was removed or barred, and is wanted again. */
  restore: undefined;
  /** The setup was begun on a new association, which has joined this interface. */
  moved: Setup;
}

const xnSetup = machine<Setup, Events>({
  name: SETUP_MACHINE,
  states: {
    settled: {
      request(state, received, self) {
        answer(received, self);
        return state;
      },
      restore: ({ side }, _, self) => restore(side, self),
    },
    requesting: {
      request: (state, received, self) => ({ ...state, refusedPeer: !answer(received, self) }),
      response(state, { ies, seq }, self) {
        // 8.4.1.4: after we refused the crossing request, the response is ignored.
        if (state.refusedPeer) return wait(state.side, {}, self);
        const neighbour = usableName(self, ies.globalNGRANNodeID);
        if (neighbour === undefined) return wait(state.side, { cause: SEMANTIC_ERROR }, self);
        self.stop('unanswered');
        self.remove(refusals, state.side.peer ?? '');
        const xn = { link: self.link, neighbour, instance: state.side.instance };
        if (isXnBarred(self, neighbour)) return withdraw(state.side, xn, self);
        bringUp(self, xn, ies, seq);
        const settled = settle(state.side, xn, self);
        beginAnnouncing(self, xn, { ...state.announced, limits: limitsAskedIn(self, ies, state.announced.limits) });
        if (!state.cautious || !wasTooCautious(self, self.link, state.request, state.cautious)) return settled;
        return sendRequest({ ...state, side: settled.side, cautious: undefined }, 'first', self);
      },
      XnSetupFailure({ side }, failure, self) {
        // 8.4.1.4: this holds even where we accepted a crossing request.
        takeDown(self, self.link, side.instance, 'setup-failed');
        return wait(side, failure, self);
      },
      // 8.4.1.4: a retry must be identical, so it is the stored request that goes again.
      unanswered: (state, _, self) => sendRequest(state, 'repeat', self),
    },
    waiting: {
      request(state, received, self) {
        const xn = answer(received, self);
        if (xn === undefined) return state;
        self.stop('retry');
        endPause(self, state.side.peer ?? '');
        return settle(state.side, xn, self);
      },
      retry: ({ side }, _, self) => requestWhenAllowed(side, self),
      restore: ({ side }, _, self) => restore(side, self),
    },
  },
  always: {
    restart(_, side, self) {
      self.stop('unanswered');
      self.stop('retry');
      return requestWhenAllowed(side, self);
    },
    moved(before, state, self) {
      self.stop('unanswered');
      self.stop('retry');
      const side = { ...state.side, peer: state.side.peer ?? before.side.peer };
      if (state.name === 'waiting') return requestWhenAllowed(side, self);
      if (state.name === 'requesting') self.start('unanswered', self.config.timersMs.response);
      return { ...state, side };
    },
  },
  exit({ side }, _, self) {
    const xn = interfacesOn(self, self.link).find(({ instance }) => instance === side.instance);
    if (xn) awaitReturn(self, xn.link, xn.neighbour);
    takeDown(self, self.link, side.instance, 'link-lost');
  },
});

function settle({ resync, ...side }: Side, xn: Interface, self: Self<Events>): Setup {
  if (resync) self.post(resynchronise, self.partition, xn);
  return { name: 'settled', side };
}

function requestWhenAllowed(side: Side, self: Self<Events>): Setup {
  const refusal = self.get(refusals, side.peer ?? '');
  if (refusal === undefined || refusal.notBefore <= self.now) {
    const { ies, announced } = ownConfiguration(self, { most: refusal?.mostCells });
    return sendRequest(
      { name: 'requesting', side, announced, request: { ...ies, ...indicating(side) } },
      'first',
      self,
    );
  }
  self.start('retry', refusal.notBefore - self.now);
  return { name: 'waiting', side };
}

function sendRequest(state: Requesting, attempt: 'first' | 'repeat', self: Self<Events>): Requesting {
  const cautious = state.cautious ?? cautiousSetupRequest(self, self.link, state.request, attempt);
  self.send('XnSetupRequest', cautious ?? state.request);
  self.start('unanswered', self.config.timersMs.response);
  return { ...state, cautious, refusedPeer: false };
}

function wait(side: Side, failure: XnSetupFailure, self: Self<Events>): Setup {
  const retryInMs = recordFailure(self, side.peer ?? '', failure);
  self.stop('unanswered');
  allowTimeToWait(self, self.link, failure);
  self.tell(setupFailed, { cause: failure.cause, retryInMs });
  return requestWhenAllowed(side, self);
}

/** Only the response has shown that the peer is barred. It takes the interface for operational, so we remove it. */
function withdraw(side: Side, xn: Interface, self: Self<Events>): Setup {
  self.send('XnRemovalRequest', { globalNGRANNodeID: ownNodeId(self.config), ...indicating(xn) });
  holdOffSetup(self, xn, 'bar');
  takeDown(self, xn.link, xn.instance, 'removed');
  self.tell(setupFailed, { cause: BARRED, retryInMs: self.config.setupAfterRemovalMs });
  const isAwaited = (instance: number | undefined): boolean =>
    instance !== xn.instance && setupState(self, xn.link, instance)?.name === 'requesting';
  if (interfacesOn(self, xn.link).length === 0 && !instancesOn(self, xn.link).some(isAwaited)) self.disconnect(xn.link);
  return requestWhenAllowed(side, self);
}

/** Here the side that was dialled starts the setup too, since the other may be pausing after the removal. */
function restore(side: Side, self: Self<Events>): Setup {
  const peer = side.peer ?? peerKey(originOf(self, self.link), side.instance);
  endPause(self, peer);
  self.stop('retry');
  return requestWhenAllowed({ ...side, peer }, self);
}

/** Answers the neighbour's request, and gives the interface if it was accepted. */
function answer({ link, ies, seq }: Received<'XnSetupRequest'>, self: Self<Events>): Interface | undefined {
  const instance = ies.interfaceInstanceIndication;
  const neighbour = usableName(self, ies.globalNGRANNodeID);
  const xn = neighbour === undefined ? undefined : { link, neighbour, instance };
  const failure = xn ? setupFailureFor(self, xn.neighbour, ies) : { cause: SEMANTIC_ERROR };
  if (xn === undefined || failure) {
    const isBarred = xn !== undefined && isXnBarred(self, xn.neighbour);
    if (isBarred) holdOffSetup(self, xn, 'bar');
    takeDown(self, link, instance, isBarred ? 'removed' : 'setup-failed');
    self.send('XnSetupFailure', { ...failure, ...indicating({ instance }) });
    allowTimeToWait(self, link, failure);
    return undefined;
  }
  bringUp(self, xn, ies, seq);
  const own = ownConfiguration(self, limitsAskedIn(self, ies), cellsAskedForTimings(self, ies.listOfServedCellsNR));
  self.send('XnSetupResponse', { ...own.ies, ...indicating(xn) });
  beginAnnouncing(self, xn, own.announced);
  return xn;
}

const setupOf = (step: Step, link: TnlAssociationId, instance: number | undefined): Ref<Events> =>
  xnSetup.refAt(step, link, instanceKey({ instance }));

function setupState(step: Step, link: TnlAssociationId, instance: number | undefined): Setup | undefined {
  return xnSetup.stateAt(step, setupOf(step, link, instance));
}

function sidesOn(step: Step, link: TnlAssociationId): Side[] {
  return step.refs(link).flatMap((ref) => xnSetup.stateAt(step, ref)?.side ?? []);
}

function instancesOn(step: Step, link: TnlAssociationId): (number | undefined)[] {
  return sidesOn(step, link).map(({ instance }) => instance);
}

/** Where a TNL association comes from, as `removed-interfaces.ts` explains. The address that we dialled is in `peer`. */
function originOf(step: Step, link: TnlAssociationId): string {
  const caller = step.get(callerAddresses, link);
  if (caller !== undefined) return `from ${caller}`;
  return (
    sidesOn(step, link)
      .find(({ peer }) => peer)
      ?.peer?.split(' ', 2)
      .join(' ') ?? link
  );
}

function peerKey(origin: string, instance: number | undefined): string {
  return `${origin} ${instanceKey({ instance })}`.trim();
}

/** The machine of an instance, begun if need be. */
function ensureSetup(step: Step, link: TnlAssociationId, side: Side): Ref<Events> {
  const ref = setupOf(step, link, side.instance);
  if (step.instance(ref) === undefined)
    step.spawn(xnSetup, { link }, instanceKey(side), () => ({ name: 'settled' as const, side }));
  return ref;
}

/** Keeps a removed interface down, and remembers how to bring it back. */
export function holdOffSetup(step: Step, xn: Interface, by: 'this-node' | 'neighbour' | 'bar'): void {
  const peer = setupState(step, xn.link, xn.instance)?.side.peer;
  if (peer) beginPause(step, peer);
  // A neighbour that has removed the interface, and that starts the setups, brings it back by itself.
  if (peer || by !== 'neighbour') rememberRemoval(step, xn, originOf(step, xn.link), by === 'bar' ? 'bar' : 'removed');
}

/** Starts the setup of an instance, unless the TNL association has ended or is in use for that instance. */
export const restoreSetup: InternalMessage<Omit<Interface, 'neighbour'>> = internalMessage<
  Omit<Interface, 'neighbour'>
>('restore-setup', ({ link, instance }, step) => {
  const joined = interfaceLink(step, link);
  if (joined !== link) {
    step.post(restoreSetup, homeOf(step, joined), { link: joined, instance });
    return;
  }
  const isUp = step.get(callerAddresses, link) !== undefined || sidesOn(step, link).length > 0;
  if (!isUp || interfaceOf(step, link, instance)) return;
  step.signal(ensureSetup(step, link, { instance }), 'restore', undefined);
});

const linkUp = onAssociationUp('xnap', (up, step) => {
  if (introduceAdditional(step, up)) return;
  const { link, dialled, resync, address, port } = up;
  const origin = dialled ? `${address} ${port}` : `from ${address}`;
  for (const instance of meetAssociation(step, origin, link))
    step.post(restoreSetup, step.partition, { link, instance });
  if (!dialled) startSetupDeadline(step, link);
  if (!dialled && !resync) return;
  const shared = step.config.ranSharing.find((peer) => peer.address === address)?.interfaceInstances ?? [];
  // A store that has gone back in time may still know the association.
  const known = sidesOn(step, link);
  const instances = new Set([...shared, ...known.map(({ instance }) => instance)]);
  for (const instance of instances.size > 0 ? instances : [undefined]) {
    const side = { instance, resync, peer: peerKey(`${address} ${port}`, instance) };
    const ref = setupOf(step, link, instance);
    if (step.instance(ref)) step.signal(ref, 'restart', side);
    else step.spawn(xnSetup, { link }, instanceKey(side), (self) => requestWhenAllowed(side, self));
  }
});

const requested = receiver('XnSetupRequest', (received, step) => {
  const { link } = received;
  const instance = received.ies.interfaceInstanceIndication;
  // 10.3.1: a value beyond the range that this release defines is not comprehended.
  if (instance !== undefined && (instance < 0 || instance > 255)) {
    const cause = { radioNetwork: 'value-out-of-allowed-range' } as const;
    step.sendOn(link, 'XnSetupFailure', { cause, ...indicating({ instance }) });
    return;
  }
  const neighbour = usableName(step, received.ies.globalNGRANNodeID);
  if (neighbour !== undefined && !step.get(operationalLinks, link) && !maySpeakFor(step, link, neighbour)) {
    step.sendOn(link, 'XnSetupFailure', { cause: SEMANTIC_ERROR, ...indicating({ instance }) });
    return;
  }
  const isAccepted = neighbour !== undefined && !setupFailureFor(step, neighbour, received.ies);
  if (isAccepted && move(step, { link, neighbour, instance }, { request: received })) return;
  step.signal(ensureSetup(step, link, { instance }), 'request', received);
});

const responded = receiver('XnSetupResponse', (received, step) => {
  const { link, ies } = received;
  const ref = requesterOf(received, step);
  const state = xnSetup.stateAt(step, ref);
  const neighbour = usableName(step, ies.globalNGRANNodeID);
  const isAccepted = state?.name === 'requesting' && !state.refusedPeer && neighbour && !isXnBarred(step, neighbour);
  if (isAccepted && move(step, { link, neighbour, instance: state.side.instance }, { response: received })) return;
  // 10.4: an answer that nothing waits for is dropped.
  step.signal(ref, 'response', received);
});

type SetupMessage = { readonly request: Events['request'] } | { readonly response: Events['response'] };

interface Move {
  readonly link: TnlAssociationId;
  /** The association that has joined, and the address of its other end if that dialled. */
  readonly via: TnlAssociationId;
  readonly caller: string | undefined;
  readonly states: readonly Setup[];
  readonly message: SetupMessage;
}

/** Hands the setups of a new association to the interface that its neighbour has already. Says whether there is one. */
function move(step: Step, xn: Interface, message: SetupMessage): boolean {
  const via = xn.link;
  const states = step.refs(via).flatMap((ref) => xnSetup.stateAt(step, ref) ?? []);
  const resync = states.some(({ side }) => side.resync);
  const link = interfaceToJoin(step, xn, resync);
  if (link === undefined) return false;
  const caller = step.get(callerAddresses, via);
  const received = 'request' in message ? message.request : message.response;
  const member = { id: via, pending: 'setup' } as const;
  const supersedes = resync || caller !== undefined;
  const seq = join(step, link, { protocol: 'xnap', member, seq: received.seq, supersedes });
  for (const ref of step.refs(via)) step.abort(ref, 'superseded');
  const renamed =
    'request' in message
      ? { request: { ...message.request, link, seq } }
      : { response: { ...message.response, link, seq } };
  step.post(setupMoved, homeOf(step, link), { link, via, caller, states, message: renamed });
  return true;
}

const setupMoved = internalMessage<Move>('xn-setup-moved', ({ link, via, caller, states, message }, step) => {
  if (caller === undefined) step.remove(callerAddresses, link);
  else step.put(callerAddresses, link, caller);
  for (const state of states) step.signal(ensureSetup(step, link, state.side), 'moved', state);
  if ('request' in message) noteRequest(step, link, 'XnSetupRequest', via);
  step.post(setupResumed, step.partition, message);
});

/** It follows the signals that give the machines their states. */
const setupResumed = internalMessage<SetupMessage>('xn-setup-resumed', (message, step) => {
  if ('response' in message) step.signal(requesterOf(message.response, step), 'response', message.response);
  else {
    const { link, ies } = message.request;
    step.signal(ensureSetup(step, link, { instance: ies.interfaceInstanceIndication }), 'request', message.request);
  }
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
  setupDeadline,
  neighbourUp,
  neighbourDown,
  setupFailed,
  interfaceGone,
  neighbourGone,
  restoreSetup,
  linkUp,
  requested,
  responded,
  setupMoved,
  setupResumed,
  answerTo('XnSetupFailure', requesterOf),
];
