/**
 * Xn Removal (TS 38.423 8.4.6), in both roles.
 *
 *   XN REMOVAL REQUEST ──▶
 *   ◀── RESPONSE | FAILURE         the initiator then closes the association, unless another instance uses it
 */

import { type Definition, question, receiver, type Step, type TnlAssociationId } from '@xnplane/engine';
import { HOST_LATE, type NodeName, nodeName, ownNodeId } from '@xnplane/ran';
import { xnapValue } from '@xnplane/signalling';
import type { Cause, XnRemovalRequest } from '@xnplane/xnap';
import { z } from 'zod';
import { addressShape, interfaceCommand } from '../interface/commands.ts';
import { consultation } from '../interface/consultation.ts';
import {
  echoing,
  type Interface,
  indicating,
  instanceKey,
  interfaceOf,
  interfacesOn,
  NOT_SET_UP,
} from '../interface/instances.ts';
import { requester } from '../interface/requester.ts';
import { takeDown } from '../setup/interface-table.ts';
import { holdOffSetup } from '../setup/xn-setup.ts';

/** 9.2.3.54: from 1, the lowest, to 8. */
const benefitSchema = z.int().min(1).max(8);

/** Asked only for a request with a threshold. The interface goes if its benefit is below that. */
export const rateInterface = question<{ readonly neighbour: NodeName; readonly threshold: number }>()(
  'rateInterface',
  z.strictObject({ benefit: benefitSchema, cause: xnapValue('Cause').optional() }),
);

function remove(step: Step, xn: Interface): void {
  holdOffSetup(step, xn);
  takeDown(step, xn.link, xn.instance, 'removed');
}

function accept(step: Step, xn: Interface, request: XnRemovalRequest): void {
  step.sendOn(xn.link, 'XnRemovalResponse', { globalNGRANNodeID: ownNodeId(step.config), ...echoing(request) });
  // Where a request of ours has crossed this one, its response would find no interface.
  asking.succeed(step, xn, instanceKey(xn), { globalNGRANNodeID: request.globalNGRANNodeID });
  remove(step, xn);
}

function refuse(step: Step, link: TnlAssociationId, request: XnRemovalRequest, cause: Cause): void {
  step.sendOn(link, 'XnRemovalFailure', { cause, ...echoing(request) });
}

const rating = consultation('xn-removal-responder', rateInterface, (request: XnRemovalRequest, rated, xn, self) => {
  if (rated && rated.benefit < (request.xnRemovalThreshold ?? 0)) accept(self, xn, request);
  else refuse(self, xn.link, request, rated ? (rated.cause ?? { radioNetwork: 'unspecified' }) : HOST_LATE);
});

const requested = receiver('XnRemovalRequest', ({ link, seq, ies }, step) => {
  const xn = interfaceOf(step, link, ies.interfaceInstanceIndication);
  const threshold = ies.xnRemovalThreshold;
  if (xn === undefined) refuse(step, link, ies, NOT_SET_UP);
  else if (nodeName(ies.globalNGRANNodeID) !== xn.neighbour) refuse(step, link, ies, { protocol: 'semantic-error' });
  else if (threshold === undefined) accept(step, xn, ies);
  else rating.begin(step, xn, seq, ies, { neighbour: xn.neighbour, threshold });
});

const asking = requester({
  name: 'xn-removal-requester',
  messages: ['XnRemovalRequest', 'XnRemovalResponse', 'XnRemovalFailure'],
  keyOf: (_, xn) => instanceKey(xn),
  completed(_, xn, self) {
    remove(self, xn);
    if (interfacesOn(self, xn.link).length === 0) self.disconnect(xn.link);
    return undefined;
  },
});

export const removeInterface = interfaceCommand()(
  'removeInterface',
  z.strictObject({ ...addressShape, threshold: benefitSchema.optional() }),
  ({ threshold }, xn, step) =>
    asking.request(step, xn, instanceKey(xn), {
      globalNGRANNodeID: ownNodeId(step.config),
      xnRemovalThreshold: threshold,
      ...indicating(xn),
    }),
);

export const removalDefinitions: readonly Definition[] = [
  requested,
  ...rating.definitions,
  ...asking.definitions,
  ...removeInterface.definitions,
];
