/**
 * A schema's types as protobuf messages. Every number follows from what 3GPP may not change between releases: a member
 * has its position, an IE has 1000 plus its id, and an enumerated value has its position.
 */
import {
  type ChoiceType,
  type ContainerType,
  CRITICALITIES,
  fixedSize,
  inlinedContainer,
  type Member,
  resolve,
  type Schema,
  type SequenceType,
  stringForm,
  type TypeRef,
} from '@xnplane/aper';
import {
  type EnumLayout,
  enumValueName,
  type FieldLayout,
  fieldName,
  integerScalar,
  type Layout,
  type MessageLayout,
  pascalCase,
} from '@xnplane/protobuf';

const FIRST_IE = 1000;
const ASN1 = 'xnplane.asn1.v1';

/** Names are spelt when they are read. That is most of the work, and a program meets few of the types. */
function field(key: string, number: number, type: string, more?: Partial<FieldLayout>): FieldLayout {
  return {
    get name() {
      return fieldName(key);
    },
    number,
    key,
    type,
    ...more,
  };
}

function enumLayout(name: string, values: readonly string[], additions?: readonly string[]): EnumLayout {
  return {
    kind: 'enum',
    values: [...values, ...(additions ?? [])].map((value, index) => ({
      get name() {
        const own = enumValueName(name, value);
        // A cause may itself be `unspecified`, which is not the same as no cause.
        return own === enumValueName(name, 'unspecified') ? `${own}_VALUE` : own;
      },
      number: index + 1,
      value,
    })),
    ...(additions && { firstAddition: values.length + 1 }),
  };
}

/** What both protocols use. */
export const ASN1_LAYOUT: Layout = {
  [`${ASN1}.Null`]: { kind: 'wrapper', fields: [] },
  [`${ASN1}.BitString`]: {
    kind: 'object',
    comment: 'The first bit is the highest bit of the first byte. The length is in bits.',
    fields: [field('bytes', 1, 'bytes'), field('length', 2, 'uint32')],
  },
  [`${ASN1}.Criticality`]: enumLayout('Criticality', CRITICALITIES),
  [`${ASN1}.WireIe`]: {
    kind: 'object',
    comment: 'One IE as it stood on the wire. It has bytes if it is unknown, repeated or not decoded.',
    fields: [field('id', 1, 'uint32'), field('criticality', 2, `${ASN1}.Criticality`), field('bytes', 3, 'bytes')],
  },
  [`${ASN1}.IeLayout`]: {
    kind: 'wrapper',
    comment: 'Present only where the IEs received depart from the schema. It lists them all, in their order.',
    fields: [field('items', 1, `${ASN1}.WireIe`, { many: 'list', required: true })],
  },
  [`${ASN1}.UnknownAddition`]: {
    kind: 'wrapper',
    comment: 'A member that a later release added to a sequence. It has no bytes if it is absent.',
    fields: [field('bytes', 1, 'bytes')],
  },
  [`${ASN1}.UnknownAlternative`]: {
    kind: 'object',
    comment: 'An alternative that a later release added to a choice.',
    fields: [field('index', 1, 'uint32'), field('bytes', 2, 'bytes')],
  },
};

const IE_LAYOUT = field('ieLayout', 900, `${ASN1}.IeLayout`);
const UNKNOWN_ADDITIONS = field('unknownAdditions', 901, `${ASN1}.UnknownAddition`, { many: 'list' });
const UNKNOWN_IE = field('unknownIe', 902, `${ASN1}.WireIe`, { oneof: 'choice' });
const UNKNOWN_ALTERNATIVE = field('unknownAlternative', 903, `${ASN1}.UnknownAlternative`, { oneof: 'choice' });

/** An IE of a change proposal. It has no id yet, so it is given a field number from 950 to 999. */
export interface ProposedIe {
  readonly holders: readonly string[];
  readonly key: string;
  readonly number: number;
  readonly type: TypeRef;
}

export type FieldType = Pick<FieldLayout, 'type' | 'many'>;

export interface EmittedProtobuf {
  readonly packageName: string;
  readonly layout: Layout;
  /** How a field holds a value of a named type. */
  fieldType(name: string): FieldType;
}

export function emitProtobuf(schema: Schema, proposed: readonly ProposedIe[] = []): EmittedProtobuf {
  const emitter = new ProtobufEmitter(schema, proposed);
  for (const name of Object.keys(schema.types)) emitter.fieldType(name, name);
  const { packageName, definitions } = emitter;
  const layout = Object.fromEntries([...definitions].sort(([a], [b]) => (a < b ? -1 : 1)));
  return { packageName, layout, fieldType: (name) => emitter.fieldType(name, name) };
}

class ProtobufEmitter {
  readonly packageName: string;
  readonly definitions = new Map<string, MessageLayout | EnumLayout>();
  private readonly origins = new Map<string, object>();
  private readonly schema: Schema;
  private readonly proposed: readonly ProposedIe[];

  constructor(schema: Schema, proposed: readonly ProposedIe[]) {
    this.schema = schema;
    this.proposed = proposed;
    this.packageName = `xnplane.${schema.protocol}.v1`;
  }

  /** `place` names a type that has no name of its own. `single` is for where protobuf allows no repeated field. */
  fieldType(ref: TypeRef, place: string, single = false): FieldType {
    if (ref === 'PLMNIdentity') return { type: 'plmn' };
    if (ref === 'TransportLayerAddress') return { type: 'address' };
    const type = typeof ref === 'string' ? this.schema.types[ref] : ref;
    if (type === undefined) throw new Error(`the schema has no type ${String(ref)}`);
    // An underscore tells two names of the schema apart, and protobuf's style has none.
    const plain = pascalCase(typeof ref === 'string' ? ref : place);
    const name = plain !== ref && plain in this.schema.types ? `${plain}Value` : plain;
    switch (type.kind) {
      case 'alias':
        return this.fieldType(type.of, name, single);
      case 'null':
        return { type: `${ASN1}.Null` };
      case 'integer':
        return { type: type.extensible ? 'int64' : integerScalar(type.min, type.max) };
      case 'uint64':
        return { type: 'counter' };
      case 'oid':
      case 'text':
        return { type: 'string' };
      case 'open':
        return { type: 'bytes' };
      case 'bits':
      case 'octets': {
        if (type.kind === 'octets' && type.containing) return this.fieldType(type.containing, name, single);
        const form = stringForm(type);
        if (form !== 'number') return { type: form === 'bytes' ? 'bytes' : `${ASN1}.BitString` };
        return { type: integerScalar(0, (type.kind === 'bits' ? 2 : 256) ** (fixedSize(type.size) ?? 0) - 1) };
      }
      case 'enumerated':
        return this.define(name, type, () => enumLayout(name, type.values, type.additions));
      case 'list': {
        const items = { type: this.fieldType(type.of, `${name}Item`, true).type, many: 'list' } as const;
        // A repeated field cannot tell an empty list from none.
        if (!single && type.size.min > 0 && !type.size.extensible) return items;
        const fields = [field('items', 1, items.type, { many: 'list', required: true })];
        return this.define(name, type, () => ({ kind: 'wrapper', fields }));
      }
      default:
        return this.define(name, type, () => ({ kind: 'object', fields: this.fields(name, type) }));
    }
  }

  private define(name: string, origin: object, make: () => MessageLayout | EnumLayout): FieldType {
    const type = `${this.packageName}.${name}`;
    const known = this.origins.get(type);
    if (known === undefined) {
      this.origins.set(type, origin);
      this.definitions.set(type, make());
    } else if (known !== origin) throw new Error(`two types would be named ${type}`);
    return { type };
  }

  private fields(name: string, type: SequenceType | ChoiceType | ContainerType): FieldLayout[] {
    if (type.kind === 'container') return [...this.ies(type), IE_LAYOUT];
    const isChoice = type.kind === 'choice';
    const members = isChoice ? [...type.alternatives, ...(type.additions ?? [])] : type.fields;
    const fields = members.flatMap((member, index) => {
      const container = inlinedContainer(this.schema, type, member);
      return container ? this.ies(container) : this.member(name, member, index + 1, isChoice);
    });
    if (members.some((member) => inlinedContainer(this.schema, type, member))) fields.push(IE_LAYOUT);
    if (isChoice ? type.additions : type.extensible) fields.push(isChoice ? UNKNOWN_ALTERNATIVE : UNKNOWN_ADDITIONS);
    for (const { holders, key, number, type: ref } of this.proposed) {
      if (!holders.includes(name)) continue;
      const held = this.fieldType(ref, `Proposed${pascalCase(key)}`);
      fields.push(field(key, number, held.type, { ...held, comment: 'From a change proposal.' }));
    }
    return fields;
  }

  private member(holder: string, { key, type, optional }: Member, number: number, isChoice: boolean): FieldLayout {
    const held = this.fieldType(type, holder + pascalCase(key), isChoice);
    if (isChoice) return field(key, number, held.type, { oneof: 'choice', ...this.note(type) });
    return field(key, number, held.type, { ...held, ...this.note(type, optional ? undefined : 'mandatory') });
  }

  private ies({ ies, style }: ContainerType): FieldLayout[] {
    const isChoice = style === 'single';
    const fields = ies.map(({ id, key, type, presence }) => {
      const held = this.fieldType(type, type, isChoice);
      const more = isChoice ? { oneof: 'choice', ...this.note(type) } : this.note(type, presence);
      return field(key, FIRST_IE + id, held.type, { ...held, ...more });
    });
    return isChoice ? [...fields, UNKNOWN_IE] : fields;
  }

  /** What ASN.1 says of a field and protobuf cannot. */
  private note(ref: TypeRef, presence = 'optional'): Pick<FieldLayout, 'comment' | 'mandatory' | 'least'> {
    const type = resolve(this.schema, ref);
    const notes = presence === 'optional' ? [] : [`${pascalCase(presence)}.`];
    const span = ({ min, max }: { min: number; max: number }): string => (min === max ? `${min}` : `${min} to ${max}`);
    if (type.kind === 'integer') notes.push(`${span(type)}.`);
    else if ('size' in type && type.size && ref !== 'PLMNIdentity' && ref !== 'TransportLayerAddress')
      notes.push(
        `${span(type.size)} ${{ list: 'items', text: 'characters', bits: 'bits', octets: 'octets' }[type.kind]}.`,
      );
    const isString = type.kind === 'octets' || type.kind === 'bits';
    const size = isString && stringForm(type) !== 'number' ? type.size?.min : undefined;
    const least =
      type.kind === 'integer'
        ? type.min
        : size && isString && type.kind === 'bits' && stringForm(type) === 'bytes'
          ? size / 8
          : size;
    return {
      ...(notes.length > 0 && { comment: notes.join(' ') }),
      ...(presence === 'mandatory' && { mandatory: true }),
      ...(least !== undefined && { least }),
    };
  }
}
