/** Turns shapes into protobuf messages. A field or value keeps the number that it has in the committed layout. */
import type { FieldType } from '@xnplane/asn1';
import {
  type EnumLayout,
  enumValueName,
  type FieldLayout,
  fieldName,
  type Layout,
  type MessageLayout,
  pascalCase,
  shortName,
} from '@xnplane/protobuf';
import type { ObjectShape, Shape } from './shape.ts';
import { RENAMED_KEYS, RESULT_SYNONYMS, SHARED_ENUMS } from './vocabulary.ts';

export const PACKAGE = 'xnplane.host.v2';

function sharedEnum(values: readonly string[], place: string): readonly [name: string, values: readonly string[]] {
  const shared = Object.entries(SHARED_ENUMS).find(([, all]) => values.filter((one) => all.includes(one)).length > 1);
  const added = shared && values.find((one) => !shared[1].includes(one));
  if (added) throw new Error(`${place} has the value ${added}: add it to ${shared[0]} in SHARED_ENUMS`);
  return shared ?? [place, values];
}

export class LayoutBuilder {
  private readonly definitions = new Map<string, MessageLayout | EnumLayout>();
  private readonly committed: Layout;

  constructor(committed: Layout) {
    this.committed = committed;
  }

  get layout(): Layout {
    return Object.fromEntries([...this.definitions].sort(([a], [b]) => (a < b ? -1 : 1)));
  }

  /** `single` is for where a repeated field may not stand, or could not tell an empty list from none. */
  add(shape: Shape, place: string, single = false): FieldType {
    switch (shape.kind) {
      case 'known':
        return single && shape.many
          ? this.wrapper(place, shape)
          : { type: shape.type, ...(shape.many && { many: shape.many }) };
      case 'list':
      case 'map': {
        const held = { type: this.add(shape.of, `${place}Item`, true).type, many: shape.kind };
        return single ? this.wrapper(place, held) : held;
      }
      case 'nullable':
        return this.wrapper(`${place}OrNone`, this.add(shape.of, place, true));
      case 'enum':
        return this.enum(...(shape.name ? ([shape.name, shape.values] as const) : sharedEnum(shape.values, place)));
      case 'object':
        return this.object(shape.name ?? place, shape);
      case 'union': {
        const fields = shape.variants.map(({ name, key = name, when, shape: variant }) => {
          return { name, key, ...this.add(variant, place + pascalCase(name), true), oneof: shape.oneof, when };
        });
        return this.define(place, { kind: 'union', fields: this.numbered(place, fields) });
      }
    }
  }

  private object(name: string, { properties, comment }: ObjectShape): FieldType {
    const fields = properties.map(({ key, shape, required, comment, oneof, tag, name: given }) => {
      const word = given ?? RENAMED_KEYS[key] ?? key;
      const mayBeEmpty = (shape.kind === 'list' && !shape.emptyIsAbsent) || shape.kind === 'map';
      const held = this.add(shape, name + pascalCase(word), mayBeEmpty && !required);
      const hasSeveralTypes = !given && properties.filter((other) => other.key === key).length > 1;
      return {
        name: fieldName(hasSeveralTypes ? `${word}As${pascalCase(shortName(held.type))}` : word),
        key,
        ...held,
        ...(required && { required }),
        ...(oneof && { oneof }),
        ...(tag && { tag }),
        ...(comment && { comment }),
      };
    });
    return this.define(name, { kind: 'object', fields: this.numbered(name, fields), ...(comment && { comment }) });
  }

  private wrapper(name: string, { type, many }: FieldType): FieldType {
    const field: FieldLayout = many
      ? { name: 'items', number: 1, key: 'items', type, many, required: true }
      : { name: 'value', number: 1, key: 'value', type };
    return this.define(name, { kind: 'wrapper', fields: [field] });
  }

  private enum(name: string, words: readonly string[]): FieldType {
    const synonyms = name === 'Result' ? RESULT_SYNONYMS : {};
    const values = words
      .filter((value) => !Object.values(synonyms).flat().includes(value))
      .sort()
      .map((value) => ({
        name: enumValueName(name, value),
        value,
        ...(synonyms[value] && { synonyms: synonyms[value] }),
      }));
    return this.define(name, { kind: 'enum', values: this.numbered(name, values) });
  }

  private numbered<Member extends { name: string }>(
    owner: string,
    members: readonly Member[],
  ): (Member & { number: number })[] {
    const before = this.committed[`${PACKAGE}.${owner}`];
    const numbers = new Map(
      (before?.kind === 'enum' ? before.values : before?.fields)?.map(({ name, number }) => [name, number]),
    );
    let last = Math.max(0, ...numbers.values());
    return members
      .map((member) => ({ ...member, number: numbers.get(member.name) ?? ++last }))
      .sort((a, b) => a.number - b.number);
  }

  private define(name: string, definition: MessageLayout | EnumLayout): FieldType {
    const type = `${PACKAGE}.${name}`;
    const other = this.definitions.get(type);
    const text = (one: object): string => JSON.stringify(one, (key, value) => (key === 'comment' ? undefined : value));
    if (other && text(other) !== text(definition)) throw new Error(`two types would be named ${name}`);
    this.definitions.set(type, other ?? definition);
    return { type };
  }
}
