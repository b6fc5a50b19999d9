/** A TNL association carries one Xn interface, or in RAN sharing several, each with its Interface Instance Indication. */
import { answerTo, type Received, type Receiver, type Ref, type Step, type TnlAssociationId } from '@xnplane/engine';
import { type CellName, type Interface, interfaceOf, interfaces, interfacesOn, neighbourCells } from '@xnplane/ran';
import { type Inbound, reportLogicalError } from '@xnplane/signalling';
import type { MessageName } from '@xnplane/xnap';

export { type Interface, interfaceOf, interfaces, interfacesOn };

/** For a message that cannot carry the indication, but names a cell of its sender. */
export function interfaceServing(step: Step, link: TnlAssociationId, cell: CellName): Interface | undefined {
  const all = interfacesOn(step, link);
  const owner = all.length > 1 ? step.get(neighbourCells, cell)?.neighbour : undefined;
  return all.find(({ neighbour }) => neighbour === owner) ?? all[0];
}

/** The key of a machine that runs once for each interface instance. */
export function instanceKey({ instance }: Pick<Interface, 'instance'>): string {
  return String(instance ?? '');
}

/** The IE that names an interface in our requests. */
export function indicating({ instance }: Pick<Interface, 'instance'>): {
  interfaceInstanceIndication: number | undefined;
} {
  return { interfaceInstanceIndication: instance };
}

function instanceIn(ies: object): number | undefined {
  return (ies as { interfaceInstanceIndication?: number }).interfaceInstanceIndication;
}

/** The IE that an answer takes over from its request. */
export function echoing(request: object): { interfaceInstanceIndication: number | undefined } {
  return { interfaceInstanceIndication: instanceIn(request) };
}

/** The interface of a message that has no failure message. 8.4.1.4: on one that is not set up, it is a logical error. */
export function interfaceOrReport<Name extends MessageName>(
  step: Step,
  name: Name,
  { link, ies }: Received<Name>,
): Interface | undefined {
  const xn = interfaceOf(step, link, instanceIn(ies));
  if (xn === undefined) reportLogicalError<MessageName>(step, link, name, ies);
  return xn;
}

/** `answerTo`, for a procedure whose answers name their interface instance. */
export function answerOnInterface<Name extends MessageName>(
  name: Name,
  requester: (step: Step, xn: Interface, answer: Inbound<Name>) => Ref,
): Receiver<Name> {
  return answerTo(name, (received, step) => {
    const xn = interfaceOrReport(step, name, received);
    return xn && requester(step, xn, received.ies);
  });
}
