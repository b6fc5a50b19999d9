/** The three kinds of definition that a host sees: it runs commands, answers questions and hears indications. */
import type { z } from 'zod';
import type { Outcome } from './outcomes.ts';
import type { Step } from './step.ts';
import type { Partition, Topology } from './topology.ts';

/** Something that the host can start. `Parsed` is its input after the schema, and `Given` before. */
export interface Command<Parsed, Given = unknown, Result extends Outcome = Outcome> {
  readonly kind: 'command';
  readonly name: string;
  /** Takes plain JSON as well as decoded values. */
  readonly input: z.ZodType<Parsed, Given>;
  partition(input: NoInfer<Parsed>, topology: Topology): Partition;
  /**
   * Throws a `Rejection` where the command cannot start. An outcome that it returns is the command's. A command that
   * returns none, and that no machine holds or is forwarded, ends with `{ result: 'done' }`.
   */
  // biome-ignore lint/suspicious/noConfusingVoidType: most commands return nothing
  run(input: Parsed, step: Step): Result | void;
}

export function command<Parsed, Given, Result extends Outcome = Outcome>(
  definition: Omit<Command<Parsed, Given, Result>, 'kind'>,
): Command<Parsed, Given, Result> {
  return { kind: 'command', ...definition };
}

/** A decision that the standard leaves to the node, and so to the host. */
export interface Question<Payload, Answer, Given = unknown, Name extends string = string> {
  readonly kind: 'question';
  readonly name: Name;
  readonly answer: z.ZodType<Answer, Given>;
  /** Carries the type only. */
  payload?(payload: Payload): void;
}

/** Curried, so that the payload's type is given and the answer's is inferred. */
export function question<Payload>(): <Answer, Given, Name extends string>(
  name: Name,
  answer: z.ZodType<Answer, Given>,
) => Question<Payload, Answer, Given, Name> {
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

/** The step of a host that runs within it. */
export interface HostStep extends Step {
  /** Runs a command, whose outcome nobody hears. */
  command<Parsed>(command: Command<Parsed>, input: NoInfer<Parsed>): void;
}

/** A host that runs within the step, as the simulated one does. Its decisions are committed with the procedure's. */
export interface InStepHost {
  /** By the question's name. A question without an entry goes to the attached host. */
  readonly deciders: ReadonlyMap<string, (payload: unknown, step: HostStep) => unknown>;
  /** By the indication's name. The attached host hears the indication too. */
  readonly listeners: ReadonlyMap<string, readonly ((payload: unknown, step: HostStep) => void)[]>;
}
