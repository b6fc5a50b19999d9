/** The two kinds of definition that take an input which no running machine takes. */
import type { TnlAssociationId } from './envelopes.ts';
import type { Ref } from './machine.ts';
import type { Step } from './step.ts';
import type { InboundMessages } from './vocabulary.ts';

export interface Received<Name extends keyof InboundMessages> {
  readonly link: TnlAssociationId;
  /** The neighbour's name. It is '' for a setup message on an interface that is not operational. */
  readonly neighbour: string;
  /** The message's number on its TNL association. */
  readonly seq: number;
  readonly ies: InboundMessages[Name];
}

/** Takes a peer's message that no UE association takes: a global one, or one that opens an association. */
export interface Receiver<Name extends keyof InboundMessages = keyof InboundMessages> {
  readonly kind: 'receiver';
  readonly name: Name;
  run(received: Received<Name>, step: Step): void;
}

export function receiver<Name extends keyof InboundMessages>(
  name: Name,
  run: (received: Received<Name>, step: Step) => void,
): Receiver<Name> {
  return { kind: 'receiver', name, run };
}

/**
 * The receiver of an answer that has no UE ids to find its request by. `requester` names the machine that sent the
 * request, which gets the answer under the message's name, as a UE association would. An answer that no machine
 * waits for is dropped.
 */
export function answerTo<Name extends keyof InboundMessages>(
  name: Name,
  requester: (received: Received<Name>, step: Step) => Ref | undefined,
): Receiver<Name> {
  return receiver(name, (received, step) => {
    const ref = requester(received, step) as Ref<InboundMessages> | undefined;
    if (ref) step.signal(ref, name, received.ies);
  });
}

/** All that a sender needs. A lower layer declares one for a message that a higher layer takes. */
export interface InternalMessageId<Payload> {
  readonly name: string;
  /** The command under way goes along with the message, whose handler must see that it gets its outcome. */
  readonly carriesCommand?: boolean;
  /** A receiver that does not know the message passes it over. It cannot carry a command. */
  readonly optional?: boolean;
  /** Carries the type only. */
  run?(payload: Payload, step: Step): void;
}

/** Work that one partition posts to another, where no machine is there to take it. */
export interface InternalMessage<Payload> extends InternalMessageId<Payload> {
  readonly kind: 'internal-message';
  run(payload: Payload, step: Step): void;
}

export function internalMessage<Payload>(
  name: string,
  run: (payload: Payload, step: Step) => void,
  { carriesCommand = false } = {},
): InternalMessage<Payload> {
  return { kind: 'internal-message', name, carriesCommand, run };
}
