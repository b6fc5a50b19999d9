/** Version 2's messages as a TypeScript host sees them: in the words of the proto, not in those that the node stores. */
import { CELL_TYPES, type EnumLayout, type FieldLayout, type Layout, type MessageLayout } from '@xnplane/protobuf';
import { contract, messageName } from '../v2/contract.ts';
import { protocolLayouts } from '../v2/protocol-layouts.ts';

/** These hold each definition under its own name, which a field's name cannot always give back. */
const ENVELOPES = ['Command', 'Finished', 'Question', 'Answer', 'Indication'].map((name) => messageName(name));

/** The name that protobuf's JSON gives a field. */
function jsonName(name: string): string {
  return name.replace(/_(.)/g, (_, first: string) => first.toUpperCase());
}

function clientField(holder: string, { when, tag, ...field }: FieldLayout): FieldLayout {
  const isText = field.type === 'plmn' || field.type === 'address' || field.type in CELL_TYPES;
  const key = ENVELOPES.includes(holder) ? field.key : jsonName(field.name);
  return { ...field, key, type: isText ? 'string' : field.type, ...(field.always && { required: true }) };
}

/** A later release may add fields and values. A field is skipped, and a value reads as `unknown-N`. */
function clientType(name: string, type: MessageLayout | EnumLayout): MessageLayout | EnumLayout {
  if (type.kind === 'enum')
    return { firstAddition: Math.max(0, ...type.values.map(({ number }) => number)) + 1, ...type };
  const kind = type.kind === 'union' ? 'object' : type.kind;
  return { ...type, kind, fields: type.fields.map((field) => clientField(name, field)), skipsUnknown: true };
}

export function clientLayout(): Layout {
  const layout = { ...protocolLayouts().layout, ...contract.layout };
  return Object.fromEntries(Object.entries(layout).map(([name, type]) => [name, clientType(name, type)]));
}
