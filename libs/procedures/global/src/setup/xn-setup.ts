/**
 * Xn Setup (TS 38.423 8.4.1), in both roles. One machine runs for each interface instance, as long as the link lives.
 *
 *   XN SETUP REQUEST ──▶            sent by the side that dialled, and again while there is no answer
 *   ◀── RESPONSE | FAILURE
 */
import {
  type Definition,
  type Expiry,
  indication,
  machine,
  type Received,
  type Ref,
  receiver,
  type Self,
  type Step,
  sharedTable,
  type TnlAssociationId,
} from '@xnplane/engine';
import { neighbourNames, neighbours, nodeName, ownNodeName, timeToWaitMs } from '@xnplane/ran';
import { onAssociationUp } from '@xnplane/signalling';
import type { Cause, XnSetupFailure, XnSetupRequest } from '@xnplane/xnap';
import type { Announced } from '../configuration/announced.ts';
import { beginAnnouncing } from '../configuration/announcer.ts';
import { type Interface, indicating, instanceKey } from '../interface/instances.ts';
import { interfaceGone, neighbourGone, SETUP_MACHINE } from '../interface/release.ts';
import { resynchronise } from '../reset/reset.ts';
import { bringUp, neighbourDown, neighbourUp, servedCells, takeDown } from './interface-table.ts';
import { limitsAskedIn, ownConfiguration } from './own-configuration.ts';

interface Side {
  readonly instance: number | undefined;
  /** The key of our refusals. It is set where we start the setup. */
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

/** By the address that we dial, since a failure does not name its node. It outlives the link, as Time To Wait must. */
const refusals = sharedTable<Refusal>('setup-refusal');

interface Events {
  request: Received<'XnSetupRequest'>;
  response: Received<'XnSetupResponse'>;
  failure: Received<'XnSetupFailure'>;
  unanswered: Expiry;
  retry: Expiry;
  restart: Side;
}

export const setupFailed = indication<{ readonly cause: Cause | undefined; readonly retryInMs: number }>('setupFailed');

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
          return wait(state.side, { cause: { protocol: 'semantic-error' } }, self);
        self.stop('unanswered');
        self.remove(refusals, state.side.peer ?? '');
        const xn = { link: self.link, neighbour, instance: state.side.instance };
        bringUp(self, xn, ies, seq);
        const settled = settle(state.side, xn, self);
        const { most = state.announced.limits.most, only } = limitsAskedIn(self, ies);
        beginAnnouncing(self, xn, { ...state.announced, limits: { most, only } });
        return settled;
      },
      failure({ side }, { ies }, self) {
        // 8.4.1.4: this holds even where we accepted a crossing request.
        takeDown(self, self.link, side.instance, 'setup-failed');
        return wait(side, ies, self);
      },
      // 8.4.1.4: a retry must be identical, so it is the stored request that goes again.
      unanswered: (state, _, self) => send(state, self),
    },
    waiting: {
      request(state, received, self) {
        const xn = answer(received, self);
        if (xn === undefined) return state;
        self.stop('retry');
        return settle(state.side, xn, self);
      },
      retry: ({ side }, _, self) => request(side, self),
    },
  },
  always: {
    restart(_, side, self) {
      self.stop('unanswered');
      self.stop('retry');
      return request(side, self);
    },
  },
  exit: ({ side }, _, self) => takeDown(self, self.link, side.instance, 'link-lost'),
});

function settle({ resync, ...side }: Side, xn: Interface, self: Self): Setup {
  if (resync) self.post(resynchronise, self.partition, xn);
  return { name: 'settled', side };
}

function request(side: Side, self: Self): Setup {
  const refusal = self.get(refusals, side.peer ?? '');
  if (refusal === undefined || refusal.notBefore <= self.now) {
    const { ies, announced } = ownConfiguration(self, { most: refusal?.mostCells });
    return send({ name: 'requesting', side, announced, request: { ...ies, ...indicating(side) } }, self);
  }
  self.start('retry', refusal.notBefore - self.now);
  return { name: 'waiting', side };
}

function send(state: Requesting, self: Self): Requesting {
  self.send('XnSetupRequest', state.request);
  self.start('unanswered', self.config.timersMs.response);
  return { ...state, refusedPeer: false };
}

/** 8.4.1.3: Time To Wait is the least that we wait. Without it we back off from 1 s to 60 s. */
function wait(side: Side, { cause, timeToWait, messageOversizeNotification }: XnSetupFailure, self: Self): Setup {
  const { count = 0, mostCells } = self.get(refusals, side.peer ?? '') ?? {};
  const retryInMs = timeToWait ? timeToWaitMs(timeToWait) : Math.min(1000 * 2 ** count, 60_000);
  self.put(refusals, side.peer ?? '', {
    count: count + 1,
    notBefore: self.now + retryInMs,
    mostCells: messageOversizeNotification?.maximumCellListSize ?? mostCells,
  });
  self.stop('unanswered');
  self.tell(setupFailed, { cause, retryInMs });
  return request(side, self);
}

/** Answers the neighbour's request, and gives the interface if it was accepted. */
function answer({ link, ies, seq }: Received<'XnSetupRequest'>, self: Self): Interface | undefined {
  const instance = ies.interfaceInstanceIndication;
  const refuse = (failure: XnSetupFailure): undefined => {
    takeDown(self, link, instance, 'setup-failed');
    self.send('XnSetupFailure', { ...failure, ...indicating({ instance }) });
  };
  const neighbour = nodeName(ies.globalNGRANNodeID);
  if (neighbour === undefined || neighbour === ownNodeName(self.config))
    return refuse({ cause: { protocol: 'semantic-error' } });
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

/** After Xn Removal the gateway dials again. This keeps us from setting up on the new link what was just removed. */
export function holdOffSetup(step: Step, { link, instance }: Interface): void {
  const peer = xnSetup.stateAt(step, setupOf(step, link, instance))?.side.peer;
  if (peer) step.put(refusals, peer, { count: 0, notBefore: step.now + step.config.setupAfterRemovalMs });
}

const linkUp = onAssociationUp('xnap', ({ link, dialled, resync, address, port }, step) => {
  if (!dialled && !resync) return;
  const shared = step.config.ranSharing.find((peer) => peer.address === address)?.interfaceInstances ?? [];
  // A store that has gone back in time may still know the link.
  const known = step.refs(link).flatMap((ref) => xnSetup.stateAt(step, ref)?.side ?? []);
  const instances = new Set([...shared, ...known.map(({ instance }) => instance)]);
  for (const instance of instances.size > 0 ? instances : [undefined]) {
    const side = { instance, resync, peer: `${address} ${port} ${instanceKey({ instance })}`.trim() };
    const ref = setupOf(step, link, instance);
    if (step.instance(ref)) step.signal(ref, 'restart', side);
    else step.spawn(xnSetup, { link }, instanceKey(side), (self) => request(side, self));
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
function requesterOf(step: Step, { link, ies }: Received<'XnSetupResponse' | 'XnSetupFailure'>): Ref<Events> {
  const instance = ies.interfaceInstanceIndication;
  const named = setupOf(step, link, instance);
  const others = instance === undefined ? step.refs(link) : [setupOf(step, link, undefined)];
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
  receiver('XnSetupResponse', (received, step) => step.signal(requesterOf(step, received), 'response', received)),
  receiver('XnSetupFailure', (received, step) => step.signal(requesterOf(step, received), 'failure', received)),
];
