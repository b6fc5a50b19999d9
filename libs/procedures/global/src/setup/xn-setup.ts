/**
 * Xn Setup (TS 38.423 8.4.1), in both roles. One machine runs for each link, as long as the link lives.
 *
 *   XN SETUP REQUEST ──▶            sent by the side that dialled, and again while there is no answer
 *   ◀── RESPONSE | FAILURE
 */
import {
  type Definition,
  ignore,
  indication,
  linkStarter,
  machine,
  type Received,
  receiver,
  type Self,
  sharedTable,
} from '@xnplane/engine';
import { neighbourNames, neighbours, nodeName, ownNodeName } from '@xnplane/ran';
import type { Cause, TimeToWait, XnSetupFailure, XnSetupRequest } from '@xnplane/xnap';
import { bringUp, neighbourDown, neighbourUp, servedCells, takeDown } from './interface-table.ts';
import { limitsAskedIn, ownConfiguration } from './own-configuration.ts';

type Setup =
  /** We have no request of our own open. The link may be operational. */
  { readonly name: 'settled' } | Requesting | { readonly name: 'waiting'; readonly peer: string };

interface Requesting {
  readonly name: 'requesting';
  readonly request: XnSetupRequest;
  readonly peer: string;
  /** Set once we have refused a request that crossed ours. */
  readonly refusedPeer?: boolean;
}

interface Refusal {
  readonly count: number;
  readonly notBefore: number;
  readonly mostCells: number | undefined;
}

/** By the address that we dial, since a failure does not name its node. It outlives the link, as Time To Wait must. */
const refusals = sharedTable<Refusal>('setup-refusal');

interface Events {
  request: Received<'XnSetupRequest'>;
  response: Received<'XnSetupResponse'>;
  failure: Received<'XnSetupFailure'>;
  unanswered: string;
  retry: string;
}

export const setupFailed = indication<{ readonly cause: Cause | undefined; readonly retryInMs: number }>('setupFailed');

export const xnSetup = machine<Setup, Events>({
  name: 'xn-setup',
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
        if (state.refusedPeer) return wait(state, {}, self);
        const name = nodeName(ies.globalNGRANNodeID);
        if (name === undefined || name === ownNodeName(self.config))
          return wait(state, { cause: { protocol: 'semantic-error' } }, self);
        self.stop('unanswered');
        self.remove(refusals, state.peer);
        bringUp(self, name, ies, seq);
        return { name: 'settled' };
      },
      failure(state, { ies }, self) {
        // 8.4.1.4: this holds even where we accepted a crossing request.
        takeDown(self, 'setup-failed');
        return wait(state, ies, self);
      },
      // 8.4.1.4: a retry must be identical, so it is the stored request that goes again.
      unanswered: (state, _, self) => send(state, self),
    },
    waiting: {
      request(state, received, self) {
        if (!answer(received, self)) return state;
        self.stop('retry');
        return { name: 'settled' };
      },
      retry: ({ peer }, _, self) => request(peer, self),
    },
  },
  // 10.4: an answer that nothing waits for is handled locally.
  always: { response: ignore, failure: ignore },
  exit: (_, __, self) => takeDown(self, 'link-lost'),
});

function request(peer: string, self: Self): Setup {
  const refusal = self.get(refusals, peer);
  if (refusal === undefined || refusal.notBefore <= self.now) {
    return send({ name: 'requesting', peer, request: ownConfiguration(self, { most: refusal?.mostCells }) }, self);
  }
  self.start('retry', refusal.notBefore - self.now);
  return { name: 'waiting', peer };
}

function send(state: Requesting, self: Self): Requesting {
  self.send('XnSetupRequest', state.request);
  self.start('unanswered', self.config.timersMs.response);
  return { ...state, refusedPeer: false };
}

/** Milliseconds. A value of a later release is taken as the longest. */
export function timeToWaitMs(timeToWait: TimeToWait): number {
  return Number(/^v(\d+)s$/.exec(timeToWait)?.[1] ?? 60) * 1000;
}

/** 8.4.1.3: Time To Wait is the least that we wait. Without it we back off from 1 s to 60 s. */
function wait(
  { peer }: Requesting,
  { cause, timeToWait, messageOversizeNotification }: XnSetupFailure,
  self: Self,
): Setup {
  const { count = 0, mostCells } = self.get(refusals, peer) ?? {};
  const retryInMs = timeToWait ? timeToWaitMs(timeToWait) : Math.min(1000 * 2 ** count, 60_000);
  self.put(refusals, peer, {
    count: count + 1,
    notBefore: self.now + retryInMs,
    mostCells: messageOversizeNotification?.maximumCellListSize ?? mostCells,
  });
  self.stop('unanswered');
  self.tell(setupFailed, { cause, retryInMs });
  return request(peer, self);
}

/** Answers the neighbour's request, and says whether it was accepted. */
function answer({ ies, seq }: Received<'XnSetupRequest'>, self: Self): boolean {
  const refuse = (failure: XnSetupFailure): false => {
    takeDown(self, 'setup-failed');
    self.send('XnSetupFailure', { ...failure, interfaceInstanceIndication: ies.interfaceInstanceIndication });
    return false;
  };
  const name = nodeName(ies.globalNGRANNodeID);
  if (name === undefined || name === ownNodeName(self.config)) return refuse({ cause: { protocol: 'semantic-error' } });
  const maximumCellListSize = self.config.xn.maxCellListSize;
  if (maximumCellListSize !== undefined && servedCells(ies).length > maximumCellListSize) {
    return refuse({
      cause: { misc: 'control-processing-overload' },
      messageOversizeNotification: { maximumCellListSize },
    });
  }
  if (!self.get(neighbours, name) && neighbourNames(self).length >= self.config.capacity.neighbours) {
    return refuse({ cause: { misc: 'control-processing-overload' }, timeToWait: 'v10s' });
  }
  bringUp(self, name, ies, seq);
  const response = ownConfiguration(self, limitsAskedIn(self, ies));
  self.send('XnSetupResponse', { ...response, interfaceInstanceIndication: ies.interfaceInstanceIndication });
  return true;
}

export const setupDefinitions: readonly Definition[] = [
  xnSetup,
  neighbourUp,
  neighbourDown,
  setupFailed,
  linkStarter('xnap', ({ link, dialled, address, port }, step) => {
    step.spawn(xnSetup, { link }, '', (self) =>
      dialled ? request(`${address} ${port}`, self) : { name: 'settled' as const },
    );
  }),
  receiver('XnSetupRequest', (received, step) =>
    step.signal(step.refOf(xnSetup, received.link, ''), 'request', received),
  ),
  receiver('XnSetupResponse', (received, step) =>
    step.signal(step.refOf(xnSetup, received.link, ''), 'response', received),
  ),
  receiver('XnSetupFailure', (received, step) =>
    step.signal(step.refOf(xnSetup, received.link, ''), 'failure', received),
  ),
];
