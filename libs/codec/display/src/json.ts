/** Plain JSON from the host API. It carries no types, so its secrets are known by their names and their size. */
import { type AnyProtocol, propertyTypes, resolve, type Schema, type TypeRef } from '@xnplane/aper';
import { isSecret } from './secrets.ts';
import { printable } from './spellings.ts';
import { MASKED, type TreeNode } from './tree.ts';
import { typeNames } from './type-names.ts';

/** What the host API calls a secret, beside the names of IEs. */
const SECRET_NAME = /(key|tmsi|imeisv|nasPdu)$|^(nh|unknownAdditions)$|identityIndex/i;
const KEY = /^[0-9a-f]{64}$/i;

const namesOfSchema = new WeakMap<Schema, ReadonlySet<string>>();

/** Every property that holds a secret in any type of the schema. */
function secretProperties(schema: Schema): ReadonlySet<string> {
  const known = namesOfSchema.get(schema);
  if (known) return known;
  const found = new Set<string>();
  const visit = (key: string, ref: TypeRef, parent: string): void => {
    const type = resolve(schema, ref);
    if (isSecret(typeof ref === 'string' ? typeNames(schema, ref) : [`${parent}.${key}`], type)) found.add(key);
    else if (typeof ref !== 'string') visitMembers(key, ref);
  };
  const visitMembers = (name: string, ref: TypeRef): void => {
    const type = resolve(schema, ref);
    if (type.kind === 'list') visit(name, type.of, '');
    if (type.kind === 'sequence' || type.kind === 'choice' || type.kind === 'container')
      for (const [key, member] of propertyTypes(schema, type)) visit(key, member, name);
  };
  for (const name of Object.keys(schema.types)) visitMembers(name, name);
  namesOfSchema.set(schema, found);
  return found;
}

/** Masks what `pduTree` masks, and rather too much than too little: any 32 bytes are taken for a key. */
export function maskedJson(protocols: readonly AnyProtocol[], json: unknown): unknown {
  const properties = protocols.map(({ schema }) => secretProperties(schema));
  const isSecretIn = (parent: object, key: string): boolean =>
    // Bytes without the length of a bit string were not decoded, and could be anything.
    (key === 'bytes' && !('length' in parent)) || SECRET_NAME.test(key) || properties.some((names) => names.has(key));
  const mask = (value: unknown): unknown => {
    if (typeof value === 'string' && KEY.test(value)) return MASKED;
    if (typeof value !== 'object' || value === null) return value;
    if (Array.isArray(value)) return value.map(mask);
    return Object.fromEntries(
      Object.entries(value).map(([key, member]) => [key, isSecretIn(value, key) ? MASKED : mask(member)]),
    );
  };
  return mask(json);
}

export function jsonTree(label: string, json: unknown): TreeNode {
  if (typeof json !== 'object' || json === null) return { label, value: printable(String(json)) };
  const labelOf = (key: string): string => (Array.isArray(json) ? `[${key}]` : printable(key));
  return { label, children: Object.entries(json).map(([key, member]) => jsonTree(labelOf(key), member)) };
}

/** One line of JSON, which is safe on a terminal too. */
export function jsonLine(json: unknown): string {
  const escaped = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(json).replace(/[^ -~]/g, escaped);
}
