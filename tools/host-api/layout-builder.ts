/** Makes one protobuf type of all the uses of a name. A field or value keeps the number that it has in the committed layout. */
import type { FieldType } from '@xnplane/asn1';
import {
  type EnumLayout,
  enumValueName,
  type FieldLayout,
  type Layout,
  type MessageLayout,
  packageOf,
  pascalCase,
  shortName,
} from '@xnplane/protobuf';
import { PACKAGE, type Property, type Shape } from './shape.ts';
import { isNumber, namedTypes, type Root, type Use, type Writer } from './type-names.ts';
import { EMPTY_IS_NONE, NONE_IS_ALL, RESULT_SYNONYMS, SHARED_ENUMS } from './vocabulary.ts';

/** What a field holds in one use of its message. */
interface Held {
  readonly shape: Shape;
  readonly writer: Writer;
  readonly required?: boolean;
}

const WIDTHS = ['uint32', 'int32', 'uint64', 'int64', 'double'];

function groupedBy<Item>(items: readonly Item[], keyOf: (item: Item) => string): [string, [Item, ...Item[]]][] {
  const groups = new Map<string, [Item, ...Item[]]>();
  for (const item of items) {
    if (!groups.get(keyOf(item))?.push(item)) groups.set(keyOf(item), [item]);
  }
  return [...groups];
}

/** A schema knows a number's range, where a TypeScript type says only `number`. A word that has an enum is that enum. */
function oneType(uses: readonly { type: string; writer: Writer }[], place: string): string {
  const types = [...new Set(uses.map(({ type }) => type))];
  if (types.every(isNumber)) {
    const bounded = uses.filter(({ writer }) => writer === 'host');
    const widths = new Set((bounded.length > 0 ? bounded : uses).map(({ type }) => type));
    if (widths.size > 1 && widths.has('int32') && !widths.has('double')) return 'int64';
    return WIDTHS.findLast((width) => widths.has(width)) as string;
  }
  const [only, second] = types.length > 1 ? types.filter((type) => type !== 'string') : types;
  if (only === undefined || second) throw new Error(`${place} is both ${types.join(' and ')}`);
  return only;
}

class LayoutBuilder {
  readonly definitions = new Map<string, MessageLayout | EnumLayout>();
  private readonly committed: Layout;

  constructor(committed: Layout) {
    this.committed = committed;
  }

  add(name: string, uses: readonly Use[]): void {
    const kinds = new Set(uses.map(({ shape }) => shape.kind));
    if (kinds.size > 1) throw new Error(`two types would be named ${name}`);
    const type = kinds.has('enum')
      ? this.enum(name, uses)
      : kinds.has('union')
        ? this.union(name, uses)
        : this.object(name, uses);
    this.definitions.set(`${PACKAGE}.${name}`, type);
  }

  private object(name: string, uses: readonly Use[]): MessageLayout {
    const objects = uses.flatMap(({ shape, writer }) => (shape.kind === 'object' ? { ...shape, writer } : []));
    const all = objects.flatMap(({ properties, writer }) => properties.map((one) => ({ ...one, writer })));
    const fields = groupedBy(all, (one) => one.name as string).map(([field, held]) => {
      const { key, oneof, tag, results } = held[0];
      const isIn = (writers: readonly Writer[]): boolean => {
        const written = objects.filter(({ writer }) => writers.includes(writer));
        const has = (one: Property): boolean => one.name === field && one.required;
        return written.length > 0 && written.every(({ properties }) => properties.some(has));
      };
      const required = isIn(['host', 'node']);
      const comment = held.find((one) => one.comment)?.comment;
      return {
        name: field,
        key,
        ...this.fieldType(held, `${name}.${field}`, this.isWrapped(name, field, held)),
        ...(required ? { required } : isIn(['node']) && { always: true as const }),
        ...(results?.length && { results }),
        ...(oneof && { oneof }),
        ...(tag && { tag }),
        ...(comment && { comment }),
      };
    });
    const comment = objects.find((one) => one.comment)?.comment;
    return { kind: 'object', fields: this.numbered(name, fields), ...(comment && { comment }) };
  }

  /** A repeated field cannot tell an empty list from none. Where that matters, the list is a message of its own. */
  private isWrapped(owner: string, field: string, held: readonly Held[]): boolean {
    const message = this.committed[`${PACKAGE}.${owner}`];
    const before = message?.kind === 'object' ? message.fields.find(({ name }) => name === field) : undefined;
    if (EMPTY_IS_NONE.test(`${owner}.${field}`)) return false;
    const tells = ({ shape, required }: Held): boolean => !required && !(shape.kind === 'list' && shape.emptyIsAbsent);
    if ((before && !before.many) || NONE_IS_ALL.test(`${owner}.${field}`)) return true;
    return held.every(tells) || held.some((one) => one.writer === 'host' && tells(one));
  }

  private union(name: string, uses: readonly Use[]): MessageLayout {
    const all = uses.flatMap(({ shape, writer }) =>
      shape.kind === 'union' ? shape.variants.map((one) => ({ ...one, writer, oneof: shape.oneof })) : [],
    );
    const fields = groupedBy(all, (one) => one.name).map(([field, held]) => {
      const { key = field, when, oneof } = held[0];
      return { name: field, key, ...this.fieldType(held, `${name}.${field}`, true), oneof, when };
    });
    return { kind: 'union', fields: this.numbered(name, fields) };
  }

  private enum(name: string, uses: readonly Use[]): EnumLayout {
    const synonyms = name === 'Result' ? RESULT_SYNONYMS : {};
    const words = SHARED_ENUMS[name] ?? uses.flatMap(({ shape }) => (shape.kind === 'enum' ? shape.values : []));
    const values = [...new Set(words)]
      .filter((value) => !Object.values(synonyms).flat().includes(value))
      .sort()
      .map((value) => ({
        name: enumValueName(name, value),
        value,
        ...(synonyms[value] && { synonyms: synonyms[value] }),
      }));
    return { kind: 'enum', values: this.numbered(name, values) };
  }

  /** `single` is for where a repeated field may not stand. */
  private fieldType(held: readonly Held[], place: string, single: boolean): FieldType {
    const [kind, second] = new Set(held.map(({ shape }) => shape.kind));
    const types = held.flatMap(({ shape, writer }) => (shape.kind === 'known' ? { type: shape.type, writer } : []));
    // A schema may spell out a list that is a message of XnAP.
    const isListOfXnap = [kind, second].includes('list') && types[0]?.type.startsWith('xnplane.xnap.');
    if (second && !isListOfXnap) throw new Error(`${place} is both ${kind} and ${second}`);
    if (types.length > 0) return { type: oneType(types, place) };
    const within = held.flatMap(({ shape, writer }) => ('of' in shape ? { shape: shape.of, writer } : []));
    const { type } = this.fieldType(within, place, true);
    if (kind !== 'list' && kind !== 'map') return this.wrapper({ type });
    return single ? this.wrapper({ type, many: kind }) : { type, many: kind };
  }

  /** It is named for what it holds, and so is one message for every list of that type. */
  private wrapper({ type, many }: FieldType): FieldType {
    const protocol = /\.(xnap|ngap)\.v1$/.exec(packageOf(type))?.[1];
    const name = `${PACKAGE}.${protocol === 'ngap' ? 'Ngap' : ''}${pascalCase(shortName(type))}${pascalCase(many ?? 'orNone')}`;
    const field: FieldLayout = many
      ? { name: 'items', number: 1, key: 'items', type, many, required: true }
      : { name: 'value', number: 1, key: 'value', type };
    const other = this.definitions.get(name);
    if (other && (other.kind !== 'wrapper' || other.fields[0]?.type !== type))
      throw new Error(`two types would be named ${name}`);
    this.definitions.set(name, { kind: 'wrapper', fields: [field] });
    return { type: name };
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
}

export function buildLayout(roots: readonly Root[], committed: Layout): Layout {
  const builder = new LayoutBuilder(committed);
  for (const [name, uses] of namedTypes(roots, committed)) builder.add(name, uses);
  return Object.fromEntries([...builder.definitions].sort(([a], [b]) => (a < b ? -1 : 1)));
}
