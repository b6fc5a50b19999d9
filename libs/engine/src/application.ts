import type { z } from 'zod';
import type { Attempts } from './attempts.ts';
import { complaintsOf } from './complaints.ts';
import type { CommandId, CommandTask, Task } from './envelopes.ts';
import type { Command, Indication, InStepHost, Question } from './host-contract.ts';
import { type Machine, partitionOf, type Ref, type State } from './machine.ts';
import { Rejection } from './outcomes.ts';
import type { Protocol } from './protocol.ts';
import type { InternalMessage, Receiver } from './receivers.ts';
import type { Partition, Topology } from './topology.ts';
import type { Ports } from './vocabulary.ts';

type AnyHandlers = Readonly<Record<string, unknown>>;

/** A machine as the runtime sees it, whatever its states and events. */
interface AnyMachine extends Definition, Pick<Machine<State, unknown>, 'exit'> {
  readonly states: Readonly<Record<string, AnyHandlers>>;
  readonly always?: AnyHandlers;
}

interface Kinds {
  attempts: Attempts;
  command: Command<unknown>;
  question: Question<unknown, unknown>;
  indication: Indication<unknown>;
  'internal-message': InternalMessage<unknown>;
  machine: AnyMachine;
  receiver: Receiver;
}

/** Anything made by `machine`, `receiver`, `internalMessage`, `command`, `question`, `indication` or `attemptsOf`. */
export interface Definition {
  readonly kind: keyof Kinds;
  readonly name: string;
}

export interface Addressed<Work extends Task = Task> {
  readonly partition: Partition;
  readonly task: Work;
}

/** The procedures that a node runs, by name. Every service holds all of them, and runs the partitions of its family. */
export class Application {
  readonly protocol: Protocol;
  readonly ports: Ports;
  readonly host: InStepHost | undefined;
  private readonly byKind = new Map<keyof Kinds, Map<string, Definition>>();

  constructor(definitions: readonly Definition[], protocol: Protocol, ports: Ports, host?: InStepHost) {
    this.protocol = protocol;
    this.ports = ports;
    this.host = host;
    for (const definition of new Set(definitions)) {
      const { kind, name } = definition;
      const named = this.byKind.get(kind) ?? new Map<string, Definition>();
      if (named.has(name)) throw new Error(`two definitions of the ${kind} ${name}`);
      this.byKind.set(kind, named.set(name, definition));
    }
  }

  find<Kind extends keyof Kinds>(kind: Kind, name: string): Kinds[Kind] | undefined {
    return this.byKind.get(kind)?.get(name) as Kinds[Kind] | undefined;
  }

  require<Kind extends keyof Kinds>(kind: Kind, name: string): Kinds[Kind] {
    const found = this.find(kind, name);
    if (found === undefined) throw new Error(`the ${kind} ${name} is not among the application's definitions`);
    return found;
  }

  all<Kind extends keyof Kinds>(kind: Kind): Kinds[Kind][] {
    return [...(this.byKind.get(kind)?.values() ?? [])] as Kinds[Kind][];
  }

  /** Checks a host's command and finds its partition. Throws a `Rejection` that names what is wrong. */
  addressCommand(topology: Topology, name: string, given: unknown, command: CommandId): Addressed<CommandTask> {
    const definition = this.find('command', name);
    if (definition === undefined) throw new Rejection('not-found', `there is no command ${JSON.stringify(name)}`);
    const input = parse(definition.input, given);
    return { partition: definition.partition(input, topology), task: { kind: 'command', name, input, command } };
  }

  /** Likewise for a host's answer. A question's id is `name#number#ref`. With `command`, the answer gets a verdict. */
  addressDecision(topology: Topology, question: string, given: unknown, command?: CommandId): Addressed {
    const [name = '', , ref = ''] = question.split('#');
    const definition = this.find('question', name);
    const partition = partitionOf(ref as Ref);
    if (definition === undefined || !topology.all().includes(partition))
      throw new Rejection('not-found', 'there is no such question');
    const task = { kind: 'decision', question, answer: parse(definition.answer, given) } as const;
    return { partition, task: command === undefined ? task : { ...task, command } };
  }
}

function parse<T>(schema: z.ZodType<T>, given: unknown): T {
  const result = schema.safeParse(given);
  if (result.success) return result.data;
  const reasons = result.error.issues.flatMap(complaintsOf);
  throw new Rejection('invalid', reasons.slice(0, 10).join('; '));
}
