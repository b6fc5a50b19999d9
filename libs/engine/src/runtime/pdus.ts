import { CodecError, type Inspected } from '@xnplane/aper';
import { type Messages, type Pdu, xnap } from '@xnplane/xnap';
import type { PduTask } from '../envelopes.ts';
import { reportLogicalError, reportMalformed, reportUndecodable, reportWrongId } from '../errors/reactions.ts';
import { operationalLinks } from '../links.ts';
import type { Ref } from '../machine.ts';
import { familyOf } from '../places.ts';
import { idsOf, SETUP_MESSAGES, UE_ROUTES, type UeRoute } from '../routing/routes.ts';
import { listRefs, readInstance } from './instances.ts';
import { deliver } from './machine-events.ts';
import { hasParked, park } from './parking.ts';
import { TurnStep } from './steps.ts';
import type { Turn } from './turn.ts';

/** Gives a PDU to its association or its receiver, or reports why it cannot. */
export function receivePdu(turn: Turn, task: PduTask, wasParked: boolean): void {
  const step = new TurnStep(turn);
  const { link, seq } = task;
  const inspected = task.inspected ?? inspect(task.bytes);
  if (inspected === undefined) {
    reportUndecodable(step, link);
    return;
  }
  if (inspected.irregular && reportMalformed(step, task, inspected.pdu)) return;
  const pdu = inspected.pdu as Pdu;
  const route = UE_ROUTES[pdu.type];
  const mayPark = !wasParked && familyOf(step.place) !== 'global';
  if (mayPark && hasParked(turn, link) && park(turn, task)) return;

  // An association proves that its link was set up, so this needs no look at the link.
  const found = route && !route.opens ? associationsOf(turn, link, pdu, route) : [];
  if (found.length > 0) {
    if (!found.map((ref) => deliver(turn, ref, pdu.type, pdu.ies)).includes(true)) reportLogicalError(step, link, pdu);
    return;
  }

  const state = step.get(operationalLinks, link);
  if ((state === undefined || seq < state.since) && !SETUP_MESSAGES.has(pdu.type)) {
    if (mayPark && state === undefined && park(turn, task)) return;
    // 8.4.1.4
    if (!task.copy) reportLogicalError(step, link, pdu);
    return;
  }
  const receiver = turn.setting.application.find('receiver', pdu.type);
  if (receiver) receiver.run({ link, neighbour: state?.neighbour ?? '', seq, ies: pdu.ies }, step);
  else if (route && !route.opens) reportWrongId(step, link, pdu, route);
  else if (!task.copy) reportLogicalError(step, link, pdu);
}

export function inspect(bytes: Uint8Array): Inspected<Messages> | undefined {
  try {
    return xnap.inspect(bytes);
  } catch (error) {
    if (error instanceof CodecError) return undefined;
    throw error;
  }
}

/** The associations that a message's ids name. Without our id, that is each one with the peer's. */
function associationsOf(turn: Turn, link: string, pdu: Pdu, route: UeRoute): Ref[] {
  const { ours, theirs } = idsOf(pdu, route);
  const match = (localId: number | undefined, peerId: number | undefined): Ref[] => {
    const ref = `${turn.setting.place}/${link}/${localId}`;
    const peerIds = readInstance(turn, ref)?.peerIds;
    if (peerIds === undefined) return [];
    return peerId === undefined || peerIds.includes(peerId) || route.introduces ? [ref] : [];
  };
  if (ours === undefined) return theirs === undefined ? [] : listRefs(turn, link, theirs);
  const found = match(ours, theirs);
  return found.length === 0 && route.bothWays ? match(theirs, ours) : found;
}
