import type { z } from 'zod';
import type { LinkId, LinkUp, Outcome } from './envelopes.ts';
import type { Place, Topology } from './places.ts';
import type { AnyMessageName, AnyMessages } from './routing/protocols.ts';
import type { Step } from './step.ts';

/** Something that the host can start. `Parsed` is its input after the schema, and `Given` before. */
export interface Command<Parsed, Given = unknown, Result extends Outcome = Outcome> {
  readonly kind: 'command';
  readonly name: string;
  /** Takes plain JSON as well as decoded values. */
  readonly input: z.ZodType<Parsed, Given>;
  place(input: NoInfer<Parsed>, topology: Topology): Place;
  /** Throws a `Rejection` where the command cannot start. An outcome that it returns is the command's. */
  // biome-ignore lint/suspicious/noConfusingVoidType: most commands return nothing
  run(input: Parsed, step: Step): Result | void;
}

export function command<Parsed, Given, Result extends Outcome = Outcome>(
  definition: Omit<Command<Parsed, Given, Result>, 'kind'>,
): Command<Parsed, Given, Result> {
  return { kind: 'command', ...definition };
}

export type RejectionCode = 'invalid' | 'not-found' | 'already-exists' | 'wrong-state' | 'not-allowed' | 'exhausted';

/** Refuses the current command. What its handler did so far is undone. */
export class Rejection extends Error {
  override readonly name = 'Rejection';
  readonly code: RejectionCode;

  constructor(code: RejectionCode, reason: string) {
    super(reason);
    this.code = code;
  }
}

export interface Rejected {
  readonly result: 'rejected';
  readonly code: RejectionCode;
  readonly reason: string;
}

/** A decision that the standard leaves to the node, and so to the host. */
export interface Question<Payload, Answer, Given = unknown> {
  readonly kind: 'question';
  readonly name: string;
  readonly answer: z.ZodType<Answer, Given>;
  /** Carries the type only. */
  payload?(payload: Payload): void;
}

/** Curried, so that the payload's type is given and the answer's is inferred. */
export function question<Payload>(): <Answer, Given>(
  name: string,
  answer: z.ZodType<Answer, Given>,
) => Question<Payload, Answer, Given> {
  return (name, answer) => ({ kind: 'question', name, answer });
}

export type AnswerOf<Q extends { answer: z.ZodType }> = z.output<Q['answer']>;

/** Something that the host is told. */
export interface Indication<Payload> {
  readonly kind: 'indication';
  readonly name: string;
  /** Carries the type only. */
  payload?(payload: Payload): void;
}

export function indication<Payload>(name: string): Indication<Payload> {
  return { kind: 'indication', name };
}

/** Work that one place sends to another, where no machine is there to take it. */
export interface Note<Payload> {
  readonly kind: 'note';
  readonly name: string;
  run(payload: Payload, step: Step): void;
}

export function note<Payload>(name: string, run: (payload: Payload, step: Step) => void): Note<Payload> {
  return { kind: 'note', name, run };
}

export interface Received<Name extends AnyMessageName = AnyMessageName> {
  readonly link: LinkId;
  /** The neighbour's name. It is '' for a setup message on a link that is not operational. */
  readonly neighbour: string;
  /** The message's number on its link. */
  readonly seq: number;
  readonly ies: AnyMessages[Name];
}

/** Takes a message that no UE association takes: a global one, or one that opens an association. */
export interface Receiver<Name extends AnyMessageName = AnyMessageName> {
  readonly kind: 'receiver';
  readonly name: Name;
  run(received: Received<Name>, step: Step): void;
}

export function receiver<Name extends AnyMessageName>(
  name: Name,
  run: (received: Received<Name>, step: Step) => void,
): Receiver<Name> {
  return { kind: 'receiver', name, run };
}

/** Runs in the link's global partition when an association comes up. */
export interface LinkStarter {
  readonly kind: 'link-starter';
  readonly name: LinkUp['protocol'];
  run(link: LinkUp, step: Step): void;
}

export function linkStarter(protocol: LinkUp['protocol'], run: LinkStarter['run']): LinkStarter {
  return { kind: 'link-starter', name: protocol, run };
}

/** A host that runs inside the step, as the simulated one does, answers a question with this. */
export interface Decider<Payload, Answer> {
  readonly kind: 'decider';
  readonly name: string;
  run(payload: Payload, step: Step): Answer;
}

export function decider<Payload, Answer>(
  asked: Question<Payload, Answer>,
  run: (payload: Payload, step: Step) => NoInfer<Answer>,
): Decider<Payload, Answer> {
  return { kind: 'decider', name: asked.name, run };
}

/** Such a host hears an indication with this. An indication may have several listeners. */
export interface Listener<Payload> {
  readonly kind: 'listener';
  readonly name: string;
  run(payload: Payload, step: Step): void;
}

export function listener<Payload>(
  told: Indication<Payload>,
  run: (payload: Payload, step: Step) => void,
): Listener<Payload> {
  return { kind: 'listener', name: told.name, run };
}
