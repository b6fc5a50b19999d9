import { LARGEST_PDU, pduLength, splitPdus } from './binary-pdus.ts';
import type { IsPdu } from './findings.ts';
import { GrowingBytes } from './growing-bytes.ts';
import { Dump, dumpRow, type Row, startsDump } from './hex-dump.ts';
import { hexLine, withoutComments } from './hex-line.ts';
import { guessLinkType } from './link-layers.ts';
import { WrappedLines } from './wrapped-lines.ts';

/** Wireshark's heading for a frame, and for each piece of it that it dumps again. */
const DATA_SOURCE = /^(.{1,200}) \(\d+ bytes?\):$/;
const ARRAY_START = /^[^{"]{0,200}= ?[{[]|^[{[]$/;
const ARRAY_LENGTH = /^unsigned int \w+ = \d+;$/;

/** What the blocks need from the file that they are in. */
export interface BlockOwner {
  readonly isPdu: IsPdu;
  /** A dump begins, or else other hex that is surely meant as a PDU. */
  begins(what: 'dump' | 'hex'): void;
  /** A PDU or a frame. */
  found(line: number, bytes: Buffer): void;
  problem(line: number, message: string): void;
  /** A line that is a bad PDU in a list, and commentary in a log. `report` is called only in a list. */
  doubtful(line: number, text: string, report: () => void, isHex: boolean): void;
  /** The `*` lines of a dump are about to become so many bytes. */
  unfolds(line: number, bytes: number): void;
}

function looksMeant(bytes: Buffer): boolean {
  return (bytes.length > 4 && pduLength(bytes) !== undefined) || guessLinkType(bytes) !== undefined;
}

/** Gathers the lines of one writer into dumps, arrays and wrapped PDUs. At most one of them is open at a time. */
export class HexBlocks {
  lastLine = 0;
  private readonly owner: BlockOwner;
  private readonly wrapped: WrappedLines;
  private dump: Dump | undefined;
  private array: { line: number; held: GrowingBytes } | undefined;
  private heading: 'none' | 'frame' | 'piece' = 'none';

  constructor(owner: BlockOwner) {
    this.owner = owner;
    this.wrapped = new WrappedLines(owner.isPdu, (line, bytes) => owner.found(line, bytes));
  }

  /** The line on which the open block began. */
  get openSince(): number | undefined {
    return this.dump?.line ?? this.array?.line ?? this.wrapped.firstLine;
  }

  /** About how much memory the open block takes. */
  get size(): number {
    return this.dump?.size ?? this.array?.held.length ?? this.wrapped.memory;
  }

  /** Whether it has nothing to remember for its next line. */
  get isIdle(): boolean {
    return this.openSince === undefined && this.heading === 'none';
  }

  get isInDump(): boolean {
    return this.dump !== undefined;
  }

  expects(row: Row): boolean {
    return this.dump?.expects(row) ?? false;
  }

  line(number: number, line: string): void {
    const { owner } = this;
    this.lastLine = number;
    if (this.dump?.take(line)) return;
    const row = dumpRow(line);
    const content = withoutComments(line);
    const bytes = hexLine(content);
    if (row && startsDump(row) && (typeof bytes === 'string' || !owner.isPdu(bytes))) {
      this.flush();
      owner.begins('dump');
      this.dump = new Dump(number, row);
      return;
    }
    const isMeant = typeof bytes !== 'string' && (looksMeant(bytes) || /^[0-9a-f ]{17,}$/i.test(content.slice(0, 64)));
    // Another thread may log a line in the middle of a dump.
    if (this.dump?.lacksRows && !isMeant && !DATA_SOURCE.test(content)) {
      if (typeof bytes === 'string') this.notHex(number, content, bytes);
      return;
    }
    this.endDump();
    if (this.array && this.continueArray(content)) return;
    if (typeof bytes !== 'string') {
      const add = (): void => this.wrapped.add(number, bytes);
      if (isMeant) owner.begins('hex');
      if (isMeant || this.wrapped.firstLine !== undefined) add();
      else owner.doubtful(number, content, add, true);
    } else if (ARRAY_START.test(content) && this.startArray(number, content.replace(ARRAY_START, ''))) return;
    else if (content !== '' && !ARRAY_LENGTH.test(content)) this.notHex(number, content, bytes);
  }

  /** Another writer has the next line. A dump that is plainly over need not wait for this one to write again. */
  pause(): void {
    if (this.dump?.isOver) this.endDump();
  }

  flush(): void {
    this.endDump();
    this.endArray();
    this.wrapped.flush();
  }

  private notHex(number: number, line: string, message: string): void {
    this.wrapped.flush();
    const source = DATA_SOURCE.exec(line)?.[1];
    if (source === 'Frame' || source === 'Packet') this.heading = 'frame';
    else if (source && this.heading !== 'none') this.heading = 'piece';
    this.owner.doubtful(number, line, () => this.owner.problem(number, message), false);
  }

  private startArray(number: number, rest: string): boolean {
    this.wrapped.flush();
    const first = rest.replace(/[}\]];?$/, '').trim();
    if (first !== '' && typeof hexLine(first) === 'string') return false;
    this.array = { line: number, held: new GrowingBytes() };
    return this.continueArray(rest);
  }

  private continueArray(line: string): boolean {
    const array = this.array;
    if (array === undefined) return false;
    const content = line.replace(/[}\]];?$/, '');
    const bytes = content.trim() === '' ? Buffer.alloc(0) : hexLine(content);
    const hasRoom = array.held.length < LARGEST_PDU;
    // A stray bracket in a list must not swallow the PDUs after it.
    const belongs = typeof bytes !== 'string' && hasRoom && (content !== line || !this.owner.isPdu(bytes));
    if (belongs) array.held.add(bytes);
    if (!belongs || content !== line) this.endArray();
    return belongs;
  }

  private endArray(): void {
    const { array, owner } = this;
    this.array = undefined;
    if (array === undefined) return;
    const { bytes } = array.held;
    const report = (): void =>
      bytes.length === 0 ? owner.problem(array.line, 'is not hex') : this.block(array.line, [bytes]);
    if (looksMeant(bytes)) {
      owner.begins('hex');
      report();
    } else owner.doubtful(array.line, '', report, bytes.length > 0);
  }

  private endDump(): void {
    const dump = this.dump;
    this.dump = undefined;
    if (dump === undefined) return;
    // A frame without pieces has no heading, so a heading holds for one dump only.
    const isPiece = this.heading === 'piece';
    if (isPiece) this.heading = 'frame';
    const readings = isPiece ? [] : dump.readings((bytes) => this.owner.unfolds(dump.line, bytes));
    if (typeof readings === 'string') this.owner.problem(dump.line, readings);
    else this.block(dump.line, readings);
  }

  /** A dump or an array is a frame, or PDUs back to back. */
  private block(line: number, readings: readonly Buffer[]): void {
    const { owner } = this;
    const beginsWithPdu = (bytes: Buffer): boolean => owner.isPdu(bytes.subarray(0, pduLength(bytes)));
    const makesSense = (bytes: Buffer): boolean => beginsWithPdu(bytes) || guessLinkType(bytes) !== undefined;
    const bytes = readings.length > 1 ? (readings.find(makesSense) ?? readings[0]) : readings[0];
    if (bytes === undefined) return;
    const { pdus, rest } = beginsWithPdu(bytes) ? splitPdus(bytes) : { pdus: [], rest: bytes };
    for (const part of [...pdus, rest]) if (part.length > 0) owner.found(line, part);
  }
}
