/** The messages of every command, question, indication and listing, from their definitions. */
import type ts from '@typescript/typescript6';
import type { Command, Question } from '@xnplane/engine';
import type { ProtocolLayouts } from '@xnplane/host/protocol-layouts';
import { pascalCase } from '@xnplane/protobuf';
import type { z } from 'zod';
import { SchemaShapes } from './schema-shapes.ts';
import { known, mergedObjects, type ObjectShape, type Property, type Shape } from './shape.ts';
import { type Declared, type Made, Source } from './source.ts';
import { commentOf, membersOf, TypeShapes } from './type-shapes.ts';
import { LISTS_OF_RESULTS, OUTCOME_GROUPS } from './vocabulary.ts';

/** One definition, and its messages by the ends of their names. */
export interface Described {
  readonly kind: 'command' | 'question' | 'indication' | 'listing';
  readonly name: string;
  readonly comment: string | undefined;
  readonly messages: Readonly<Record<string, Shape>>;
}

export const OMITTED: Property = {
  key: 'omitted',
  shape: { kind: 'list', of: known('string') },
  required: true,
  comment:
    'The fields that the node had and this version could not carry. Empty, unless the node has a fault, or the response of a call would exceed 4 MiB.',
};

const REQUEST_ID: Property = {
  key: 'requestId',
  shape: known('string'),
  required: false,
  comment: 'Sent again with the same id within a minute, the command does not run twice.',
};

const PAGE_TOKEN: Property = { key: 'pageToken', shape: known('string'), required: false };
const NEXT_PAGE_TOKEN: Property = {
  ...PAGE_TOKEN,
  key: 'nextPageToken',
  comment: 'Set where the rest did not fit into the response of a call.',
};

function withProperties(shape: Shape, place: string, before: Property[], after: Property[] = []): ObjectShape {
  if (shape.kind !== 'object') throw new Error(`${place} must be an object`);
  const taken = shape.properties.find(({ key }) => [...before, ...after].some((added) => added.key === key));
  if (taken) throw new Error(`${place} may not have the key ${taken.key}`);
  return { kind: 'object', properties: [...before, ...shape.properties, ...after] };
}

/** The input of `registerUe` is a handle beside the fields of a context. Version 2 has the context as one message. */
function withWholeContext(input: Shape): ObjectShape {
  const properties = withProperties(input, 'registerUe', []).properties.filter(({ key }) => key !== 'ue');
  return {
    kind: 'object',
    properties: [
      { key: 'ue', shape: known('string'), required: false, comment: "The handle. Without it, the context's `id`." },
      { key: 'context', shape: { kind: 'object', name: 'UeContext', properties }, required: true },
    ],
  };
}

class Describer {
  private readonly source = new Source();
  private readonly types: TypeShapes;
  private readonly schemas: SchemaShapes;

  constructor(protocols: ProtocolLayouts) {
    this.types = new TypeShapes(this.source.program, protocols);
    this.schemas = new SchemaShapes(this.types);
  }

  all(): Described[] {
    const problems = new Set<string>();
    const described = this.source.declared.flatMap((one) => {
      try {
        return this.definition(one);
      } catch (error) {
        problems.add((error as Error).message);
        return [];
      }
    });
    if (problems.size > 0) throw new Error([...problems].join('\n'));
    return [...described, ...this.listings()];
  }

  private definition(declared: Declared): Described {
    const { definition, type, comment } = declared;
    const { name } = definition;
    const schema = (zod: z.ZodType, key: string): Shape =>
      this.schemas[key === 'input' ? 'request' : 'shape'](
        zod,
        membersOf(this.source.at(type, key, '_zod', 'input')),
        name,
      );
    if (definition.kind === 'command') {
      const input = schema((definition as Command<unknown>).input, 'input');
      const isPaged = name === 'listNeighbourSettings';
      const own = name === 'registerUe' ? withWholeContext(input) : input;
      const Request = withProperties(own, name, [REQUEST_ID], isPaged ? [PAGE_TOKEN] : []);
      const outcome = {
        key: 'outcome',
        shape: this.ownOutcome(declared) ?? this.groupOutcome(declared),
        required: true,
      };
      return {
        kind: 'command',
        name,
        comment,
        messages: {
          Request,
          Response: { kind: 'object', properties: [outcome, OMITTED, ...(isPaged ? [NEXT_PAGE_TOKEN] : [])] },
        },
      };
    }
    this.types.outcome = () => this.groupOutcome(declared);
    const shape = this.types.shape(this.source.signature(type, 'payload').parameter as ts.Type, name);
    const payload = { ...withProperties(shape, name, []), comment };
    if (definition.kind === 'indication')
      return { kind: 'indication', name, comment, messages: { Indication: payload } };
    const Answer = schema((definition as Question<unknown, unknown>).answer, 'answer');
    return { kind: 'question', name, comment, messages: { Question: payload, Answer } };
  }

  private listings(): Described[] {
    const listings = this.source.exported('libs/host/src/v2/listings.ts', 'Listings');
    return listings.getProperties().map((symbol) => {
      const { name } = symbol;
      const { parameter, returned } = this.source.signature(listings, name);
      const Request = withProperties(this.types.shape(parameter as ts.Type, name), name, []);
      const response = this.types.shape(this.source.checker.getAwaitedType(returned) as ts.Type, name);
      const messages = { Request, Response: withProperties(response, name, [], [OMITTED]) };
      return { kind: 'listing', name, comment: commentOf(this.source.checker, symbol), messages };
    });
  }

  private declaredOutcome({ type }: Declared): ts.Type {
    return membersOf(this.source.signature(type, 'run').returned)[0] as ts.Type;
  }

  /** `Outcome` and `Ended` leave the details to a machine. Any other type is the whole outcome. */
  private ownOutcome(declared: Declared): Shape | undefined {
    const type = this.declaredOutcome(declared);
    if (/^(Outcome$|Ended<)/.test(this.source.checker.typeToString(type))) return undefined;
    return this.outcome(pascalCase(declared.definition.name), [this.source.made(type)], {});
  }

  private groupOutcome({ definition, folder }: Declared): Shape {
    const groups = Object.entries(OUTCOME_GROUPS);
    const [name, group] =
      groups.find(([, { commands }]) => commands?.includes(definition.name)) ??
      groups.find(([, { commands, folders }]) => !commands && folder.endsWith(`/${folders[0]}`)) ??
      [];
    if (!name || !group) throw new Error(`${definition.name} needs one of the OUTCOME_GROUPS`);
    const isWithin = (one: { folder: string }): boolean => group.folders.some((end) => one.folder.endsWith(`/${end}`));
    const commands = this.source.declared.filter((one) => one.definition.kind === 'command' && isWithin(one));
    const whole = commands.filter((one) => this.ownOutcome(one)).map((one) => this.declaredOutcome(one));
    const isWhole = (type: ts.Type): boolean =>
      whole.some((other) => other.getProperties().length > 1 && this.source.checker.isTypeAssignableTo(type, other));
    const declared = commands.filter((one) => !this.ownOutcome(one)).map((one) => this.declaredOutcome(one));
    const made = this.source.outcomes.filter((one) => isWithin(one) && !isWhole(one.type));
    return this.outcome(
      name,
      [...declared.map((type) => ({ type, results: [] })), ...made],
      { cause: 'Cause', ...group.types },
      group.without,
    );
  }

  private outcome(
    name: string,
    made: readonly Made[],
    xnapTypes: Readonly<Record<string, string>>,
    without: readonly string[] = [],
  ): Shape {
    const fixed: Property[] = [
      { key: 'result', shape: { kind: 'enum', name: 'Result', values: this.source.results }, required: true },
      {
        key: 'reason',
        shape: known('string'),
        required: false,
        comment: 'Why it was aborted or failed, such as link-lost.',
      },
      ...Object.entries(xnapTypes).map(([key, type]) => ({
        key,
        shape: this.types.asn1('xnap', type),
        required: false,
      })),
    ];
    const others = [...without, ...fixed.map(({ key }) => key)];
    const details = made.map(({ type }) => this.types.object(type, name, others));
    // Any command can be aborted, and then has no details.
    const { properties } = mergedObjects([...details, { kind: 'object', properties: [] }]);
    const twice = properties.find(
      (one, index) => properties.findIndex(({ key, name }) => key === one.key && name === one.name) < index,
    );
    if (twice) throw new Error(`${twice.key} has several types in the outcome ${name}: name one in OUTCOME_GROUPS`);
    const resultsWith = (key: string): string[] =>
      this.source.results.filter((result) => {
        const ending = details.filter((_, index) => made[index]?.results.includes(result));
        return ending.length > 0 && mergedObjects(ending).properties.some((one) => one.key === key && one.required);
      });
    const plainLists = properties.map((one) =>
      one.shape.kind === 'list' || (one.shape.kind === 'known' && one.shape.many)
        ? {
            ...one,
            shape: { ...one.shape, emptyIsAbsent: true },
            results: LISTS_OF_RESULTS[one.key] ?? resultsWith(one.key),
          }
        : one,
    );
    return { kind: 'object', name: `${name}Outcome`, properties: [...fixed, ...plainLists] };
  }
}

export function describeHostApi(protocols: ProtocolLayouts): Described[] {
  return new Describer(protocols).all();
}
