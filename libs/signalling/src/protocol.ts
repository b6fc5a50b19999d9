/** XnAP and NGAP, as the engine's `Protocol`. */
import {
  type InternalMessage,
  internalMessage,
  type LinkUp,
  type Protocol,
  type ProtocolName,
  type Step,
} from '@xnplane/engine';
import { afterDeadLetter } from './errors/dead-letters.ts';
import { callerAddresses } from './links.ts';
import { passBarrier } from './parking.ts';
import { receivePdu } from './receiving.ts';
import { inspect } from './routing/protocols.ts';
import { sendPdu } from './sending.ts';
import { summarise } from './summary.ts';
import { chooseForUe } from './transport/choice.ts';
import { timedOut } from './transport/leftovers.ts';
import { disconnect, linkDown } from './transport/loss.ts';
import { associationEnds, homeOf, transports } from './transport/records.ts';

/** OCUDU reads this UE XnAP ID as "no id", so no UE association has it. */
export const RESERVED_ID = 0x1fffffff;

const upName = (protocol: ProtocolName): string => `${protocol}-association-up`;

/** Runs in a TNL association's global partition when it comes up. Each protocol has one, which begins its setup. */
export function onAssociationUp(
  protocol: ProtocolName,
  run: (up: LinkUp, step: Step) => void,
): InternalMessage<LinkUp> {
  return internalMessage(upName(protocol), run);
}

/** Has an association that did not join an interface begin its own setup. */
export function beginSetup(step: Step, up: LinkUp): void {
  step.post({ name: upName(up.protocol) }, homeOf(step, up.link), up);
}

export const signalling: Protocol = {
  reservedId: RESERVED_ID,
  linkUp(step, task) {
    if (!task.dialled) step.put(callerAddresses, task.link, task.address);
    const { address, port, dialled, gateway, dialRequest } = task;
    // An older replica would leave this record behind.
    if (!step.olderReplicas) step.put(associationEnds, task.link, { address, port, dialled, gateway, dialRequest });
    step.application.find('internal-message', upName(task.protocol))?.run(task, step);
  },
  linkDown,
  disconnect,
  associationFor(step, link, localId) {
    if (step.run.arrival?.link === link) return step.run.arrival.via;
    const transport = step.get(transports, link);
    return (transport && chooseForUe(transport, localId)) ?? link;
  },
  timedOut,
  receive: receivePdu,
  passBarrier,
  send: sendPdu as Protocol['send'],
  observe(task) {
    const inspected = task.inspected ?? inspect(task.protocol, task.bytes);
    const pdu = inspected?.pdu.type === 'Unknown' ? undefined : inspected?.pdu;
    const summary = summarise(task.link, pdu?.type, pdu?.ies ?? {});
    return { task: task.inspected ? task : { ...task, inspected }, summary };
  },
  afterDeadLetter,
};
