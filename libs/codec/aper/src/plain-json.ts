import { at } from './codec-error.ts';
import { fromHex, toHex } from './hex.ts';
import { asList, asObject, type JsonObject, strayKey, withKeys } from './json-shapes.ts';
import {
  type ChoiceType,
  type ContainerType,
  inlinedContainer,
  resolve,
  type Schema,
  type SequenceType,
  stringForm,
  type TypeRef,
} from './schema.ts';

/** Plain JSON is a decoded value as it stands, with bytes as hex and 64-bit counters as decimal strings. */
export function toPlainJson(value: unknown): unknown {
  if (typeof value === 'bigint') return String(value);
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Uint8Array) return toHex(value);
  if (Array.isArray(value)) return value.map(toPlainJson);
  return Object.fromEntries(
    Object.entries(value).flatMap(([key, member]) => (member === undefined ? [] : [[key, toPlainJson(member)]])),
  );
}

/** Reads plain JSON, or a value that is already decoded. It checks shapes and names; the encoder checks the rest. */
export function fromPlainJson(schema: Schema, ref: TypeRef, json: unknown): unknown {
  const type = resolve(schema, ref);
  switch (type.kind) {
    case 'uint64':
      return Number.isSafeInteger(json) || (typeof json === 'string' && /^\d{1,20}$/.test(json))
        ? BigInt(json as string)
        : json;
    case 'open':
      return bytes(json);
    case 'octets':
    case 'bits':
      if (type.kind === 'octets' && type.containing) return fromPlainJson(schema, type.containing, json);
      if (stringForm(type) === 'number') return json;
      return stringForm(type) === 'bytes' ? bytes(json) : withBytes(json, ['bytes', 'length']);
    case 'list':
      return asList(json).map((item, index) => at(index, () => fromPlainJson(schema, type.of, item)));
    case 'sequence':
    case 'choice':
    case 'container': {
      const types = propertyTypes(schema, type);
      const value: JsonObject = {};
      for (const [key, member] of Object.entries(asObject(json))) {
        if (member === undefined) continue;
        const memberType = types.get(key);
        const unknown = UNKNOWNS.get(key);
        if (memberType !== undefined) value[key] = at(key, () => fromPlainJson(schema, memberType, member));
        else if (unknown) value[key] = at(key, () => unknown(member));
        else throw strayKey(key, [...types.keys()]);
      }
      return value;
    }
    default:
      return json;
  }
}

const propertyCache = new WeakMap<object, ReadonlyMap<string, TypeRef>>();

/** The properties that a decoded value of the type can have, in the schema's order. */
export function propertyTypes(
  schema: Schema,
  type: SequenceType | ChoiceType | ContainerType,
): ReadonlyMap<string, TypeRef> {
  let types = propertyCache.get(type);
  if (types === undefined) {
    const members =
      type.kind === 'container'
        ? type.ies
        : (type.kind === 'sequence' ? type.fields : [...type.alternatives, ...(type.additions ?? [])]).flatMap(
            (member): readonly { key: string; type: TypeRef }[] =>
              inlinedContainer(schema, type, member)?.ies ?? [member],
          );
    types = new Map(members.map((member) => [member.key, member.type]));
    propertyCache.set(type, types);
  }
  return types;
}

const WIRE_IE = ['id', 'criticality', 'bytes'];
const UNKNOWNS = new Map<string, (json: unknown) => unknown>([
  ['ieLayout', (json) => asList(json).map((ie) => withBytes(ie, WIRE_IE))],
  ['unknownIe', (json) => withBytes(json, WIRE_IE)],
  ['unknownAlternative', (json) => withBytes(json, ['index', 'bytes'])],
  ['unknownAdditions', (json) => asList(json).map((addition) => (addition === null ? null : bytes(addition)))],
]);

function bytes(json: unknown): Uint8Array {
  return json instanceof Uint8Array ? json : fromHex(json);
}

function withBytes(json: unknown, keys: readonly string[]): JsonObject {
  const object = withKeys(json, keys);
  return object.bytes === undefined ? object : { ...object, bytes: at('bytes', () => bytes(object.bytes)) };
}
