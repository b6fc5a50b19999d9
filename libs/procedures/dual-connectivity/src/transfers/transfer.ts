/** The procedures of one message, which go over an association in any of its states. */

import type { Self } from '@xnplane/engine';
import type { MessageName, Messages } from '@xnplane/xnap';
import type { Leg, LegState } from '../association/leg.ts';
import type { Role } from '../state/configuration.ts';

export interface Transfer<Name extends MessageName = MessageName> {
  readonly message: Name;
  /** Absent where either node sends it. */
  readonly sender?: Role;
  /** The IEs with the sender's id and the receiver's, where they are not named for master and secondary. */
  readonly ids?: readonly [own: keyof Messages[Name] & string, peer: keyof Messages[Name] & string];
  /** IEs that the leg supplies, unless the host gives them. */
  defaults?(leg: Leg, self: Self): Partial<Messages[Name]>;
  /** Throws a `Rejection` if the message may not be sent. Like `received`, it gives what changes in the leg. */
  sending?(state: LegState, ies: Partial<Messages[Name]>, self: Self): Partial<Leg> | undefined;
  /** What changes in the leg when it sends the message for another association. */
  relaying?(leg: Leg, ies: Partial<Messages[Name]>): Partial<Leg> | undefined;
  received(leg: Leg, ies: Messages[Name], self: Self): Partial<Leg> | undefined;
}

export function transfer<Name extends MessageName>(definition: Transfer<Name>): Transfer<Name> {
  return definition;
}

export interface TransferEvents {
  /** A message that is `relayed` comes from another association, and is dropped if this one cannot send it. */
  transfer: { readonly message: MessageName; readonly ies: object; readonly relayed?: true };
}
