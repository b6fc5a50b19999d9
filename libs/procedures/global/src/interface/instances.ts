/** A link carries one Xn interface, or in RAN sharing several, told apart by the Interface Instance Indication. */
import { type Received, type Receiver, receiver, type Step, sharedTable, type TnlAssociationId } from '@xnplane/engine';
import { type CellName, type NodeName, neighbourCells } from '@xnplane/ran';
import { reportLogicalError } from '@xnplane/signalling';
import type { MessageName } from '@xnplane/xnap';

export interface Interface {
  readonly link: TnlAssociationId;
  readonly neighbour: NodeName;
  readonly instance?: number | undefined;
}

/** By link, in the order of their setup. It is shared, because the UE partitions need it for a Reset. */
export const interfaces = sharedTable<readonly Interface[]>('interfaces');

export function interfacesOn(step: Step, link: TnlAssociationId): readonly Interface[] {
  return step.get(interfaces, link) ?? [];
}

/** The interface that a message is for. One that was set up without an indication takes any. */
export function interfaceOf(step: Step, link: TnlAssociationId, instance: number | undefined): Interface | undefined {
  const all = interfacesOn(step, link);
  return (
    all.find((one) => one.instance === instance) ??
    (instance === undefined ? all[0] : all.find((one) => one.instance === undefined))
  );
}

/** For a message that cannot carry the indication, but names a cell of its sender. */
export function interfaceServing(step: Step, link: TnlAssociationId, cell: CellName): Interface | undefined {
  const all = interfacesOn(step, link);
  const owner = all.length > 1 ? step.get(neighbourCells, cell)?.neighbour : undefined;
  return all.find(({ neighbour }) => neighbour === owner) ?? all[0];
}

/** The key of a machine of which each interface of a link has one. */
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

/** 8.4.1.4: the cause for a request on an instance that has not been set up. */
export const NOT_SET_UP = { protocol: 'message-not-compatible-with-receiver-state' } as const;

/** Takes a message that needs no answer. On an instance that has not been set up, it is a logical error. */
export function interfaceReceiver<Name extends MessageName>(
  name: Name,
  run: (ies: Received<Name>['ies'], xn: Interface, step: Step) => void,
): Receiver<Name> {
  return receiver(name, ({ link, ies }, step) => {
    const xn = interfaceOf(step, link, instanceIn(ies));
    if (xn) run(ies, xn, step);
    else reportLogicalError(step, link, name, ies);
  });
}
