import type { Line } from '@xnplane/text';
import { LARGEST_PDU, pduLength, splitPdus } from './binary-pdus.ts';
import type { FrameReader } from './capture-file.ts';
import { type IsPdu, type Report, Unreadable } from './findings.ts';
import { Dump, dumpRow, startsDump } from './hex-dump.ts';
import { hexLine, withoutComments } from './hex-line.ts';
import { guessLinkType } from './link-layers.ts';
import { WrappedLines } from './wrapped-lines.ts';

/** Wireshark's heading for a frame, and for each piece of it that it dumps again. */
const DATA_SOURCE = /^(.{1,200}) \(\d+ bytes?\):$/;
const ARRAY_START = /^[^{"]{0,200}= ?[{[]|^[{[]$/;
const ARRAY_LENGTH = /^unsigned int \w+ = \d+;$/;
const MAX_PROSE = 10_000;

/** Reads text that holds hex in any form: a PDU a line, wrapped lines, dumps and arrays. Each may be a whole frame. */
export class HexText {
  private readonly report: Report;
  private readonly frames: FrameReader;
  private readonly isPdu: IsPdu;
  private readonly wrapped: WrappedLines;
  private dump: Dump | undefined;
  private array: { line: number; parts: Buffer[]; size: number } | undefined;
  /** Lines that are not hex are bad PDUs in a list, and commentary between dumps. They wait until that is known. */
  private form: 'unknown' | 'list' | 'dumps' = 'unknown';
  private prose: { line: number; message: string }[] = [];
  private unprintable = false;
  private source: 'none' | 'frame' | 'piece' = 'none';

  constructor(report: Report, frames: FrameReader, isPdu: IsPdu) {
    this.report = report;
    this.frames = frames;
    this.isPdu = isPdu;
    this.wrapped = new WrappedLines(isPdu, (line, bytes) => this.one(line, bytes));
  }

  line({ number, text }: Line): void {
    if (text === undefined) {
      this.flush();
      this.problem(number, 'is too long');
      return;
    }
    const line = text.trim();
    if (line === '' || this.dump?.take(line)) return;
    this.endDump();
    if (this.array && this.continueArray(withoutComments(line))) return;
    const row = dumpRow(line);
    const content = withoutComments(line);
    const bytes = hexLine(content);
    if (row && startsDump(row) && (typeof bytes === 'string' || !this.isPdu(bytes))) {
      this.flush();
      if (this.form === 'unknown') this.form = 'dumps';
      this.prose = [];
      this.dump = new Dump(number, row);
    } else if (typeof bytes !== 'string') {
      this.reportProse();
      this.wrapped.add(number, bytes);
    } else if (ARRAY_START.test(content)) {
      this.flush();
      this.reportProse();
      this.array = { line: number, parts: [], size: 0 };
      if (!this.continueArray(content.replace(ARRAY_START, ''))) this.problem(number, bytes);
    } else if (content !== '' && !ARRAY_LENGTH.test(content)) this.notHex(number, content, bytes);
  }

  end(): void {
    this.flush();
    this.reportProse(true);
  }

  private notHex(number: number, line: string, message: string): void {
    this.wrapped.flush();
    const source = DATA_SOURCE.exec(line)?.[1];
    if (source === 'Frame' || source === 'Packet') this.source = 'frame';
    else if (source && this.source !== 'none') this.source = 'piece';
    if (this.form === 'unknown') {
      this.unprintable ||= line.includes('\0') || line.includes('\ufffd');
      if (this.prose.push({ line: number, message }) >= MAX_PROSE) this.reportProse(true);
    } else if (this.form === 'list' || /^[0-9a-f]{17}/i.test(line)) this.problem(number, message);
  }

  private reportProse(withoutHex = false): void {
    if (this.form !== 'unknown') return;
    if (withoutHex && this.unprintable) throw new Unreadable('is not hex, a raw PDU, a pcap or a pcapng');
    this.form = 'list';
    for (const { line, message } of this.prose) this.problem(line, message);
    this.prose = [];
  }

  private continueArray(line: string): boolean {
    const array = this.array;
    if (array === undefined) return false;
    const content = line.replace(/[}\]];?$/, '');
    const bytes = content.trim() === '' ? Buffer.alloc(0) : hexLine(content);
    // A stray bracket in a list must not swallow the PDUs after it.
    const belongs = typeof bytes !== 'string' && array.size < LARGEST_PDU && (content !== line || !this.isPdu(bytes));
    if (belongs) {
      array.parts.push(bytes);
      array.size += bytes.length;
    }
    if (!belongs || content !== line) this.endArray();
    return belongs;
  }

  private endArray(): void {
    const array = this.array;
    this.array = undefined;
    if (array?.size === 0) this.problem(array.line, 'is not hex');
    else if (array) this.block(array.line, [Buffer.concat(array.parts)]);
  }

  private endDump(): void {
    const dump = this.dump;
    this.dump = undefined;
    if (dump === undefined) return;
    // A frame without pieces has no heading, so a heading holds for one dump only.
    const isPiece = this.source === 'piece';
    if (isPiece) this.source = 'frame';
    const readings = isPiece ? [] : dump.readings();
    if (typeof readings === 'string') this.problem(dump.line, readings);
    else this.block(dump.line, readings);
  }

  private flush(): void {
    this.endDump();
    this.endArray();
    this.wrapped.flush();
  }

  /** A dump or an array is a frame, or PDUs back to back. */
  private block(line: number, readings: readonly Buffer[]): void {
    const makesSense = (bytes: Buffer): boolean =>
      this.isPdu(bytes.subarray(0, pduLength(bytes))) || guessLinkType(bytes) !== undefined;
    const bytes = readings.length > 1 ? (readings.find(makesSense) ?? readings[0]) : readings[0];
    if (bytes === undefined) return;
    const { pdus, rest } = splitPdus(bytes);
    const several = pdus[0] !== undefined && pdus[0].length < bytes.length && this.isPdu(pdus[0]);
    for (const part of several ? [...pdus, rest] : [bytes]) if (part.length > 0) this.one(line, part);
  }

  private one(line: number, bytes: Buffer): void {
    const place = `line ${line}`;
    const linkType = guessLinkType(bytes);
    if (linkType === undefined || this.isPdu(bytes)) this.report({ kind: 'pdu', place, bytes });
    else this.frames.frame({ place, linkType, bytes });
  }

  private problem(line: number, message: string): void {
    this.report({ kind: 'problem', place: `line ${line}`, message });
  }
}
