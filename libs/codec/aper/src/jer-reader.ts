import type { Codec } from './codec.ts';
import { at, CodecError, expected, outside } from './codec-error.ts';
import { fromHex } from './hex.ts';
import { asList, asObject, type JsonObject, strayKey, withKeys } from './json-shapes.ts';
import {
  type BitsType,
  type ChoiceType,
  type ContainerType,
  CRITICALITIES,
  type Criticality,
  fixedSize,
  inlinedContainer,
  MESSAGE_KINDS,
  type OctetsType,
  resolve,
  type Schema,
  type SequenceType,
  stringForm,
  type TypeRef,
} from './schema.ts';
import { bitStringValue, type PduOf, type UnknownPdu, type WireIe } from './values.ts';

/** Turns JER (X.697) into decoded values. It checks shapes; ranges and presence are the encoder's to check. */
export class JerReader {
  private readonly schema: Schema;
  private readonly codec: Codec<JsonObject, JsonObject>;

  constructor(schema: Schema, codec: Codec<JsonObject, JsonObject>) {
    this.schema = schema;
    this.codec = codec;
  }

  pdu(json: unknown): PduOf<JsonObject> | UnknownPdu {
    const { kind, procedureCode, criticality, value } = at('PDU', () => frame(json));
    const message = this.codec.messageByCode(kind, procedureCode);
    if (message === undefined) {
      if (typeof value === 'string')
        return { type: 'Unknown', kind, procedureCode, criticality, bytes: at('PDU', () => fromHex(value)) };
      throw new CodecError(`procedure ${procedureCode} has no known ${kind}, so its value must be hex`);
    }
    const pdu = { type: message.name, ies: at(message.name, () => this.value(message.name, value)) };
    return criticality === message.procedure.criticality ? pdu : { ...pdu, criticality };
  }

  private value(ref: TypeRef, json: unknown): unknown {
    const type = resolve(this.schema, ref);
    switch (type.kind) {
      case 'uint64':
        return Number.isSafeInteger(json) ? BigInt(json as number) : json;
      case 'open':
        return fromHex(json);
      case 'octets':
        if (type.containing === undefined) return string(type, 8, json);
        // X.697 25.4 lets the contained value be given as its encoding.
        if (typeof json === 'string') return this.codec.decodeType(type.containing, fromHex(json));
        return this.value(type.containing, withKeys(json, ['containing']).containing);
      case 'bits':
        return string(type, 1, json);
      case 'list':
        return asList(json).map((item, index) => at(index, () => this.value(type.of, item)));
      case 'sequence':
        return this.sequence(type, json);
      case 'choice':
        return this.choice(type, json);
      case 'container':
        return this.container(type, json);
      default:
        return json;
    }
  }

  private sequence(type: SequenceType, json: unknown): JsonObject {
    const { unknownAdditions, ...rest } = asObject(json);
    if (unknownAdditions !== undefined && !type.extensible) throw new CodecError('has no extension marker');
    const object = withKeys(
      rest,
      type.fields.map((field) => field.name),
    );
    const value: JsonObject = {};
    for (const field of type.fields) {
      const member = object[field.name];
      if (member === undefined && field.optional) continue;
      const container = inlinedContainer(this.schema, type, field);
      if (container)
        Object.assign(
          value,
          this.container(
            container,
            at(field.name, () => asList(member)),
          ),
        );
      else value[field.key] = at(field.key, () => this.value(field.type, member));
    }
    if (unknownAdditions !== undefined) {
      value.unknownAdditions = at('unknownAdditions', () =>
        asList(unknownAdditions).map((hex) => (hex === null ? null : fromHex(hex))),
      );
    }
    return value;
  }

  private choice(type: ChoiceType, json: unknown): JsonObject {
    const members = [...type.alternatives, ...(type.additions ?? [])];
    const names = members.map((member) => member.name);
    const [entry, another] = Object.entries(asObject(json));
    if (entry === undefined || another) throw new CodecError(`needs exactly one of ${names.join(', ')}`);
    const [name, chosen] = entry;
    const member = members.find((candidate) => candidate.name === name);
    if (member === undefined) {
      const index = Number(/^unknown-(\d+)$/.exec(name)?.[1]);
      if (!type.additions || !(index >= type.additions.length)) throw strayKey(name, names);
      return { unknownAlternative: { index, bytes: at(name, () => fromHex(chosen)) } };
    }
    const container = inlinedContainer(this.schema, type, member);
    return container
      ? this.container(container, chosen)
      : { [member.key]: at(member.key, () => this.value(member.type, chosen)) };
  }

  private container(container: ContainerType, json: unknown): JsonObject {
    const valueName = container.style === 'extensions' ? 'extensionValue' : 'value';
    const value: JsonObject = {};
    const layout = (container.style === 'single' ? [json] : asList(json)).map((item): WireIe => {
      const field = withKeys(item, ['id', 'criticality', valueName]);
      const id = at('id', () => wholeNumber(field.id, 65535));
      const ie = container.ies.find((known) => known.id === id);
      const head = { id, criticality: at(ie?.key ?? `IE ${id}`, () => criticalityOf(field.criticality)) };
      if (ie === undefined) {
        if (typeof field[valueName] !== 'string')
          throw new CodecError(`IE ${head.id} is unknown here, so its value must be hex`);
        return { ...head, bytes: at(`IE ${head.id}`, () => fromHex(field[valueName])) };
      }
      return at(ie.key, () => {
        if (field[valueName] === undefined) throw new CodecError('has no value');
        const decoded = this.value(ie.type, field[valueName]);
        if (ie.key in value) return { ...head, bytes: this.codec.encodeType(ie.type, decoded) };
        value[ie.key] = decoded;
        return head;
      });
    });
    if (container.style === 'single' && layout[0]?.bytes) return { unknownIe: layout[0] };
    if (container.style === 'extensions' && layout.length === 0)
      throw new CodecError('has an empty list of extensions');
    const regular = container.ies.filter(
      (ie) => ie.key in value || (ie.presence === 'mandatory' && container.style !== 'single'),
    );
    const asSchema = (ie: WireIe, i: number): boolean =>
      ie.id === regular[i]?.id && ie.criticality === regular[i]?.criticality;
    return layout.length === regular.length && layout.every(asSchema) ? value : { ...value, ieLayout: layout };
  }
}

function frame(json: unknown): Omit<UnknownPdu, 'type' | 'bytes'> & { value: unknown } {
  const object = withKeys(json, MESSAGE_KINDS);
  const [kind, another] = MESSAGE_KINDS.filter((name) => name in object);
  if (kind === undefined || another) throw new CodecError(`needs exactly one of ${MESSAGE_KINDS.join(', ')}`);
  const { procedureCode, criticality, value } = withKeys(object[kind], ['procedureCode', 'criticality', 'value']);
  return {
    kind,
    procedureCode: at('procedureCode', () => wholeNumber(procedureCode, 255)),
    criticality: criticalityOf(criticality),
    value,
  };
}

function criticalityOf(json: unknown): Criticality {
  return at('criticality', () => {
    const criticality = CRITICALITIES.find((known) => known === json);
    if (criticality) return criticality;
    throw typeof json === 'string'
      ? new CodecError(`must be one of ${CRITICALITIES.join(', ')}`)
      : expected('a string', json);
  });
}

function wholeNumber(json: unknown, max: number): number {
  if (typeof json !== 'number' || !Number.isInteger(json) || json < 0 || json > max) throw outside(json, 0, max);
  return json;
}

function string(type: BitsType | OctetsType, unitBits: number, json: unknown): unknown {
  const form = stringForm(type);
  if (form === 'bytes') return fromHex(json);
  // A size such as (16, ...) is read either way: X.697 writers differ on whether it counts as fixed.
  const size = typeof json === 'string' && type.size?.min === type.size?.max ? type.size?.min : fixedSize(type.size);
  const { value, length } =
    size === undefined ? withKeys(json, ['value', 'length']) : { value: json, length: size * unitBits };
  const bits = { bytes: fromHex(value), length: at('length', () => wholeNumber(length, 2 ** 29)) };
  const octets = Math.ceil(bits.length / 8);
  if (bits.bytes.length !== octets)
    throw new CodecError(`${bits.length} bits need ${octets * 2} hex digits, found ${bits.bytes.length * 2}`);
  if ((bits.bytes.at(-1) ?? 0) & ((1 << (-bits.length & 7)) - 1)) {
    throw new CodecError(`has a bit set after its ${bits.length} bits, which start at the left`);
  }
  return form === 'number' ? bitStringValue(bits) : bits;
}
