/** The compact schema that the compiler writes: names, numbers, bounds, criticality and presence. */
export interface Schema {
  readonly protocol: string;
  /** SHA-256 of each `.asn` file that the schema was compiled from. */
  readonly sources: Readonly<Record<string, string>>;
  readonly procedures: readonly ProcedureSchema[];
  readonly types: Readonly<Record<string, Type>>;
}

export type Criticality = 'reject' | 'ignore' | 'notify';
export const CRITICALITIES: readonly Criticality[] = ['reject', 'ignore', 'notify'];

export type MessageKind = 'initiatingMessage' | 'successfulOutcome' | 'unsuccessfulOutcome';
export const MESSAGE_KINDS: readonly MessageKind[] = ['initiatingMessage', 'successfulOutcome', 'unsuccessfulOutcome'];

export interface ProcedureSchema {
  readonly name: string;
  readonly code: number;
  readonly criticality: Criticality;
  readonly initiatingMessage: string;
  readonly successfulOutcome?: string;
  readonly unsuccessfulOutcome?: string;
}

/** A type in place, or the name of one. */
export type TypeRef = Type | string;

export type Type =
  | IntegerType
  | BigIntegerType
  | EnumeratedType
  | BitsType
  | OctetsType
  | TextType
  | SequenceType
  | ChoiceType
  | ListType
  | ContainerType
  | { readonly kind: 'alias'; readonly of: string }
  | { readonly kind: 'null' | 'oid' | 'open' };

export interface Range {
  readonly min: number;
  readonly max: number;
  readonly extensible?: true;
}

export interface IntegerType extends Range {
  readonly kind: 'integer';
}

/** INTEGER (0..2^64-1), the one range that a JavaScript number cannot hold. */
export interface BigIntegerType {
  readonly kind: 'uint64';
}

export interface EnumeratedType {
  readonly kind: 'enumerated';
  readonly values: readonly string[];
  /** Present, though perhaps empty, where the type has an extension marker. */
  readonly additions?: readonly string[];
}

export interface BitsType {
  readonly kind: 'bits';
  readonly size?: Range;
}

export interface OctetsType {
  readonly kind: 'octets';
  readonly size?: Range;
  readonly containing?: string;
}

export type Alphabet = 'printable' | 'visible' | 'utf8';

export interface TextType {
  readonly kind: 'text';
  readonly alphabet: Alphabet;
  readonly size?: Range;
}

export interface Member {
  /** The ASN.1 identifier, as JER spells it. */
  readonly name: string;
  /** The property that holds it in a decoded value. */
  readonly key: string;
  readonly type: TypeRef;
  readonly optional?: true;
}

export interface SequenceType {
  readonly kind: 'sequence';
  readonly fields: readonly Member[];
  readonly extensible?: true;
}

export interface ChoiceType {
  readonly kind: 'choice';
  readonly alternatives: readonly Member[];
  /** Present, though perhaps empty, where the type has an extension marker. */
  readonly additions?: readonly Member[];
}

export interface ListType {
  readonly kind: 'list';
  readonly of: TypeRef;
  readonly size: Range;
}

export interface Ie {
  readonly id: number;
  readonly key: string;
  readonly criticality: Criticality;
  readonly presence: 'mandatory' | 'optional' | 'conditional';
  readonly type: string;
}

/** A ProtocolIE-Container, a ProtocolExtensionContainer, or the single container that extends a choice. */
export interface ContainerType {
  readonly kind: 'container';
  readonly style: 'ies' | 'extensions' | 'single';
  readonly ies: readonly Ie[];
}

export type ResolvedType = Exclude<Type, { kind: 'alias' }>;

/** Follows names and aliases to the type that they stand for. */
export function resolve(schema: Pick<Schema, 'types'>, ref: TypeRef): ResolvedType {
  const type = typeof ref === 'string' ? schema.types[ref] : ref;
  if (type === undefined) throw new Error(`the schema has no type ${String(ref)}`);
  return type.kind === 'alias' ? resolve(schema, type.of) : type;
}

/** The container whose IEs read as properties of the enclosing sequence or choice, if this member is one. */
export function inlinedContainer(
  schema: Pick<Schema, 'types'>,
  parent: SequenceType | ChoiceType,
  member: Member,
): ContainerType | undefined {
  const type = resolve(schema, member.type);
  if (type.kind !== 'container') return undefined;
  return (parent.kind === 'choice') === (type.style === 'single') ? type : undefined;
}

export function fixedSize(size: Range | undefined): number | undefined {
  return size !== undefined && size.min === size.max && !size.extensible ? size.min : undefined;
}

/** How a BIT STRING or OCTET STRING reads in TypeScript. Short ones of fixed size are identifiers, so they are numbers. */
export function stringForm(type: BitsType | OctetsType): 'number' | 'bytes' | 'bit-string' {
  const size = fixedSize(type.size);
  if (type.kind === 'octets') return size !== undefined && size <= 6 ? 'number' : 'bytes';
  if (size === undefined) return 'bit-string';
  if (size <= 48) return 'number';
  return size % 8 === 0 ? 'bytes' : 'bit-string';
}
