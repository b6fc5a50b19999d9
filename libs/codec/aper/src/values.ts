import type { Criticality, MessageKind } from './schema.ts';

/** A BIT STRING of variable size. Its first bit is the highest bit of the first byte. */
export interface BitString {
  readonly bytes: Uint8Array;
  readonly length: number;
}

/** An enumerated value of a later release, by its index among the extension additions. */
export type UnknownValue = `unknown-${number}`;

/** One IE as it stood on the wire. `bytes` holds the value of an IE that is unknown, repeated or not decoded. */
export interface WireIe {
  readonly id: number;
  readonly criticality: Criticality;
  readonly bytes?: Uint8Array;
}

export interface WithIeLayout {
  /**
   * Present only where the IEs received depart from the schema: one is unknown, repeated, missing, out of order,
   * or has another criticality. The encoder follows it, so that the same bytes come out again.
   */
  readonly ieLayout?: readonly WireIe[];
}

export interface WithAdditions {
  /** Sequence extension additions of a later release; `null` stands for one that is absent. */
  readonly unknownAdditions?: readonly (Uint8Array | null)[];
}

export interface UnknownAlternative {
  readonly index: number;
  readonly bytes: Uint8Array;
}

/** A choice: exactly one of the properties is present, and testing it narrows the type. */
export type OneOf<T> = {
  [K in keyof T]: { readonly [P in K]: T[P] } & { readonly [P in Exclude<keyof T, K>]?: undefined };
}[keyof T];

/** A message of a procedure that the schema does not have. */
export interface UnknownPdu {
  readonly type: 'Unknown';
  readonly kind: MessageKind;
  readonly procedureCode: number;
  readonly criticality: Criticality;
  readonly bytes: Uint8Array;
}

export type PduOf<Messages, Name extends keyof Messages = keyof Messages> = {
  [K in Name]: {
    readonly type: K;
    readonly ies: Messages[K];
    /** Present only where the procedure's criticality on the wire is not the schema's. */
    readonly criticality?: Criticality;
  };
}[Name];

/** The low `length` bits of a number, up to 53. */
export function bitString(value: number, length: number): BitString {
  if (!Number.isSafeInteger(value) || value < 0 || value >= 2 ** length) {
    throw new RangeError(`${value} does not fit in ${length} bits`);
  }
  const bytes = new Uint8Array(Math.ceil(length / 8));
  let rest = value * 2 ** (bytes.length * 8 - length);
  for (let i = bytes.length - 1; i >= 0; i--) {
    bytes[i] = rest % 256;
    rest = Math.floor(rest / 256);
  }
  return { bytes, length };
}

/** The number that a bit string of up to 53 bits spells. */
export function bitStringValue(bits: BitString): number {
  let value = 0;
  for (const byte of bits.bytes) value = value * 256 + byte;
  return value / 2 ** (bits.bytes.length * 8 - bits.length);
}

/** Whether the bit at `index` is set, counting from 0 at the left. Bits past the end are clear. */
export function hasBit(bits: BitString, index: number): boolean {
  return index < bits.length && ((bits.bytes[index >> 3] ?? 0) & (0x80 >> (index & 7))) !== 0;
}
