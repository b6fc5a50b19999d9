import type { Codec } from './codec.ts';
import { at, CodecError } from './codec-error.ts';
import { toHex } from './hex.ts';
import type { JsonObject } from './json-shapes.ts';
import {
  type BitsType,
  type ChoiceType,
  type ContainerType,
  fixedSize,
  inlinedContainer,
  type OctetsType,
  resolve,
  type Schema,
  type SequenceType,
  type TypeRef,
} from './schema.ts';
import {
  type BitString,
  bitString,
  type PduOf,
  type UnknownAlternative,
  type UnknownPdu,
  type WireIe,
} from './values.ts';

/** Turns decoded values into JER (X.697). A 64-bit counter stays a bigint, for a lossless JSON printer. */
export class JerWriter {
  private readonly schema: Schema;
  private readonly codec: Codec<JsonObject, JsonObject>;

  constructor(schema: Schema, codec: Codec<JsonObject, JsonObject>) {
    this.schema = schema;
    this.codec = codec;
  }

  pdu(pdu: PduOf<JsonObject> | UnknownPdu): JsonObject {
    if ('bytes' in pdu) {
      return {
        [pdu.kind]: { procedureCode: pdu.procedureCode, criticality: pdu.criticality, value: toHex(pdu.bytes) },
      };
    }
    const message = this.codec.message(pdu.type);
    if (message === undefined) throw new CodecError(`${pdu.type} is not a message of this protocol`);
    const { code, criticality } = message.procedure;
    const value = at(pdu.type, () => this.value(pdu.type, pdu.ies));
    return { [message.kind]: { procedureCode: code, criticality: pdu.criticality ?? criticality, value } };
  }

  private value(ref: TypeRef, value: unknown): unknown {
    const type = resolve(this.schema, ref);
    switch (type.kind) {
      case 'open':
        return toHex(value as Uint8Array);
      case 'octets':
        return type.containing ? { containing: this.value(type.containing, value) } : string(type, 8, value);
      case 'bits':
        return string(type, 1, value);
      case 'list':
        return (value as unknown[]).map((item) => this.value(type.of, item));
      case 'sequence':
        return this.sequence(type, value as JsonObject);
      case 'choice':
        return this.choice(type, value as JsonObject);
      case 'container':
        return type.style === 'single'
          ? this.fields(type, value as JsonObject)[0]
          : this.fields(type, value as JsonObject);
      default:
        return value;
    }
  }

  private sequence(type: SequenceType, value: JsonObject): JsonObject {
    const json: JsonObject = {};
    for (const field of type.fields) {
      const container = inlinedContainer(this.schema, type, field);
      if (container) {
        const fields = this.fields(container, value);
        if (fields.length > 0 || !field.optional) json[field.name] = fields;
      } else if (value[field.key] !== undefined) json[field.name] = this.value(field.type, value[field.key]);
    }
    const additions = value.unknownAdditions as (Uint8Array | null)[] | undefined;
    if (additions) json.unknownAdditions = additions.map((bytes) => bytes && toHex(bytes));
    return json;
  }

  private choice(type: ChoiceType, value: JsonObject): JsonObject {
    for (const member of [...type.alternatives, ...(type.additions ?? [])]) {
      const container = inlinedContainer(this.schema, type, member);
      if (container) {
        const [field] = this.fields(container, value);
        if (field) return { [member.name]: field };
      } else if (value[member.key] !== undefined) return { [member.name]: this.value(member.type, value[member.key]) };
    }
    const { index, bytes } = value.unknownAlternative as UnknownAlternative;
    return { [`unknown-${index}`]: toHex(bytes) };
  }

  private fields(container: ContainerType, value: JsonObject): JsonObject[] {
    const valueName = container.style === 'extensions' ? 'extensionValue' : 'value';
    const layout: readonly WireIe[] = value.unknownIe
      ? [value.unknownIe as WireIe]
      : ((value.ieLayout as WireIe[] | undefined) ?? container.ies.filter((ie) => value[ie.key] !== undefined));
    return layout.map(({ id, criticality, bytes }) => {
      const ie = container.ies.find((known) => known.id === id);
      if (ie === undefined) return { id, criticality, [valueName]: toHex(bytes as Uint8Array) };
      const decoded = bytes ? this.codec.decodeType(ie.type, bytes) : value[ie.key];
      return { id, criticality, [valueName]: this.value(ie.type, decoded) };
    });
  }
}

function string(type: BitsType | OctetsType, unitBits: number, value: unknown): unknown {
  if (value instanceof Uint8Array) return toHex(value);
  const size = fixedSize(type.size);
  const bits = typeof value === 'number' ? bitString(value, (size as number) * unitBits) : (value as BitString);
  return size === undefined ? { value: toHex(bits.bytes), length: bits.length } : toHex(bits.bytes);
}
