import {
  type Command,
  command,
  type Definition,
  internalMessage,
  type Ref,
  Rejection,
  type Step,
} from '@xnplane/engine';
import { type CellName, neighbours, ownCell, requireLink } from '@xnplane/ran';
import type { z } from 'zod';
import type { Address, Ended } from './host-contract.ts';
import { type Interface, interfacesOn } from './instances.ts';

export interface InterfaceCommand<Parsed, Given, Details> extends Command<Parsed, Given, Ended<Details>> {
  /** The command, and the internal message that carries it to the partition of its TNL association. */
  readonly definitions: readonly Definition[];
}

/**
 * A command that runs in the partition of a neighbour's TNL association. Only the store knows that partition, so the
 * command gets there in two steps. It is curried, so that its outcome's details are given and its input is inferred.
 */
export function interfaceCommand<Details = unknown>(): <Parsed extends Address, Given>(
  name: string,
  input: z.ZodType<Parsed, Given>,
  run: (input: Parsed, xn: Interface, step: Step) => void,
) => InterfaceCommand<Parsed, Given, Details> {
  return <Parsed extends Address, Given>(
    name: string,
    input: z.ZodType<Parsed, Given>,
    run: (input: Parsed, xn: Interface, step: Step) => void,
  ) => {
    const relay = internalMessage<Parsed>(name, (parsed, step) => carry(parsed, step), { carriesCommand: true });
    const carry = (parsed: Parsed, step: Step): void => {
      const xn = requireInterface(step, parsed);
      const partition = step.topology.byKey('global', xn.link);
      if (partition === step.partition) run(parsed, xn, step);
      else step.post(relay, partition, parsed);
    };
    const definition = command<Parsed, Given, Ended<Details>>({
      name,
      input,
      partition: ({ neighbour }, topology) => topology.byKey('global', neighbour),
      run: carry,
    });
    return { ...definition, definitions: [definition, relay] };
  };
}

export function requireOwnCell(step: Step, cell: CellName): void {
  if (ownCell(step, cell) === undefined) throw new Rejection('not-found', `this node has no cell ${cell}`);
}

function requireInterface(step: Step, { neighbour, interfaceInstance }: Address): Interface {
  requireLink(step, neighbour);
  const xn = step
    .get(neighbours, neighbour)
    ?.links.flatMap((link) => interfacesOn(step, link))
    .findLast((one) => one.neighbour === neighbour && (interfaceInstance ?? one.instance) === one.instance);
  if (xn === undefined) throw new Rejection('not-found', `${neighbour} has no interface instance ${interfaceInstance}`);
  return xn;
}

/** For a procedure whose answer could not tell two such requests apart. */
export function requireNoOpenRequest(step: Step, requester: Ref): void {
  if (step.instance(requester)) throw new Rejection('wrong-state', 'such a request waits for its answer');
}
