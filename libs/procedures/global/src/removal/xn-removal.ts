/**
 * Xn Removal (TS 38.423 8.4.6), in both roles.
 *
 *   XN REMOVAL REQUEST ──▶
 *   ◀── RESPONSE | FAILURE         the initiator then closes the association, unless another instance uses it
 */

import {
  type Answered,
  type AnswerOf,
  type Definition,
  type Ending,
  type Expiry,
  end,
  internalMessage,
  machine,
  type Ref,
  receiver,
  type Self,
  type Step,
  type TnlAssociationId,
} from '@xnplane/engine';
import { HOST_LATE, isXnBarred, nodeName, ownNodeId, WRONG_STATE } from '@xnplane/ran';
import type { Cause, XnRemovalRequest } from '@xnplane/xnap';
import {
  answerOnInterface,
  echoing,
  type Interface,
  indicating,
  instanceKey,
  interfaceOf,
  interfacesOn,
} from '../interface/instances.ts';
import { requireNoOpenRequest } from '../interface/interface-command.ts';
import { takeDown } from '../setup/interface-table.ts';
import { holdOffSetup } from '../setup/xn-setup.ts';
import { rateInterface } from './host-contract.ts';
import { restoreRemoved } from './restoration.ts';

interface Requesting {
  readonly name: 'requesting';
  readonly xn: Interface;
  /** The request was sent because Xn with the neighbour is barred. */
  readonly forBar?: boolean | undefined;
}

interface RequesterEvents {
  /** We have accepted the neighbour's own request. */
  crossed: undefined;
  unanswered: Expiry;
}

const requester = machine<Requesting, RequesterEvents>({
  name: 'xn-removal-requester',
  states: {
    requesting: {
      XnRemovalResponse: removed,
      crossed: removed,
      XnRemovalFailure: (state, { cause }, self) => unlessBarred(state, end('refused', { cause }), self),
      unanswered: (state, _, self) => unlessBarred(state, end('timed-out'), self),
      aborted(state, reason, self) {
        const ending = end('aborted', { reason });
        return reason === 'reset' ? unlessBarred(state, ending, self) : ending;
      },
    },
  },
});

function removed({ xn, forBar }: Requesting, _: unknown, self: Self): Ending {
  const isBarred = isXnBarred(self, xn.neighbour);
  holdOffSetup(self, xn, forBar ? 'bar' : 'this-node');
  takeDown(self, xn.link, xn.instance, 'removed');
  if (interfacesOn(self, xn.link).length === 0) self.disconnect(xn.link);
  // The bar was lifted while the request was on its way.
  if (forBar && !isBarred) restoreRemoved(self, xn.neighbour, ({ status }) => status === 'bar');
  return end('completed');
}

/** A barred interface goes whether or not the neighbour agrees. */
function unlessBarred(state: Requesting, ending: Ending, self: Self): Ending {
  return isXnBarred(self, state.xn.neighbour) ? removed({ ...state, forBar: true }, undefined, self) : ending;
}

const requesterOf = (step: Step, xn: Interface): Ref<RequesterEvents> =>
  requester.refAt(step, xn.link, instanceKey(xn));

export function requestRemoval(
  step: Step,
  xn: Interface,
  { threshold, forBar }: { threshold?: number | undefined; forBar?: true },
): void {
  requireNoOpenRequest(step, requesterOf(step, xn));
  step.spawn(requester, xn, instanceKey(xn), (self) => {
    self.hold();
    self.send('XnRemovalRequest', {
      globalNGRANNodeID: ownNodeId(self.config),
      xnRemovalThreshold: threshold,
      ...indicating(xn),
    });
    self.start('unanswered', self.config.timersMs.response);
    return { name: 'requesting' as const, xn, forBar };
  });
}

/** Runs in the partition of one of a barred neighbour's TNL associations. */
export const removeBarred = internalMessage<Omit<Interface, 'instance'>>(
  'remove-barred',
  ({ link, neighbour }, step) => {
    if (!isXnBarred(step, neighbour)) return;
    for (const xn of interfacesOn(step, link))
      if (xn.neighbour === neighbour && !step.instance(requesterOf(step, xn)))
        requestRemoval(step, xn, { forBar: true });
  },
);

/** 8.4.6.2 orders no check of the request's node id. It only tells the instances apart, where the request names none. */
function interfaceToRemove(step: Step, link: TnlAssociationId, request: XnRemovalRequest): Interface | undefined {
  const instance = request.interfaceInstanceIndication;
  const name = nodeName(request.globalNGRANNodeID);
  const [found, named] = [
    interfaceOf(step, link, instance),
    interfacesOn(step, link).find((xn) => xn.neighbour === name),
  ];
  return instance === undefined && found?.neighbour !== name ? (named ?? found) : found;
}

const requested = receiver('XnRemovalRequest', ({ link, seq, ies: request }, step) => {
  const xn = interfaceToRemove(step, link, request);
  const threshold = request.xnRemovalThreshold;
  // 8.4.1.4: an instance that is not set up.
  if (xn === undefined) refuse(step, link, request, WRONG_STATE);
  else if (threshold === undefined) accept(step, xn, request);
  else {
    step.spawn(responder, xn, String(seq), (self) => {
      self.ask(rateInterface, { neighbour: xn.neighbour, threshold });
      return { name: 'asking' as const, xn, context: request };
    });
  }
});

interface Asking {
  readonly name: 'asking';
  readonly xn: Interface;
  readonly context: XnRemovalRequest;
}

const responder = machine<Asking, { rateInterface: Answered<AnswerOf<typeof rateInterface>> }>({
  name: 'xn-removal-responder',
  states: {
    asking: {
      rateInterface({ xn, context: request }, { answer }, self) {
        // 8.4.6.2: with a threshold, the interface goes only if its benefit is known to be lower.
        if (answer === undefined) refuse(self, xn.link, request, HOST_LATE);
        else if (answer.benefit < (request.xnRemovalThreshold ?? 0)) accept(self, xn, request);
        else refuse(self, xn.link, request, answer.cause ?? { radioNetwork: 'unspecified' });
        return end('answered');
      },
    },
  },
});

function accept(step: Step, xn: Interface, request: XnRemovalRequest): void {
  step.sendOn(xn.link, 'XnRemovalResponse', { globalNGRANNodeID: ownNodeId(step.config), ...echoing(request) });
  // Where a request of ours has crossed this one, its response would find no interface. So it succeeds now.
  step.signal(requesterOf(step, xn), 'crossed', undefined);
  holdOffSetup(step, xn, 'neighbour');
  takeDown(step, xn.link, xn.instance, 'removed');
}

function refuse(step: Step, link: TnlAssociationId, request: XnRemovalRequest, cause: Cause): void {
  step.sendOn(link, 'XnRemovalFailure', { cause, ...echoing(request) });
}

export const removalDefinitions: readonly Definition[] = [
  requester,
  answerOnInterface('XnRemovalResponse', requesterOf),
  answerOnInterface('XnRemovalFailure', requesterOf),
  removeBarred,
  requested,
  responder,
  rateInterface,
];
