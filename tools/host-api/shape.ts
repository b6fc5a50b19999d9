/** What a value of the host API looks like, whether a zod schema or a TypeScript type says so. */
import type { FieldType } from '@xnplane/asn1';
import type { FieldLayout, ValueKind } from '@xnplane/protobuf';

export const PACKAGE = 'xnplane.host.v2';

export interface Property {
  readonly key: string;
  readonly shape: Shape;
  readonly required: boolean;
  readonly comment?: string | undefined;
  readonly oneof?: string;
  /** Without it, the field is named for its key. */
  readonly name?: string;
  readonly tag?: FieldLayout['tag'];
  readonly results?: FieldLayout['results'];
}

export interface ObjectShape {
  readonly kind: 'object';
  /** Without it, type-names.ts finds one. */
  readonly name?: string | undefined;
  readonly properties: readonly Property[];
  readonly comment?: string | undefined;
}

export interface Variant {
  readonly name: string;
  readonly key?: string;
  readonly when: NonNullable<FieldLayout['when']>;
  readonly shape: Shape;
}

export type Shape =
  | ObjectShape
  /** A scalar, or a type of XnAP or NGAP. */
  | ({ readonly kind: 'known' } & FieldType)
  | { readonly kind: 'enum'; readonly name?: string | undefined; readonly values: readonly string[] }
  /** `emptyIsAbsent` where nothing depends on telling an empty list from none. */
  | { readonly kind: 'list'; readonly of: Shape; readonly emptyIsAbsent?: boolean }
  | { readonly kind: 'map' | 'nullable'; readonly of: Shape }
  | { readonly kind: 'union'; readonly oneof: string; readonly variants: readonly Variant[] };

export function known(type: string): Shape {
  return { kind: 'known', type };
}

function whenOf(shape: Shape): ValueKind {
  if (shape.kind === 'list' || (shape.kind === 'known' && shape.many)) return 'list';
  if (shape.kind === 'enum') return 'string';
  if (shape.kind !== 'known') return 'object';
  if (shape.type === 'string') return 'string';
  return shape.type === 'bool' ? 'boolean' : /^(u?int\d+|double)$/.test(shape.type) ? 'number' : 'object';
}

const VARIANT_NAMES = { string: 'name', number: 'number', boolean: 'flag', list: 'list', object: 'fields' };

/** One shape that holds the values of both, if there is one. */
function joined(a: Shape, b: Shape): Shape | undefined {
  if (a.kind === 'object' && b.kind === 'object' && a.name === b.name) return a.name ? a : mergedObjects([a, b]);
  if (a.kind === 'enum' && b.kind === 'enum') return { ...a, values: [...new Set([...a.values, ...b.values])] };
  if (a.kind === 'list' && b.kind === 'list') {
    const of = joined(a.of, b.of);
    return of && { kind: 'list', of };
  }
  if (JSON.stringify(a) === JSON.stringify(b)) return a;
  const when = whenOf(a);
  if (when !== whenOf(b) || [a, b].some((one) => one.kind === 'known' && one.type.includes('.'))) return undefined;
  if (when === 'string') return known('string');
  return when === 'number'
    ? known([a, b].some((one) => 'type' in one && one.type === 'double') ? 'double' : 'int64')
    : undefined;
}

/** A key that has several types stays as several properties. */
export function mergedObjects(objects: readonly ObjectShape[]): ObjectShape {
  const properties: Property[] = [];
  for (const next of objects.flatMap((object) => object.properties)) {
    const index = properties.findIndex(
      ({ key, name, shape }) => key === next.key && name === next.name && joined(shape, next.shape),
    );
    const first = properties[index];
    if (first === undefined) properties.push(next);
    else
      properties[index] = {
        ...first,
        shape: joined(first.shape, next.shape) as Shape,
        comment: first.comment ?? next.comment,
      };
  }
  const inAll = (key: string): boolean =>
    objects.every((object) => object.properties.some((one) => one.key === key && one.required));
  return { kind: 'object', properties: properties.map((one) => ({ ...one, required: inAll(one.key) })) };
}

/** Objects become one message with the fields of all. Values of different kinds become a oneof. */
export function unionOf(shapes: readonly Shape[], place: string): Shape {
  const byKind = new Map<ValueKind, Shape>();
  for (const shape of shapes) {
    const before = byKind.get(whenOf(shape));
    const both = before ? joined(before, shape) : shape;
    if (both === undefined) throw new Error(`${place} is a union that protobuf cannot tell apart`);
    byKind.set(whenOf(shape), both);
  }
  const variants = [...byKind].map(([when, shape]) => ({ name: VARIANT_NAMES[when], when, shape }));
  return variants.length === 1 && variants[0] ? variants[0].shape : { kind: 'union', oneof: 'value', variants };
}
