/**
 * The messages as procedures see them. The routing tables say which IE holds whose id, so each id gets its owner's
 * type here, and a message with its two ids swapped does not compile.
 */
import type { LocalId, PeerId } from '@xnplane/engine';
import type { Config } from '@xnplane/settings';
import type { DUAL_CONNECTIVITY_ROUTES } from './routing/dual-connectivity-routes.ts';
import type { MOBILITY_ROUTES } from './routing/mobility-routes.ts';
import type { AnyMessageName, AnyMessages } from './routing/protocols.ts';

type Routes = typeof MOBILITY_ROUTES & typeof DUAL_CONNECTIVITY_ROUTES;

/** The IE with the receiver's id (`ours`) or the sender's (`theirs`). A message that either end sends has neither. */
type IdIe<Name, Side extends 'ours' | 'theirs'> = Name extends keyof Routes
  ? Routes[Name] extends { readonly bothWays: true }
    ? never
    : Routes[Name] extends Readonly<Record<Side, infer Key>>
      ? Key
      : never
  : never;

type WithIds<Ies, Local, Peer> = [Extract<keyof Ies, Local | Peer>] extends [never]
  ? Ies
  : {
      [Key in keyof Ies]: Key extends Local
        ? Branded<Ies[Key], LocalId>
        : Key extends Peer
          ? Branded<Ies[Key], PeerId>
          : Ies[Key];
    };

type Branded<Value, Id> = Value extends number ? Id : Value;

type IsNgap<Name, Key> = Name extends `ngap:${string}` ? Key : never;

/** A message that this node has received. */
export type Inbound<Name extends AnyMessageName> = Received[Name];

/** A message that this node sends. */
export type Outbound<Name extends AnyMessageName> = Sent[Name];

type Received = {
  [Name in AnyMessageName]: WithIds<
    AnyMessages[Name],
    IdIe<Name, 'ours'> | IsNgap<Name, 'ranUENGAPID'>,
    IdIe<Name, 'theirs'> | IsNgap<Name, 'amfUENGAPID'>
  >;
};

type Sent = {
  [Name in AnyMessageName]: WithIds<
    AnyMessages[Name],
    IdIe<Name, 'theirs'> | IsNgap<Name, 'ranUENGAPID'>,
    IdIe<Name, 'ours'> | IsNgap<Name, 'amfUENGAPID'>
  >;
};

declare module '@xnplane/engine' {
  interface InboundMessages extends Received {}
  interface OutboundMessages extends Sent {}
  interface Declared {
    readonly config: Config;
  }
}
