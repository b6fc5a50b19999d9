import { command, type Outcome, Rejection } from '@xnplane/engine';
import { isXnBarred, neighbours } from '@xnplane/ran';
import { type Interface, interfacesOn } from '../interface/instances.ts';
import { interfaceCommand } from '../interface/interface-command.ts';
import { removeInterfaceSchema, restoreInterfaceSchema } from './host-contract.ts';
import { restoreRemoved } from './restoration.ts';
import { requestRemoval } from './xn-removal.ts';

export const removeInterface = interfaceCommand()('removeInterface', removeInterfaceSchema, ({ threshold }, xn, step) =>
  requestRemoval(step, xn, { threshold }),
);

/** Ends when the setup has been set off. `neighbourUp` tells of its success. */
export const restoreInterface = command({
  name: 'restoreInterface',
  input: restoreInterfaceSchema,
  partition: ({ neighbour }, topology) => topology.byKey('global', neighbour),
  run({ neighbour, interfaceInstance }, step): Outcome {
    if (isXnBarred(step, neighbour)) throw new Rejection('not-allowed', `Xn with ${neighbour} is barred`);
    const isMeant = ({ instance }: Pick<Interface, 'instance'>): boolean =>
      (interfaceInstance ?? instance) === instance;
    if (restoreRemoved(step, neighbour, isMeant)) return { result: 'done' };
    const interfaces = step.get(neighbours, neighbour)?.links.flatMap((link) => interfacesOn(step, link));
    if (interfaces?.some((xn) => xn.neighbour === neighbour && isMeant(xn))) return { result: 'unchanged' };
    throw new Rejection('not-found', `no such interface with ${neighbour} is known to have been removed`);
  },
});
