import { CodecError, outside, within, wrongSize } from './codec-error.ts';
import { type Alphabet, CRITICALITIES, type Criticality } from './schema.ts';
import { oidOf, textOf } from './text.ts';
import type { BitString, UnknownAlternative, WireIe } from './values.ts';

/** X.691 11.9.3.8: lengths from here up are sent in fragments of one to four such blocks. */
export const BLOCK = 16384;
/** V8 keeps a typed array up to this size on its heap, where a copy costs less than a view. */
const SMALL = 64;

interface Outer {
  readonly buf: Uint8Array;
  readonly pos: number;
  readonly end: number;
}

/** Reads aligned PER (X.691) for the generated decoders. Every read checks its bounds before it allocates. */
export class Reader {
  buf: Uint8Array;
  /** In bits, as is `end`. */
  pos = 0;
  /** The end of the innermost open type. */
  end: number;
  /** Set once anything is unknown to the schema or departs from it. */
  irregular = false;
  /** Whether a missing IE of criticality reject is left for the caller to judge. */
  readonly lenient: boolean;
  /** How many more IEs may be passed over because their values do not decode. */
  tolerance = 0;
  /** Where to go on after each open type that was put together from fragments. */
  private outer: Outer[] | undefined = undefined;

  constructor(buf: Uint8Array, lenient: boolean) {
    this.buf = buf;
    this.end = buf.length * 8;
    this.lenient = lenient;
  }

  bit(): number {
    const pos = this.pos;
    if (pos >= this.end) throw truncated();
    this.pos = pos + 1;
    return ((this.buf[pos >> 3] as number) >> (7 - (pos & 7))) & 1;
  }

  /** 1 to 8 bits. */
  few(count: number): number {
    const pos = this.pos;
    const next = pos + count;
    if (next > this.end) throw truncated();
    this.pos = next;
    const buf = this.buf;
    // The first and the last byte may be the same one.
    return ((((buf[pos >> 3] as number) << 8) | (buf[(next - 1) >> 3] as number)) >> (-next & 7)) & ((1 << count) - 1);
  }

  /** 1 to 30 bits. */
  bits(count: number): number {
    let value = 0;
    let left = count;
    for (; left > 8; left -= 8) value = (value << 8) | this.few(8);
    return (value << left) | this.few(left);
  }

  /** Aligns, passes over `count` bits, and gives the index of their first byte. */
  private span(count: number): number {
    const index = (this.pos + 7) >> 3;
    const next = index * 8 + count;
    if (next > this.end) throw truncated();
    this.pos = next;
    return index;
  }

  u8(): number {
    return this.buf[this.span(8)] as number;
  }

  u16(): number {
    const index = this.span(16);
    return ((this.buf[index] as number) << 8) | (this.buf[index + 1] as number);
  }

  u24(): number {
    const index = this.span(24);
    const buf = this.buf;
    return ((buf[index] as number) << 16) | ((buf[index + 1] as number) << 8) | (buf[index + 2] as number);
  }

  /** An aligned unsigned number of `count` bits. */
  wide(count: number): number {
    const buf = this.buf;
    let index = this.span(count);
    let value = 0;
    let left = count;
    for (; left >= 8; left -= 8) value = value * 256 + (buf[index++] as number);
    return left === 0 ? value : value * (1 << left) + ((buf[index] as number) >> (8 - left));
  }

  uint64(): bigint {
    const octets = this.few(3) + 1;
    if (octets <= 6) return BigInt(this.wide(octets * 8));
    return (BigInt(this.wide(octets * 8 - 32)) << 32n) | BigInt(this.wide(32));
  }

  /** An integer outside the root of an extensible range: two's complement, with a length. */
  unbounded(): number {
    const octets = this.length();
    if (octets < 1 || octets > 7) throw new CodecError(`an integer of ${octets} octets is not supported`);
    let value = (this.u8() << 24) >> 24;
    for (let i = 1; i < octets; i++) value = value * 256 + this.u8();
    if (!Number.isSafeInteger(value)) throw new CodecError('an integer beyond 53 bits is not supported');
    return value;
  }

  /** X.691 11.6: a normally small number. */
  small(): number {
    if (this.bit() === 0) return this.few(6);
    const octets = this.length();
    if (octets < 1 || octets > 3) throw new CodecError(`an index of ${octets} octets is not supported`);
    return this.wide(octets * 8);
  }

  /** X.691 11.9.3.5 to 8. A result of `BLOCK` or more is a fragment, and another length follows it. */
  length(): number {
    const first = this.u8();
    if (first < 0x80) return first;
    if (first < 0xc0) return ((first & 0x3f) << 8) | this.u8();
    if (first === 0xc0 || first > 0xc4) throw new CodecError('has an invalid length');
    return (first & 7) * BLOCK;
  }

  /** Aligned bytes. More than 64 of them come as a view of the input. */
  bytes(count: number): Uint8Array {
    const start = this.span(count * 8);
    const buf = this.buf;
    if (count > SMALL) return new Uint8Array(buf.buffer, buf.byteOffset + start, count);
    const copy = new Uint8Array(count);
    for (let i = 0; i < count; i++) copy[i] = buf[start + i] as number;
    return copy;
  }

  /** Bytes behind an unconstrained length. */
  octets(): Uint8Array {
    const count = this.length();
    return count < BLOCK ? this.bytes(count) : this.fragments(count, 8).bytes;
  }

  bitString(length: number): BitString {
    const count = (length + 7) >> 3;
    const start = this.span(length);
    const buf = this.buf;
    const bytes = new Uint8Array(count);
    for (let i = 0; i < count; i++) bytes[i] = buf[start + i] as number;
    if (length & 7) (bytes[count - 1] as number) &= 0xff00 >> (length & 7);
    return { bytes, length };
  }

  /** A bit string of a fixed size up to 16, which is not aligned. */
  shortBitString(length: number): BitString {
    const bytes = new Uint8Array((length + 7) >> 3);
    if (length > 8) {
      bytes[0] = this.few(8);
      bytes[1] = this.few(length - 8) << (16 - length);
    } else bytes[0] = this.few(length) << (8 - length);
    return { bytes, length };
  }

  /** A bit string behind an unconstrained length. */
  longBitString(): BitString {
    const length = this.length();
    return length < BLOCK ? this.bitString(length) : this.fragments(length, 1);
  }

  private fragments(first: number, unitBits: number): BitString {
    const parts: Uint8Array[] = [];
    let length = 0;
    for (let count = first; ; count = this.length()) {
      parts.push(unitBits === 8 ? this.bytes(count) : this.bitString(count).bytes);
      length += count * unitBits;
      if (count < BLOCK) break;
    }
    const bytes = new Uint8Array(Math.ceil(length / 8));
    let offset = 0;
    for (const part of parts) {
      bytes.set(part, offset);
      offset += part.length;
    }
    return { bytes, length };
  }

  text(bytes: Uint8Array, alphabet: Alphabet): string {
    return textOf(bytes, alphabet);
  }

  oid(): string {
    return oidOf(this.octets());
  }

  /** Steps into an open type. The result goes to `leave`. */
  enter(): number {
    const count = this.length();
    if (count >= BLOCK) return this.enterFragments(count);
    const outer = this.end;
    const end = this.pos + count * 8;
    if (end > outer) throw truncated();
    this.end = end;
    return outer;
  }

  private enterFragments(first: number): number {
    const { bytes, length } = this.fragments(first, 8);
    this.outer ??= [];
    this.outer.push({ buf: this.buf, pos: this.pos, end: this.end });
    this.buf = bytes;
    this.pos = 0;
    this.end = length;
    return -1;
  }

  leave(outer: number): void {
    // A value of no bits at all is sent as one octet (X.691 11.1.3), so exactly 8 spare bits can be right.
    if (this.end - this.pos >= 8) this.checkEmptyValue();
    if (outer >= 0) {
      this.pos = this.end;
      this.end = outer;
    } else Object.assign(this, this.outer?.pop());
  }

  private checkEmptyValue(): void {
    const spare = (this.end - this.pos) >> 3;
    const index = this.pos >> 3;
    if (spare === 1 && this.buf[index] === 0 && this.buf[index - 1] === 1) return;
    throw new CodecError(`has ${spare} octet${spare === 1 ? '' : 's'} too many`);
  }

  criticality(): Criticality {
    const criticality = CRITICALITIES[this.few(2)];
    if (criticality === undefined) throw new CodecError('has an invalid criticality');
    return criticality;
  }

  /** An enumerated value from beyond the extension marker. */
  addition(known: readonly string[]): string {
    const index = this.small();
    if (index < known.length) return known[index] as string;
    this.irregular = true;
    return `unknown-${index}`;
  }

  unknownAlternative(index: number): { unknownAlternative: UnknownAlternative } {
    this.irregular = true;
    return { unknownAlternative: { index, bytes: this.octets() } };
  }

  /** X.691 19.7 to 19.9: the bitmap of a sequence's extension additions, then each as an open type. */
  unknownAdditions(): (Uint8Array | null)[] {
    const count = this.bit() === 0 ? this.few(6) + 1 : this.length();
    if (count < 1 || count >= BLOCK) throw new CodecError(`claims ${count} extension additions`);
    const present: number[] = [];
    for (let i = 0; i < count; i++) present.push(this.bit());
    return present.map((bit) => (bit ? this.octets() : null));
  }

  /**
   * After `error` within the value of an IE, goes back to the IE's length and gives its bytes. If that length is itself
   * at fault this throws, so the fault falls to the IE around this one, or to the PDU.
   */
  undecoded(error: unknown, buf: Uint8Array, pos: number, end: number): Uint8Array {
    if (this.tolerance === 0 || !(error instanceof CodecError)) throw error;
    this.tolerance--;
    this.irregular = true;
    while (this.buf !== buf) Object.assign(this, this.outer?.pop());
    this.pos = pos;
    this.end = end;
    return this.octets();
  }

  /** Reads an irregular container again from `start`, and notes how its IEs stood. */
  layout(start: number, count: number, known: readonly number[], undecoded: readonly number[] = []): WireIe[] {
    this.irregular = true;
    this.pos = start;
    const unseen = new Set(known);
    for (const id of undecoded) unseen.delete(id);
    const layout: WireIe[] = [];
    for (let i = 0; i < count; i++) {
      const id = this.u16();
      const criticality = this.criticality();
      const bytes = this.octets();
      layout.push(unseen.delete(id) ? { id, criticality } : { id, criticality, bytes });
    }
    return layout;
  }

  /** The types promise the mandatory IEs of criticality reject, so a strict reader insists on them. */
  require(value: Record<string, unknown>, keys: readonly string[]): void {
    if (this.lenient) return;
    const missing = keys.find((key) => value[key] === undefined);
    if (missing !== undefined) throw within(new CodecError('is missing'), missing);
  }

  inRange(value: number, min: number, max: number): number {
    if (value > max) throw outside(value, min, max);
    return value;
  }

  inSize(size: number, min: number, max: number): number {
    if (size > max || size < min) throw wrongSize(size, min, max);
    return size;
  }

  noSuch(what: string, index: number): never {
    throw new CodecError(`has no ${what} number ${index}`);
  }

  within(error: unknown, place: string | number): unknown {
    return within(error, place);
  }
}

function truncated(): CodecError {
  return new CodecError('the bytes end too early');
}
