/** Protobuf messages and enums by their full names, each with the TypeScript value that it stands for. */
export type Layout = Readonly<Record<string, MessageLayout | EnumLayout>>;

/** Protobuf's own scalars, and three more: a `counter` is a bigint, and a `plmn` and an `address` are written as text. */
export const SCALARS = {
  bool: 'bool',
  uint32: 'uint32',
  int32: 'int32',
  uint64: 'uint64',
  int64: 'int64',
  double: 'double',
  string: 'string',
  bytes: 'bytes',
  counter: 'uint64',
  plmn: 'string',
  address: 'string',
} as const;

export type Scalar = keyof typeof SCALARS;

export function isScalar(type: string): type is Scalar {
  return Object.hasOwn(SCALARS, type);
}

export type ValueKind = 'string' | 'number' | 'boolean' | 'list' | 'object';

/** Every field that is no list or map has presence, so that zero is never taken for a value that was left out. */
export interface FieldLayout {
  readonly name: string;
  readonly number: number;
  /** The property that holds it in the value. Of fields that share a key and have no tag, the first that fits is written. */
  readonly key: string;
  /** A scalar, or a full name. */
  readonly type: string;
  readonly many?: 'list' | 'map';
  /** The value must have it. A list or map that is empty on the wire then reads as empty, and otherwise as absent. */
  readonly required?: true;
  /** In a message that both sides write: the node always gives it, though a host need not. */
  readonly always?: true;
  /** Of a list in an outcome: the results with which the node's own value has it even when it is empty. */
  readonly results?: readonly string[];
  readonly oneof?: string;
  /** For examples: whether ASN.1 asks for it, and its least value or size. */
  readonly mandatory?: true;
  readonly least?: number;
  /** In a union: the kind of value that this field takes, or what an object that it takes has under `key`. */
  readonly when?: ValueKind | { readonly equals: string | boolean };
  /** Among fields that share a key: what another property is where the value is this field's. */
  readonly tag?: { readonly key: string; readonly equals?: string };
  readonly comment?: string;
}

export interface MessageLayout {
  /**
   * An `object` has a property for each field. A `wrapper` stands for the value of its one field, and for null without
   * it. A `union` stands for the value of the field that is set.
   */
  readonly kind: 'object' | 'wrapper' | 'union';
  readonly fields: readonly FieldLayout[];
  /** A field that the layout lacks is then no error. */
  readonly skipsUnknown?: true;
  readonly comment?: string;
}

export interface EnumValue {
  readonly name: string;
  readonly number: number;
  readonly value: string;
  /** Other words for the same thing. They are written as this value. */
  readonly synonyms?: readonly string[];
}

export interface EnumLayout {
  readonly kind: 'enum';
  /** Without the zero, which stands for no value. */
  readonly values: readonly EnumValue[];
  /** In an extensible ASN.1 type: the number of its first addition. `unknown-N` has this number plus N. */
  readonly firstAddition?: number;
  readonly comment?: string;
}

export function packageOf(fullName: string): string {
  return fullName.slice(0, fullName.lastIndexOf('.'));
}

export function shortName(fullName: string): string {
  return fullName.slice(fullName.lastIndexOf('.') + 1);
}

/** The smallest scalar that holds a range of integers. */
export function integerScalar(min: number, max: number): Scalar {
  if (min >= 0) return max < 2 ** 32 ? 'uint32' : 'uint64';
  return min >= -(2 ** 31) && max < 2 ** 31 ? 'int32' : 'int64';
}
