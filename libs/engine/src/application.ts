import { z } from 'zod';
import {
  type Command,
  type Decider,
  type Indication,
  type LinkStarter,
  type Listener,
  type Note,
  type Question,
  type Receiver,
  Rejection,
} from './definitions.ts';
import type { CommandId, Task } from './envelopes.ts';
import { type Machine, placeOf, type State } from './machine.ts';
import type { Place, Topology } from './places.ts';

interface Kinds {
  command: Command<unknown>;
  question: Question<unknown, unknown>;
  indication: Indication<unknown>;
  note: Note<unknown>;
  machine: Machine<State, Record<string, unknown>>;
  receiver: Receiver;
  'link-starter': LinkStarter;
  decider: Decider<unknown, unknown>;
  listener: Listener<unknown>;
}

/** Anything made by `command`, `machine`, `receiver` and their kin. */
export interface Definition {
  readonly kind: keyof Kinds;
  readonly name: string;
}

export interface Addressed {
  readonly place: Place;
  readonly task: Task;
}

/** The procedures that a node runs, by name. Every service holds all of them, and runs the places of its family. */
export class Application {
  private readonly byKind = new Map<keyof Kinds, Map<string, Definition[]>>();

  constructor(definitions: readonly Definition[]) {
    for (const definition of new Set(definitions)) {
      const { kind, name } = definition;
      const named = this.byKind.get(kind) ?? new Map<string, Definition[]>();
      const earlier = named.get(name) ?? [];
      if (earlier.length > 0 && kind !== 'listener') throw new Error(`two definitions of the ${kind} ${name}`);
      this.byKind.set(kind, named.set(name, [...earlier, definition]));
    }
  }

  named<Kind extends keyof Kinds>(kind: Kind, name: string): readonly Kinds[Kind][] {
    return (this.byKind.get(kind)?.get(name) ?? []) as Kinds[Kind][];
  }

  find<Kind extends keyof Kinds>(kind: Kind, name: string): Kinds[Kind] | undefined {
    return this.named(kind, name)[0];
  }

  require<Kind extends keyof Kinds>(kind: Kind, name: string): Kinds[Kind] {
    const found = this.find(kind, name);
    if (found === undefined) throw new Error(`the ${kind} ${name} is not among the application's definitions`);
    return found;
  }

  all<Kind extends keyof Kinds>(kind: Kind): Kinds[Kind][] {
    return [...(this.byKind.get(kind)?.values() ?? [])].flat() as Kinds[Kind][];
  }

  /** Checks a host's command and finds its place. Throws a `Rejection` that names what is wrong. */
  addressCommand(topology: Topology, name: string, given: unknown, command: CommandId): Addressed {
    const definition = this.find('command', name);
    if (definition === undefined) throw new Rejection('not-found', `there is no command ${JSON.stringify(name)}`);
    const input = parse(definition.input, given);
    return { place: definition.place(input, topology), task: { kind: 'command', name, input, command } };
  }

  /** Likewise for a host's answer. A question's id is `name#number#ref`. */
  addressDecision(topology: Topology, question: string, given: unknown): Addressed {
    const [name = '', , ref = ''] = question.split('#');
    const definition = this.find('question', name);
    const place = placeOf(ref);
    if (definition === undefined || !topology.all().includes(place))
      throw new Rejection('not-found', 'there is no such question');
    return { place, task: { kind: 'decision', question, answer: parse(definition.answer, given) } };
  }
}

function parse<T>(schema: z.ZodType<T>, given: unknown): T {
  const result = schema.safeParse(given);
  if (result.success) return result.data;
  const reasons = result.error.issues.map((issue) =>
    [z.core.toDotPath(issue.path), issue.message].filter(Boolean).join(': '),
  );
  throw new Rejection('invalid', reasons.slice(0, 10).join('; '));
}
