/** The procedures of one message, which go over an association in any of its states. */
import { type Command, command, type Self } from '@xnplane/engine';
import { xnapIes } from '@xnplane/signalling';
import type { MessageName, Messages } from '@xnplane/xnap';
import { z } from 'zod';
import { type Address, partitionOfLegs, requireLeg } from '../association/directory.ts';
import { addressShape } from '../association/inputs.ts';
import type { Leg, LegState } from '../association/leg.ts';
import type { Role } from '../state/configuration.ts';

export interface Transfer<Name extends MessageName = MessageName> {
  readonly message: Name;
  /** Absent where either node sends it. */
  readonly sender?: Role;
  /** The IEs with the sender's id and the receiver's, where they are not named for master and secondary. */
  readonly ids?: readonly [own: keyof Messages[Name] & string, peer: keyof Messages[Name] & string];
  /** IEs that the leg supplies, unless the host gives them. */
  defaults?(leg: Leg): Partial<Messages[Name]>;
  /** Throws a `Rejection` if the message may not be sent. Both give what changes in the leg. */
  sending?(state: LegState, ies: Partial<Messages[Name]>, self: Self): Partial<Leg> | undefined;
  received(leg: Leg, ies: Messages[Name], self: Self): Partial<Leg> | undefined;
}

export function transfer<Name extends MessageName>(definition: Transfer<Name>): Transfer<Name> {
  return definition;
}

export interface TransferEvents {
  /** A message that is `relayed` comes from another association, and is dropped if this one cannot send it. */
  transfer: { readonly message: MessageName; readonly ies: object; readonly relayed?: true };
}

type Input<Name extends MessageName, Shape extends z.ZodRawShape> = z.ZodObject<
  typeof addressShape & Shape & { ies: z.ZodOptional<ReturnType<typeof xnapIes<Name>>> },
  z.core.$strict
>;

/** The command that sends a transfer's message. It is done when the message has gone. */
export function transferCommand<Name extends MessageName, Shape extends z.ZodRawShape>(
  name: string,
  { message, sender }: Transfer<Name>,
  shape: Shape,
  iesOf: (input: z.output<z.ZodObject<Shape>>, role: Role) => Partial<Messages[NoInfer<Name>]>,
): Command<z.output<Input<Name, Shape>>, z.input<Input<Name, Shape>>> {
  const input = z.strictObject({ ...addressShape, ...shape, ies: xnapIes(message).optional() });
  // zod cannot work out the members of a shape that is a type parameter.
  type Parsed = Address & z.output<z.ZodObject<Shape>> & { readonly ies?: object };
  return command<Parsed, unknown>({
    name,
    input: input as unknown as z.ZodType<Parsed>,
    partition: partitionOfLegs,
    run(given, step) {
      const { ref, role } = requireLeg(step, given, sender);
      step.forward(ref, 'transfer', { message, ies: { ...iesOf(given, role), ...given.ies } });
    },
  }) as never;
}
