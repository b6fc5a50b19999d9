import type { PduTask, TaskStep, TnlAssociationId } from '@xnplane/engine';
import {
  asLocalId,
  asPeerId,
  associationRef,
  deliver,
  familyOf,
  handlerOf,
  ignore,
  type LocalId,
  type PeerId,
  type Ref,
} from '@xnplane/engine';
import { shapeOf } from './errors/dialects.ts';
import { takeErrorIndication } from './errors/error-indication.ts';
import { takeNgapErrorIndication } from './errors/ngap-error-indication.ts';
import { noteIgnoredIes } from './errors/notices.ts';
import {
  type Judged,
  refuse,
  reportMessage,
  reportUndecodable,
  reportUnknownProcedure,
  sendFailure,
  WRONG_STATE,
} from './errors/reactions.ts';
import { type Fields, partOf } from './errors/shapes.ts';
import { reportWrongId } from './errors/wrong-ids.ts';
import { operationalLinks } from './links.ts';
import { hasParked, park } from './parking.ts';
import { adaptReceived } from './profiles/adaptation.ts';
import { judgeWithProposals } from './profiles/proposals.ts';
import { infoOf, inspect, isErrorIndication, protocolOf } from './routing/protocols.ts';
import { idsOf, routeOf, SETUP_MESSAGES, type UeRoute } from './routing/routes.ts';
import { noteRequest } from './transport/choice.ts';
import { takeAnswer } from './transport/introduction.ts';
import { noteAlive } from './transport/joining.ts';
import { homeOf, memberships, transports } from './transport/records.ts';

const OVERLOAD = { misc: 'control-processing-overload' } as const;

/** Gives a PDU to its UE association or its receiver, or reports why it cannot. */
export function receivePdu(step: TaskStep, arrived: PduTask, wasParked: boolean): void {
  const membership = step.get(memberships, arrived.link);
  // From here on, a message belongs to its interface.
  const task = membership ? { ...arrived, link: membership.link, seq: membership.offset + arrived.seq } : arrived;
  const { link, seq, protocol } = task;
  const inGlobal = familyOf(step.partition) === 'global';
  if (membership && inGlobal && homeOf(step, link) !== step.partition) {
    step.dispatch(homeOf(step, link), { kind: 'parked', pdu: { ...arrived, inspected: undefined } });
    return;
  }
  step.run.arrival = { link, via: arrived.link };
  const hasSeveral = step.get(transports, link) !== undefined;
  if (hasSeveral) noteAlive(step, link, arrived.link);
  const inspected = task.inspected ?? inspect(protocol, task.bytes);
  if (inspected === undefined || inspected.pdu.type === 'Unknown') {
    if (inspected?.pdu.type === 'Unknown') reportUnknownProcedure(step, link, protocol, inspected.pdu);
    else reportUndecodable(step, link, protocol, task.bytes);
    return;
  }
  const mayPark = !wasParked && !inGlobal;
  if (mayPark && hasParked(step, arrived.link) && park(step, arrived)) return;
  const message = judgeWithProposals(step.config, inspected.pdu, inspected.irregular);
  const route = routeOf(message.type);
  if (hasSeveral && inGlobal) noteRequest(step, link, message.type, arrived.link);

  // A UE association proves that its interface was set up.
  const found = route && !route.opens ? associationsOf(step, link, message, route) : [];
  if (route && found.length > 0) {
    toAssociations(step, task, message, route, found);
    return;
  }

  const state = step.get(operationalLinks, link);
  if (mayPark && state === undefined && park(step, arrived)) return;
  step.run.recorder?.from(state?.neighbour);
  const since = membership ? membership.offset + membership.since : state?.since;
  const isNew = inGlobal && state === undefined && !hasSeveral;
  if (isNew && takeAnswer(step, link, seq, message.type)) return;
  const mayJoin = isNew && message.type === 'NGRANNodeConfigurationUpdate' && message.ies.globalNGRANNodeID;
  if (isErrorIndication(message.type)) {
    const take = protocol === 'xnap' ? takeErrorIndication : takeNgapErrorIndication;
    const ies = admit(step, task, message);
    for (const ref of ies ? take(step, link, ies, task.copy ?? false) : []) deliver(step, ref, message.type, ies);
  } else if ((state !== undefined && seq >= (since ?? 0)) || SETUP_MESSAGES.has(message.type) || mayJoin) {
    toReceiver(step, task, message, route, state?.neighbour ?? '');
  } else if (!task.copy) {
    // 8.4.1.4: any other message before Xn Setup is a logical error.
    refuse(step, link, message, WRONG_STATE);
  }
}

/** Reports a message's abstract syntax errors, and gives the IEs to go on with, unless it is refused. */
function admit(step: TaskStep, { link, seq, copy }: PduTask, message: Judged): Fields | undefined {
  if (message.refusal) {
    if (!copy) refuse(step, link, message, { protocol: message.refusal });
    return undefined;
  }
  if (message.faults.length > 0 && !copy) noteIgnoredIes(step, link, seq, message);
  return adaptReceived(step, link, message.type, message.ies);
}

function toAssociations(step: TaskStep, task: PduTask, message: Judged, route: UeRoute, found: readonly Ref[]): void {
  const handlers = found.map((ref) => {
    const instance = step.instance(ref);
    return instance && handlerOf(step, instance, message.type);
  });
  if (!message.refusal && handlers.every((handler) => handler === undefined)) {
    refuse(step, task.link, message, WRONG_STATE);
    return;
  }
  const ies = admit(step, task, message.refusal ? withOurId(step, message, route, found) : message);
  if (ies) for (const ref of found) deliver(step, ref, message.type, ies);
  else if (infoOf(message.type).kind !== 'initiatingMessage') {
    // 10.3.4.2: the procedure has failed. A machine that does not wait for this response goes on.
    for (const [index, ref] of found.entries())
      if (handlers[index] && handlers[index] !== ignore) step.abort(ref, 'protocol-error');
  }
}

/** Lets a request that lacks our id have its failure message. */
function withOurId(
  step: TaskStep,
  message: Judged,
  { ours, bothWays }: UeRoute,
  [ref, another]: readonly Ref[],
): Judged {
  if (ours === undefined || bothWays || ref === undefined || another !== undefined) return message;
  return { ...message, ies: { ...message.ies, [ours]: step.instance(ref)?.localId } };
}

function toReceiver(
  step: TaskStep,
  task: PduTask,
  message: Judged,
  route: UeRoute | undefined,
  neighbour: string,
): void {
  const { link, seq, copy } = task;
  // Overload is no error of the neighbour's, so it is not reported as one.
  if (
    task.shed &&
    route?.opens &&
    message.faults.length === 0 &&
    !message.refusal &&
    sendFailure(step, link, message, OVERLOAD)
  )
    return;
  const receiver = step.application.find('receiver', message.type);
  if (receiver) {
    const ies = admit(step, task, message);
    if (ies) receiver.run({ link, neighbour, seq, ies }, step);
  } else if (copy) return;
  else if (route && !route.opens) unclaimed(step, link, message, route);
  else if (infoOf(message.type).kind === 'initiatingMessage')
    reportUnknownProcedure(step, link, protocolOf(message.type), message);
  else refuse(step, link, message, WRONG_STATE);
}

/** 10.5: a wrong id outranks every other fault. An id that is missing is not wrong, but leaves us no receiver. */
function unclaimed(step: TaskStep, link: TnlAssociationId, message: Judged, route: UeRoute): void {
  const { ours, theirs } = idsOf(message, route);
  const mayLack = route.ours === undefined || partOf(shapeOf(message.type), route.ours)?.optional;
  if (ours !== undefined || (mayLack && theirs !== undefined)) reportWrongId(step, link, message, route);
  else if (message.refusal) refuse(step, link, message, { protocol: message.refusal });
  else reportMessage(step, link, message, { protocol: 'semantic-error' }, 'nothing');
}

/** The associations that a message's ids name. Without our id, they are all those that have the peer's. */
function associationsOf(step: TaskStep, link: TnlAssociationId, message: Judged, route: UeRoute): Ref[] {
  const { ours, theirs } = idsOf(message, route);
  const match = (localId: LocalId | undefined, peerId: PeerId | undefined): Ref[] => {
    if (localId === undefined) return [];
    const ref = associationRef(step.partition, link, localId);
    const peerIds = step.instance(ref)?.peerIds;
    if (peerIds === undefined) return [];
    const introduces = route.introduces || (route.mayBeFirst && peerIds.length === 0);
    return peerId === undefined || peerIds.includes(peerId) || introduces ? [ref] : [];
  };
  if (ours === undefined) return theirs === undefined ? [] : step.refs(link, theirs);
  const found = match(ours, theirs);
  return found.length === 0 && route.bothWays ? match(asLocalId(theirs), asPeerId(ours)) : found;
}
