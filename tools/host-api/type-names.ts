/**
 * Decides which shapes are one type, and what it is called. A field keeps the type that it has in the committed layout.
 * A new field takes the name that the vocabulary gives it, or that of a type with the same members, or that of its place.
 */
import { fieldName, isScalar, type Layout, pascalCase, shortName } from '@xnplane/protobuf';
import { known, PACKAGE, type Property, type Shape } from './shape.ts';
import { RENAMED_KEYS, SHARED_ENUMS, TYPE_NAMES } from './vocabulary.ts';

export type Writer = 'host' | 'node';

export interface Root {
  readonly name: string;
  readonly shape: Shape;
  readonly writer: Writer;
}

/** One place where a type stands. The types within it are `known`, and each of its properties has its field's name. */
export interface Use {
  readonly shape: Extract<Shape, { kind: 'object' | 'union' | 'enum' }>;
  readonly writer: Writer;
}

const NAME_AT = new Map(
  Object.entries(TYPE_NAMES).flatMap(([name, places]) => places.split(' ').map((at) => [at, name])),
);
const ENDING = /(?<=.)(Request|Response|Question|Answer|Indication|Outcome)$/;

export const isNumber = (type: string): boolean => /^(u?int\d+|double)$/.test(type);

/** Leaves out what a schema and a TypeScript type say differently of one thing: presence, and the width of numbers. */
function membersOf(shape: Shape): string {
  const all = (members: string[]): string => `{${members.sort().join()}}`;
  switch (shape.kind) {
    case 'known':
      return `${shape.many ? `${shape.many} ` : ''}${isNumber(shape.type) ? 'number' : shape.type}`;
    case 'enum':
      return all([...shape.values]);
    case 'object':
      return all(shape.properties.map(({ key, shape }) => `${key}:${membersOf(shape)}`));
    case 'union':
      return all(shape.variants.map(({ name, key, shape }) => `${name}=${key}:${membersOf(shape)}`));
    default:
      return `${shape.kind} ${membersOf(shape.of)}`;
  }
}

function sharedEnum(values: readonly string[], place: string): string | undefined {
  const shared = Object.entries(SHARED_ENUMS).find(([, all]) => values.filter((one) => all.includes(one)).length > 1);
  const added = shared && values.find((one) => !shared[1].includes(one));
  if (added) throw new Error(`${place} has the value ${added}: add it to ${shared[0]} in SHARED_ENUMS`);
  return shared?.[0];
}

function fieldNameOf(property: Property, all: readonly Property[]): string {
  const { key, name, shape } = property;
  const word = name ?? RENAMED_KEYS[key] ?? key;
  const held = 'of' in shape ? shape.of : shape;
  const hasSeveralTypes = !name && all.filter((other) => other.key === key).length > 1;
  return fieldName(hasSeveralTypes && held.kind === 'known' ? `${word}As${pascalCase(shortName(held.type))}` : word);
}

class Namer {
  uses = new Map<string, Use[]>();
  /** The names that the committed layout or the vocabulary gave, by the members of their shapes. */
  readonly chosen = new Map<string, string>();
  private readonly committed: Layout;
  private made = new Map<string, string>();
  private atPlace = new Map<string, string>();
  private taken = new Set<string>();

  constructor(committed: Layout) {
    this.committed = committed;
  }

  walk(roots: readonly Root[]): void {
    [this.uses, this.made, this.atPlace] = [new Map(), new Map(), new Map()];
    const names = [roots.map(({ name }) => name), Object.keys(TYPE_NAMES), Object.keys(this.committed).map(shortName)];
    this.taken = new Set([...names.flat(), ...this.chosen.values()]);
    for (const { name, shape, writer } of roots) this.use(name, shape as Use['shape'], writer);
  }

  private use(name: string, shape: Use['shape'], writer: Writer): Shape {
    let opened = shape;
    if (shape.kind === 'object') {
      const properties = shape.properties.map((one) => {
        const field = fieldNameOf(one, shape.properties);
        return { ...one, name: field, shape: this.held(one.shape, name, field, writer) };
      });
      opened = { ...shape, properties };
    } else if (shape.kind === 'union') {
      const variants = shape.variants.map((one) => ({ ...one, shape: this.held(one.shape, name, one.name, writer) }));
      opened = { ...shape, variants };
    }
    this.uses.set(name, [...(this.uses.get(name) ?? []), { shape: opened, writer }]);
    return known(`${PACKAGE}.${name}`);
  }

  private held(shape: Shape, owner: string, field: string, writer: Writer, isItem = false): Shape {
    if (shape.kind === 'known')
      return shape.many === 'list' ? { kind: 'list', of: known(shape.type), emptyIsAbsent: true } : shape;
    if ('of' in shape)
      return { ...shape, of: this.held(shape.of, owner, field, writer, isItem || shape.kind !== 'nullable') };
    const place = `${owner}.${field}`;
    const members = membersOf(shape);
    const chosen =
      this.committedAt(owner, field) ??
      NAME_AT.get(place) ??
      (shape.kind === 'union' ? undefined : shape.name) ??
      (shape.kind === 'enum' ? sharedEnum(shape.values, place) : undefined);
    // An outcome and an empty message may each grow by itself, so another that looks the same is not the same.
    const isShared = members !== '{}' && !(shape.kind === 'object' && shape.name?.endsWith('Outcome'));
    const name =
      chosen ??
      this.atPlace.get(place) ??
      (isShared ? (this.chosen.get(members) ?? this.made.get(members)) : undefined) ??
      this.newName(owner, isItem ? field.replace(/(?<!ie|s)s$/, '') : field);
    const isChosen = chosen !== undefined || name in TYPE_NAMES;
    const names = isChosen ? this.chosen : this.made;
    if (isShared && !names.has(members)) names.set(members, name);
    this.atPlace.set(place, name);
    return this.use(name, shape, writer);
  }

  private committedAt(owner: string, field: string): string | undefined {
    const within = (type: string | undefined): string | undefined => {
      if (type === undefined || isScalar(type)) return undefined;
      const held = this.committed[type];
      return held?.kind === 'wrapper' ? within(held.fields[0]?.type) : held && shortName(type);
    };
    const message = this.committed[`${PACKAGE}.${owner}`];
    return message?.kind === 'enum' ? undefined : within(message?.fields.find(({ name }) => name === field)?.type);
  }

  private newName(owner: string, field: string): string {
    const name = [owner.replace(ENDING, ''), owner]
      .map((start) => start + pascalCase(field))
      .find((one) => !this.taken.has(one));
    if (name === undefined) throw new Error(`${owner}.${field} needs one of the TYPE_NAMES`);
    this.taken.add(name);
    return name;
  }
}

/** Every type by its name, with all its uses. */
export function namedTypes(roots: readonly Root[], committed: Layout): ReadonlyMap<string, readonly Use[]> {
  const namer = new Namer(committed);
  // A chosen name also holds for the like shapes that were met before it, so the walk is repeated until none is new.
  for (let count = -1; count < namer.chosen.size; ) {
    count = namer.chosen.size;
    namer.walk(roots);
  }
  return namer.uses;
}
