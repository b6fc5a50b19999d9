/** XnAP and NGAP, as the engine's `Protocol`. */
import {
  type InternalMessage,
  internalMessage,
  type LinkUp,
  type Protocol,
  type ProtocolName,
  type Step,
} from '@xnplane/engine';
import { forgetAllowance } from './errors/allowance.ts';
import { afterDeadLetter } from './errors/dead-letters.ts';
import { callerAddresses } from './links.ts';
import { forgetParked, passBarrier } from './parking.ts';
import { forgetProfile } from './profiles/peer-profiles.ts';
import { receivePdu } from './receiving.ts';
import { inspect } from './routing/protocols.ts';
import { sendPdu } from './sending.ts';
import { summarise } from './summary.ts';

const upName = (protocol: ProtocolName): string => `${protocol}-association-up`;

/** Runs in a TNL association's global partition when it comes up. Each protocol has one, which begins its setup. */
export function onAssociationUp(
  protocol: ProtocolName,
  run: (up: LinkUp, step: Step) => void,
): InternalMessage<LinkUp> {
  return internalMessage(upName(protocol), run);
}

export const signalling: Protocol = {
  // OCUDU reads this UE XnAP ID as "no id".
  reservedId: 0x1fffffff,
  linkUp(step, task) {
    if (!task.dialled) step.put(callerAddresses, task.link, task.address);
    step.application.find('internal-message', upName(task.protocol))?.run(task, step);
  },
  // Any partition may write these records. Every partition runs `linkDown`, so none is left behind.
  linkDown(step, link) {
    step.remove(callerAddresses, link);
    forgetAllowance(step, link);
    forgetProfile(step, link);
    forgetParked(step, link);
  },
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
