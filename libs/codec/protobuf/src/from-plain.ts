/** Reads plain JSON, which has bytes as hex and 64-bit counters as text, as the value of a message. */
import { CodecError, fromHex } from '@xnplane/aper';
import { fieldAt } from './field-path.ts';
import type { FieldLayout, Layout } from './layout.ts';

const isObject = (json: unknown): json is Record<string, unknown> =>
  typeof json === 'object' && json !== null && !Array.isArray(json);

function mapped(json: Record<string, unknown>, change: (member: unknown, key: string) => unknown): object {
  return Object.fromEntries(Object.entries(json).map(([key, member]) => [key, change(member, key)]));
}

function held(layout: Layout, { type, many, required }: FieldLayout, json: unknown): unknown {
  if (many === undefined) return fromPlain(layout, type, json);
  if (Object.keys(json ?? {}).length === 0 && !required) throw new CodecError('would be read as no list at all');
  if (Array.isArray(json)) return json.map((item) => fromPlain(layout, type, item));
  return isObject(json) ? mapped(json, (item) => fromPlain(layout, type, item)) : json;
}

/** What is no such value is left for the converter to refuse. What protobuf would change is a `CodecError` here. */
export function fromPlain(layout: Layout, type: string, json: unknown): unknown {
  if (type === 'bytes') return typeof json === 'string' ? fromHex(json) : json;
  if (type === 'counter') return /^\d{1,20}$/.test(String(json)) ? BigInt(String(json)) : json;
  const message = layout[type === 'address' ? 'xnplane.asn1.v1.BitString' : type];
  if (message === undefined || message.kind === 'enum' || json === null) return json;
  if (message.kind !== 'object') {
    const field = fieldAt(message, json, '');
    return field ? held(layout, field, json) : json;
  }
  if (!isObject(json)) return json;
  if (message.fields.some(({ key, many, required }) => many && required && !(key in json)))
    throw new CodecError('would be read as having an empty list');
  return mapped(json, (member, key) => {
    const field = fieldAt(message, json, key);
    return field ? held(layout, field, member) : member;
  });
}
