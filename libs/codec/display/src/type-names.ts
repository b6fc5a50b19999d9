import type { Schema, TypeRef } from '@xnplane/aper';

/** The names that a type goes by: its own, and then those that it is an alias of. */
export function typeNames(schema: Schema, ref: TypeRef): string[] {
  const type = typeof ref === 'string' ? schema.types[ref] : ref;
  return [...(typeof ref === 'string' ? [ref] : []), ...(type?.kind === 'alias' ? typeNames(schema, type.of) : [])];
}
