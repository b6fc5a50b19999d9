/** Protobuf's wire format. Integers are numbers throughout, where the libraries take the slow way through bigints. */
import { CodecError } from '@xnplane/aper';

export const VARINT = 0;
export const FIXED64 = 1;
export const DELIMITED = 2;

const utf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

export class WireWriter {
  buffer = Buffer.allocUnsafe(1024);
  position = 0;
  /** Where it is given, a property that cannot be written is named here, and the rest is still written. */
  readonly omitted: string[] | undefined;

  constructor(omitted?: string[]) {
    this.omitted = omitted;
  }

  integer(value: number): void {
    if (value < 0) return void this.bigInteger(BigInt.asUintN(64, BigInt(value)));
    this.reserve(8);
    let rest = value;
    for (; rest > 0x7f; rest = Math.floor(rest / 128)) this.buffer[this.position++] = (rest & 0x7f) | 0x80;
    this.buffer[this.position++] = rest;
  }

  bigInteger(value: bigint): void {
    this.reserve(10);
    let rest = value;
    for (; rest > 0x7fn; rest >>= 7n) this.buffer[this.position++] = Number(rest & 0x7fn) | 0x80;
    this.buffer[this.position++] = Number(rest);
  }

  double(value: number): void {
    this.reserve(8);
    this.position = this.buffer.writeDoubleLE(value, this.position);
  }

  bytes(value: Uint8Array): void {
    this.integer(value.length);
    this.reserve(value.length);
    this.buffer.set(value, this.position);
    this.position += value.length;
  }

  text(value: string): void {
    const start = this.begin();
    this.reserve(value.length * 3);
    this.position += this.buffer.write(value, this.position);
    this.end(start);
  }

  /** Leaves one byte for a length, which is enough for most. */
  begin(): number {
    this.reserve(1);
    return ++this.position;
  }

  end(start: number): void {
    const length = this.position - start;
    if (length < 0x80) {
      this.buffer[start - 1] = length;
      return;
    }
    const more = Math.floor((31 - Math.clz32(length)) / 7);
    this.reserve(more + 8);
    this.buffer.copyWithin(start + more, start, this.position);
    this.position = start - 1;
    this.integer(length);
    this.position += length;
  }

  finish(): Buffer {
    return this.buffer.subarray(0, this.position);
  }

  private reserve(size: number): void {
    if (this.position + size <= this.buffer.length) return;
    const larger = Buffer.allocUnsafe(2 * (this.position + size));
    larger.set(this.buffer);
    this.buffer = larger;
  }
}

export class WireReader {
  private readonly buffer: Buffer;
  private position = 0;
  private limit: number;

  constructor(bytes: Uint8Array) {
    this.buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    this.limit = bytes.length;
  }

  get done(): boolean {
    return this.position >= this.limit;
  }

  /** A signed integer that a number holds exactly. */
  integer(): number {
    const start = this.position;
    let value = 0;
    for (let scale = 1; scale < 2 ** 49; scale *= 128) {
      const byte = this.buffer[this.take(1)] as number;
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
    this.position = start;
    value = Number(BigInt.asIntN(64, this.bigInteger()));
    if (!Number.isSafeInteger(value)) throw new CodecError('is too large');
    return value;
  }

  bigInteger(): bigint {
    let value = 0n;
    for (let shift = 0n; shift < 70n; shift += 7n) {
      const byte = this.buffer[this.take(1)] as number;
      value |= BigInt(byte & 0x7f) << shift;
      if (byte < 0x80) return BigInt.asUintN(64, value);
    }
    throw new CodecError('has an integer of more than ten bytes');
  }

  double(): number {
    return this.buffer.readDoubleLE(this.take(8));
  }

  /** A copy, so that a stored value does not keep the whole batch that it came in. */
  bytes(): Uint8Array {
    return new Uint8Array(this.delimited());
  }

  text(): string {
    const bytes = this.delimited();
    try {
      return utf8.decode(bytes);
    } catch {
      throw new CodecError('is not UTF-8');
    }
  }

  skip(wireType: number): void {
    if (wireType === VARINT) this.bigInteger();
    else if (wireType === DELIMITED) this.delimited();
    else this.take(wireType === FIXED64 ? 8 : 4);
  }

  /** Reads a length, and no further than it until `leave` is given the result. */
  enter(): number {
    const outer = this.limit;
    const start = this.take(this.integer());
    this.limit = this.position;
    this.position = start;
    return outer;
  }

  leave(outer: number): void {
    this.limit = outer;
  }

  private delimited(): Buffer {
    const start = this.take(this.integer());
    return this.buffer.subarray(start, this.position);
  }

  private take(size: number): number {
    if (size < 0 || this.position + size > this.limit) throw new CodecError('is cut short');
    this.position += size;
    return this.position - size;
  }
}

/** How one type is written and read. `write` checks its value, and throws a `CodecError`. */
export interface Coder {
  readonly wireType: number;
  write(writer: WireWriter, value: unknown): void;
  read(reader: WireReader): unknown;
}
