import { CodecError, expected, outside, within, wrongSize } from './codec-error.ts';
import { BLOCK, Reader } from './reader.ts';
import { type Alphabet, CRITICALITIES, type Criticality } from './schema.ts';
import { bytesOfOid, bytesOfText } from './text.ts';
import type { BitString, UnknownAlternative, WireIe } from './values.ts';

/** Encodings are cut from a slab, as Node's Buffer pool does it: an ArrayBuffer for each costs more than encoding. */
const SLAB = 64 * 1024;
const UINT64_MAX = 2n ** 64n - 1n;

/**
 * Writes aligned PER (X.691) for the generated encoders, and checks each value as it goes.
 * Every byte past `pos` is zero, so bits are set with a plain OR.
 */
export class Writer {
  private buf = new Uint8Array(SLAB);
  private slab = this.buf.buffer;
  /** In bits. */
  pos = 0;

  /** Runs one encoder, and hands out what it wrote. */
  run<T>(encode: (writer: Writer, value: T) => void, value: T): Uint8Array {
    const start = this.pos >> 3;
    try {
      encode(this, value);
      if (this.pos === start * 8) this.u8(0);
    } catch (error) {
      this.buf.fill(0, start, (this.pos >> 3) + 1);
      this.pos = start * 8;
      throw error;
    }
    const end = (this.pos + 7) >> 3;
    const bytes = new Uint8Array(this.slab, start, end - start);
    this.pos = end * 8;
    // Leave room for another encoding of this size, so that a run of large ones does not grow each slab.
    if (2 * end - start + 512 > SLAB) {
      this.buf = new Uint8Array(SLAB);
      this.slab = this.buf.buffer;
      this.pos = 0;
    }
    return bytes;
  }

  /** The buffer, with room up to byte `end`. */
  private room(end: number): Uint8Array {
    return end <= this.buf.length ? this.buf : this.grow(end);
  }

  private grow(end: number): Uint8Array {
    if (end > 2 ** 26) throw new CodecError('the encoding is larger than 64 MiB');
    const larger = new Uint8Array(Math.min(end * 2, 2 ** 26));
    larger.set(this.buf);
    this.buf = larger;
    this.slab = larger.buffer;
    return larger;
  }

  /** 1 to 8 bits. */
  few(value: number, count: number): void {
    const pos = this.pos;
    const index = pos >> 3;
    const buf = this.room(index + 2);
    const shifted = value << (16 - count - (pos & 7));
    (buf[index] as number) |= shifted >> 8;
    buf[index + 1] = shifted;
    this.pos = pos + count;
  }

  /** 1 to 30 bits. */
  bits(value: number, count: number): void {
    let left = count;
    for (; left > 8; left -= 8) this.few((value >> (left - 8)) & 0xff, 8);
    this.few(value & ((1 << left) - 1), left);
  }

  u8(value: number): void {
    const index = (this.pos + 7) >> 3;
    this.room(index + 1)[index] = value;
    this.pos = index * 8 + 8;
  }

  u16(value: number): void {
    const index = (this.pos + 7) >> 3;
    const buf = this.room(index + 2);
    buf[index] = value >> 8;
    buf[index + 1] = value;
    this.pos = index * 8 + 16;
  }

  u24(value: number): void {
    const index = (this.pos + 7) >> 3;
    const buf = this.room(index + 3);
    buf[index] = value >> 16;
    buf[index + 1] = value >> 8;
    buf[index + 2] = value;
    this.pos = index * 8 + 24;
  }

  /** An aligned unsigned number of `count` bits. */
  wide(value: number, count: number): void {
    const index = (this.pos + 7) >> 3;
    const octets = (count + 7) >> 3;
    const buf = this.room(index + octets);
    const padded = value * (1 << (-count & 7));
    let word = padded >>> 0;
    for (let i = 1; i <= octets; i++) {
      if (i === 5) word = Math.floor(padded / 2 ** 32);
      buf[index + octets - i] = word;
      word >>>= 8;
    }
    this.pos = index * 8 + count;
  }

  /** X.691 11.5.7.4: the fewest octets, behind their count in `countBits`. */
  counted(value: number, countBits: number): void {
    const octets = value < 2 ** 32 ? Math.max(1, 4 - (Math.clz32(value) >> 3)) : 8 - (Math.clz32(value / 2 ** 32) >> 3);
    this.few(octets - 1, countBits);
    this.wide(value, octets * 8);
  }

  uint64(value: unknown): void {
    if (typeof value !== 'bigint') throw expected('a bigint', value);
    if (value < 0n || value > UINT64_MAX) throw outside(value, 0, UINT64_MAX);
    const octets = Math.ceil(value.toString(16).length / 2);
    this.few(octets - 1, 3);
    for (let i = octets - 1; i >= 0; i--) this.u8(Number((value >> BigInt(i * 8)) & 0xffn));
  }

  /** An integer outside the root of an extensible range, with the extension bit. */
  unbounded(value: unknown): void {
    if (!Number.isSafeInteger(value)) throw expected('an integer', value);
    const big = BigInt(value as number);
    let octets = 1;
    while (BigInt.asIntN(octets * 8, big) !== big) octets++;
    this.few(1, 1);
    this.u8(octets);
    for (let i = octets - 1; i >= 0; i--) this.u8(Number((big >> BigInt(i * 8)) & 0xffn));
  }

  /** The extension bit, then an index as a normally small number (X.691 11.6). */
  extensionIndex(index: number): void {
    if (this.int(index, 0, 0xffffff) < 64) {
      this.few(0x80 | index, 8);
      return;
    }
    const octets = 4 - (Math.clz32(index) >> 3);
    this.few(3, 2);
    this.u8(octets);
    this.wide(index, octets * 8);
  }

  /** Writes the length of the next fragment of `left` items, and gives it. `BLOCK` or more means that one follows. */
  length(left: number): number {
    if (left < 0x80) this.u8(left);
    else if (left < BLOCK) this.u16(0x8000 | left);
    else {
      const blocks = Math.min(4, Math.floor(left / BLOCK));
      this.u8(0xc0 | blocks);
      return blocks * BLOCK;
    }
    return left;
  }

  /** Aligned bytes. */
  bytes(bytes: Uint8Array): void {
    const index = (this.pos + 7) >> 3;
    const count = bytes.length;
    const buf = this.room(index + count);
    if (count > 16) buf.set(bytes, index);
    else for (let i = 0; i < count; i++) buf[index + i] = bytes[i] as number;
    this.pos = (index + count) * 8;
  }

  /** Bytes behind an unconstrained length. */
  octets(bytes: Uint8Array): void {
    for (let rest = bytes; ; ) {
      const count = this.length(rest.length);
      if (count < BLOCK) {
        this.bytes(rest);
        return;
      }
      this.bytes(rest.subarray(0, count));
      rest = rest.subarray(count);
    }
  }

  bitString({ bytes, length }: BitString): void {
    this.bytes(bytes);
    if ((length & 7) === 0) return;
    this.pos -= -length & 7;
    (this.buf[this.pos >> 3] as number) &= 0xff00 >> (length & 7);
  }

  /** A bit string of a fixed size up to 16, which is not aligned. */
  shortBitString({ bytes, length }: BitString): void {
    if (length > 8) {
      this.few(bytes[0] as number, 8);
      this.few((bytes[1] as number) >> (16 - length), length - 8);
    } else this.few((bytes[0] as number) >> (8 - length), length);
  }

  /** A bit string behind an unconstrained length. */
  longBitString({ bytes, length }: BitString): void {
    for (let done = 0; ; ) {
      const count = this.length(length - done);
      this.bitString({ bytes: bytes.subarray(done >> 3, (done + count + 7) >> 3), length: count });
      if (count < BLOCK) return;
      done += count;
    }
  }

  /** Opens an open type, with one byte kept for its length. The result goes to `close`. */
  open(): number {
    const start = ((this.pos + 7) >> 3) + 1;
    this.pos = start * 8;
    return start;
  }

  /** An IE's id and criticality, and the opening of its value. */
  ie(id: number, criticality: number): number {
    const index = (this.pos + 7) >> 3;
    const buf = this.room(index + 4);
    buf[index] = id >> 8;
    buf[index + 1] = id;
    buf[index + 2] = criticality << 6;
    this.pos = index * 8 + 32;
    return index + 4;
  }

  close(start: number): void {
    // X.691 11.1.3: a value of no bits is sent as one octet.
    const count = ((this.pos + 7) >> 3) - start || 1;
    if (count < 0x80) {
      this.room(start + count)[start - 1] = count;
      this.pos = (start + count) * 8;
    } else this.closeLong(start, count);
  }

  private closeLong(start: number, count: number): void {
    const end = start + count;
    const buf = this.room(end + 1);
    if (count >= BLOCK) {
      this.octets(this.takeBack(start - 1).subarray(1));
      return;
    }
    buf.copyWithin(start + 1, start, end);
    buf[start - 1] = 0x80 | (count >> 8);
    buf[start] = count;
    this.pos = (end + 1) * 8;
  }

  /** Removes what was written from byte `start` on, and gives it. */
  private takeBack(start: number): Uint8Array {
    const end = (this.pos + 7) >> 3;
    const taken = this.buf.slice(start, end);
    this.buf.fill(0, start, end);
    this.pos = start * 8;
    return taken;
  }

  /** Whether a layout holds IEs of its own, which keep a container present after its known IEs are gone. */
  keepsIes(layout: readonly WireIe[]): boolean {
    return this.list(layout).some((ie) => this.object(ie).bytes !== undefined);
  }

  /** Keeps two bytes for a container's count. The result goes to `closeContainer`. */
  openContainer(): number {
    this.u16(0);
    return this.pos >> 3;
  }

  closeContainer(start: number, count: number, least: number, layout: readonly WireIe[] | undefined): void {
    const total = layout === undefined ? count : this.rearrange(start, count, layout);
    const offset = this.size(total, least, 65535) - least;
    this.buf[start - 2] = offset >> 8;
    this.buf[start - 1] = offset;
  }

  /**
   * Writes the `count` IEs from byte `start` again as `layout` has them, and gives their new count.
   * An IE that the layout lacks keeps its place ahead of the IEs that the schema puts after it.
   */
  rearrange(start: number, count: number, layout: readonly WireIe[]): number {
    const reader = new Reader(this.takeBack(start), true);
    const written = Array.from({ length: count }, () => ({
      id: reader.u16(),
      criticality: reader.criticality(),
      bytes: reader.octets(),
    }));
    const placed = new Set(this.list(layout).flatMap((ie) => (this.object(ie).bytes ? [] : [ie.id])));
    const added = new Set(written.filter((ie) => !placed.has(ie.id)));
    const ies: Required<WireIe>[] = [];
    for (const { id, criticality, bytes } of layout) {
      const position = bytes ? -1 : written.findIndex((ie) => ie.id === id);
      ies.push(...written.slice(0, Math.max(position, 0)).filter((ie) => added.delete(ie)));
      const value = bytes ?? written[position]?.bytes;
      if (value) ies.push({ id, criticality, bytes: value });
    }
    ies.push(...added);
    for (const ie of ies) this.wireIe(ie);
    return ies.length;
  }

  wireIe(ie: WireIe): void {
    this.u16(this.int(this.object(ie).id, 0, 65535));
    this.criticality(ie.criticality);
    this.octets(this.asBytes(ie.bytes));
  }

  criticality(criticality: Criticality): void {
    const index = CRITICALITIES.indexOf(criticality);
    if (index < 0) throw within(this.notAmong(criticality, CRITICALITIES), 'criticality');
    this.few(index, 2);
  }

  /** An enumerated value from beyond the extension marker. */
  addition(value: unknown, root: readonly string[], additions: readonly string[]): void {
    let index = additions.indexOf(value as string);
    if (index < 0) {
      index = Number(typeof value === 'string' ? /^unknown-(\d+)$/.exec(value)?.[1] : undefined);
      if (!(index >= additions.length)) throw this.notAmong(value, [...root, ...additions]);
    }
    this.extensionIndex(index);
  }

  unknownAlternative(alternative: UnknownAlternative): void {
    this.extensionIndex(this.object(alternative).index);
    this.octets(this.asBytes(alternative.bytes));
  }

  unknownAdditions(additions: readonly (Uint8Array | null)[]): void {
    const count = this.size(this.list(additions).length, 1, BLOCK - 1);
    if (count <= 64) this.few(count - 1, 7);
    else {
      this.few(1, 1);
      this.length(count);
    }
    for (const addition of additions) this.few(addition ? 1 : 0, 1);
    for (const addition of additions) if (addition) this.octets(this.asBytes(addition));
  }

  /** A bound is checked with 32-bit arithmetic where it can be, which V8 makes nearly free. */
  int(value: number, min: number, max: number): number {
    if (typeof value !== 'number' || (value | 0) !== value || value < min || value > max) {
      throw outside(value, min, max);
    }
    return value;
  }

  large(value: number, min: number, max: number): number {
    if (!Number.isInteger(value) || value < min || value > max) throw outside(value, min, max);
    return value;
  }

  size(size: number, min: number, max: number): number {
    if (size < min || size > max) throw wrongSize(size, min, max);
    return size;
  }

  object<T>(value: T): T {
    if (typeof value !== 'object' || value === null) throw expected('an object', value);
    return value;
  }

  list<T>(value: readonly T[]): readonly T[] {
    if (!Array.isArray(value)) throw expected('a list', value);
    return value;
  }

  nothing(value: unknown): void {
    if (value !== null) throw expected('null', value);
  }

  asBytes(value: unknown): Uint8Array {
    if (!(value instanceof Uint8Array)) throw expected('bytes', value);
    return value;
  }

  asBitString(value: BitString): BitString {
    const count = this.asBytes(this.object(value).bytes).length;
    if (count !== (this.int(value.length, 0, 2 ** 29) + 7) >> 3) {
      throw new CodecError(`${count} bytes do not hold exactly ${value.length} bits`);
    }
    return value;
  }

  asText(value: unknown, alphabet: Alphabet): Uint8Array {
    return bytesOfText(value, alphabet);
  }

  oid(value: unknown): void {
    this.octets(bytesOfOid(value));
  }

  notAmong(value: unknown, allowed: readonly string[]): CodecError {
    if (typeof value !== 'string') return expected('a string', value);
    const shown = allowed.length > 12 ? [...allowed.slice(0, 12), '...'] : allowed;
    return new CodecError(`${JSON.stringify(value.slice(0, 60))} is not one of ${shown.join(', ')}`);
  }

  notOneOf(keys: readonly string[]): CodecError {
    return new CodecError(`needs exactly one of ${keys.join(', ')}`);
  }

  missing(): CodecError {
    return expected('', undefined);
  }

  within(error: unknown, place: string | number): unknown {
    return within(error, place);
  }
}
