/** The pcap and pcapng file formats. */
import { type ChunkReader, Unreadable } from './findings.ts';

export interface Frame {
  readonly place: string;
  /** Milliseconds since 1970. */
  readonly time?: number;
  readonly linkType: number;
  readonly bytes: Buffer;
}

export interface FrameReader {
  frame(frame: Frame): void;
}

interface Interface {
  readonly linkType: number;
  readonly ticksPerSecond: number;
  readonly offsetSeconds: number;
}

const PCAP_MAGICS = new Map([
  [0xa1b2c3d4, { ticksPerSecond: 1e6, recordHeader: 16 }],
  [0xa1b23c4d, { ticksPerSecond: 1e9, recordHeader: 16 }],
  [0xa1b2cd34, { ticksPerSecond: 1e6, recordHeader: 24 }],
]);
const BLOCK = { section: 0x0a0d0d0a, interface: 1, obsoletePacket: 2, simplePacket: 3, enhancedPacket: 6 };
const SHORTEST_BLOCK = new Map([
  [BLOCK.section, 28],
  [BLOCK.interface, 20],
  [BLOCK.obsoletePacket, 32],
  [BLOCK.simplePacket, 16],
  [BLOCK.enhancedPacket, 32],
]);
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
const OPTION = { timeResolution: 9, timeOffset: 14 };
const LARGEST_RECORD = 2 ** 24;
/** Zeros in a pcap read as an endless run of empty frames. */
const MAX_EMPTY_FRAMES = 1000;
const MAX_INTERFACES = 2 ** 16;

/** A reader for the file that begins so, if it is a capture. */
export function captureReader(head: Buffer, frames: FrameReader): ChunkReader | undefined {
  if (head.length < 4) return undefined;
  if (head.readUInt32BE(0) === BLOCK.section) return new Pcapng(frames);
  return PCAP_MAGICS.has(head.readUInt32BE(0)) || PCAP_MAGICS.has(head.readUInt32LE(0)) ? new Pcap(frames) : undefined;
}

abstract class Records implements ChunkReader {
  private readonly frames: FrameReader;
  private count = 0;
  private offset = 0;
  private emptyInARow = 0;
  /** The chunks of a large record are joined once, when the last has come. */
  private pending: Buffer[] = [];
  private lacking = 0;
  protected bytes: Buffer = Buffer.alloc(0);
  protected start = 0;
  protected littleEndian = true;

  constructor(frames: FrameReader) {
    this.frames = frames;
  }

  /** The length of the record at `start`, of which 12 bytes are there. */
  protected abstract measure(): number;
  protected abstract read(length: number): void;

  push(chunk: Buffer): void {
    this.pending.push(chunk);
    this.lacking -= chunk.length;
    if (this.lacking > 0) return;
    this.bytes = Buffer.concat([this.bytes.subarray(this.start), ...this.pending.splice(0)]);
    this.start = 0;
    while (this.start + 12 <= this.bytes.length) {
      const length = this.measure();
      if (length > LARGEST_RECORD) throw this.damaged(`a record claims ${length} bytes`);
      this.lacking = this.start + length - this.bytes.length;
      if (this.lacking > 0) return;
      this.read(length);
      this.start += length;
      this.offset += length;
    }
  }

  end(): void {
    const left = this.pending.reduce((sum, chunk) => sum + chunk.length, this.bytes.length - this.start);
    if (left > 0) throw new Unreadable(`the capture is cut off, ${this.after()}`, `byte ${this.offset + left}`);
  }

  protected u16(at: number): number {
    return this.littleEndian ? this.bytes.readUInt16LE(this.start + at) : this.bytes.readUInt16BE(this.start + at);
  }

  protected u32(at: number): number {
    return this.littleEndian ? this.bytes.readUInt32LE(this.start + at) : this.bytes.readUInt32BE(this.start + at);
  }

  protected emit(linkType: number, time: number | undefined, at: number, length: number): void {
    this.emptyInARow = length === 0 ? this.emptyInARow + 1 : 0;
    if (this.emptyInARow > MAX_EMPTY_FRAMES) throw this.damaged(`${MAX_EMPTY_FRAMES} frames in a row are empty`);
    const bytes = this.bytes.subarray(this.start + at, this.start + at + length);
    // Unlike a template, toFixed keeps millions of frame numbers out of V8's cache of number strings.
    this.frames.frame({ place: `frame ${(++this.count).toFixed(0)}`, time, linkType, bytes });
  }

  protected damaged(how: string): Unreadable {
    return new Unreadable(`the capture is damaged ${this.after()}: ${how}`, `byte ${this.offset}`);
  }

  private after(): string {
    return this.count === 0 ? 'before its first frame' : `after frame ${this.count}`;
  }
}

class Pcap extends Records {
  private file: { linkType: number; ticksPerSecond: number; recordHeader: number } | undefined;

  protected measure(): number {
    return this.file ? this.file.recordHeader + this.u32(8) : 24;
  }

  protected read(length: number): void {
    if (this.file) {
      const { linkType, ticksPerSecond, recordHeader } = this.file;
      const time = this.u32(0) * 1000 + (this.u32(4) * 1000) / ticksPerSecond;
      this.emit(linkType, time, recordHeader, length - recordHeader);
      return;
    }
    this.littleEndian = PCAP_MAGICS.has(this.bytes.readUInt32LE(0));
    const format = PCAP_MAGICS.get(this.u32(0));
    // The high bits of the link type tell of a frame check sequence, which IP's own length leaves out.
    this.file = format && { ...format, linkType: this.u32(20) & 0xffff };
  }
}

class Pcapng extends Records {
  private interfaces: Interface[] = [];

  protected measure(): number {
    const type = this.u32(0);
    if (type === BLOCK.section) {
      this.littleEndian = this.bytes.readUInt32LE(this.start + 8) === BYTE_ORDER_MAGIC;
      if (this.u32(8) !== BYTE_ORDER_MAGIC) throw this.damaged('a section has no byte order');
    }
    const length = this.u32(4);
    if (length % 4 !== 0 || length < (SHORTEST_BLOCK.get(type) ?? 12))
      throw this.damaged(`a block claims ${length} bytes`);
    return length;
  }

  protected read(length: number): void {
    if (this.u32(length - 4) !== length) throw this.damaged('the two lengths of a block differ');
    if (this.interfaces.length > MAX_INTERFACES) throw this.damaged(`it has over ${MAX_INTERFACES} interfaces`);
    const type = this.u32(0);
    if (type === BLOCK.section) this.interfaces = [];
    else if (type === BLOCK.interface) this.interfaces.push(this.describeInterface(length));
    else if (type === BLOCK.simplePacket)
      this.emit(this.interface(0).linkType, undefined, 12, Math.min(this.u32(8), length - 16));
    else if (type === BLOCK.enhancedPacket || type === BLOCK.obsoletePacket) {
      const link = this.interface(type === BLOCK.enhancedPacket ? this.u32(8) : this.u16(8));
      if (this.u32(20) > length - 32) throw this.damaged('a frame is longer than its block');
      const seconds = (this.u32(12) * 2 ** 32 + this.u32(16)) / link.ticksPerSecond + link.offsetSeconds;
      this.emit(link.linkType, seconds * 1000, 28, this.u32(20));
    }
  }

  private interface(index: number): Interface {
    const found = this.interfaces[index];
    if (found === undefined) throw this.damaged(`a frame is of interface ${index}, which is not described`);
    return found;
  }

  private describeInterface(length: number): Interface {
    let ticksPerSecond = 1e6;
    let offsetSeconds = 0;
    for (let at = 16; at + 12 <= length; at += 4 + ((this.u16(at + 2) + 3) & ~3)) {
      const value = this.bytes.subarray(this.start + at + 4, this.start + length - 4);
      if (this.u16(at) === OPTION.timeResolution) {
        const exponent = value.readUInt8(0);
        ticksPerSecond = (exponent & 0x80 ? 2 : 10) ** (exponent & 0x7f);
      } else if (this.u16(at) === OPTION.timeOffset && value.length >= 8)
        offsetSeconds = Number(this.littleEndian ? value.readBigInt64LE(0) : value.readBigInt64BE(0));
    }
    return { linkType: this.u16(8), ticksPerSecond, offsetSeconds };
  }
}
