import type { Line } from '@xnplane/text';
import { beginsLikePdu } from './binary-pdus.ts';
import type { FrameReader } from './capture-file.ts';
import { embeddedPdus, embeddedRows } from './embedded-hex.ts';
import { type IsPdu, type Report, Unreadable } from './findings.ts';
import { type BlockOwner, HexBlocks } from './hex-blocks.ts';
import { dumpRow, isFirstRow, type Row } from './hex-dump.ts';
import { hexLine } from './hex-line.ts';
import { guessLinkType } from './link-layers.ts';
import { type LogLine, withoutPrefix, writerOf } from './log-prefix.ts';

/** After this many lines without a PDU, the file is taken for a log. */
const MAX_DOUBTFUL = 10_000;
const MAX_WRITERS = 64;
/** A writer's open block is ended once this many lines of other writers have passed. */
const MAX_PAUSE = 10_000;
/** Of all open blocks together, and of all that the `*` lines of dumps stand for beyond the file's own size. */
const MAX_BYTES = 2 ** 24;

/**
 * Reads text that holds hex in any form: a PDU a line, wrapped lines, dumps and arrays. Each may be a whole frame.
 * The text is either a list, in which every line should be a PDU, or a log, in which other lines are passed over.
 */
export class HexText implements BlockOwner {
  readonly isPdu: IsPdu;
  private readonly report: Report;
  private readonly frames: FrameReader;
  private form: 'unknown' | 'list' | 'log' = 'unknown';
  /** The doubtful lines that wait until the form is known. */
  private undecided: { report: () => void; isHex: boolean }[] = [];
  private unprintable = false;
  private isEmpty = true;
  private current: LogLine = { writer: '', text: '', isLogged: false };
  private readonly writers = new Map<string, HexBlocks>();
  /** Findings that wait for a block which began on an earlier line, so that all come out in the file's order. */
  private waiting: { line: number; size: number; report: () => void }[] = [];
  private waitingSize = 0;
  private unfoldable = MAX_BYTES;

  constructor(report: Report, frames: FrameReader, isPdu: IsPdu) {
    this.report = report;
    this.frames = frames;
    this.isPdu = isPdu;
    this.writers.set('', new HexBlocks(this));
  }

  line({ number, text }: Line): void {
    if (text === '') return;
    if (text === undefined) {
      this.flush();
      this.problem(number, 'is too long');
    } else {
      this.unfoldable += text.length;
      const line = this.routed(withoutPrefix(text));
      if (line.writer !== this.current.writer) this.writers.get(this.current.writer)?.pause();
      this.current = line;
      if (line.isLogged && this.form === 'unknown') this.becomeLog();
      const blocks = this.writers.get(line.writer) ?? new HexBlocks(this);
      this.writers.set(line.writer, blocks);
      if (line.text !== '') blocks.line(number, line.text);
    }
    this.release(number);
  }

  end(): void {
    this.flush();
    if (this.form === 'unknown') this.settleWithoutPdu('list');
    this.flush();
    this.release(0);
    if (this.form === 'log' && this.isEmpty) this.report({ kind: 'problem', message: 'has no hex and no dump' });
  }

  begins(what: 'dump' | 'hex'): void {
    if (what === 'dump' || (this.form === 'unknown' && this.current.writer !== '')) this.becomeLog();
    else if (this.form === 'unknown') this.becomeList();
  }

  found(line: number, bytes: Buffer): void {
    this.enqueue(line, bytes.length, () => {
      const place = `line ${line}`;
      const linkType = guessLinkType(bytes);
      if (linkType === undefined || this.isPdu(bytes)) this.report({ kind: 'pdu', place, bytes });
      else this.frames.frame({ place, linkType, bytes });
    });
  }

  problem(line: number, message: string): void {
    this.enqueue(line, 0, () => this.report({ kind: 'problem', place: `line ${line}`, message }));
  }

  doubtful(line: number, text: string, report: () => void, isHex: boolean): void {
    const isInLog = this.form === 'log' || this.current.isLogged;
    const beginsWithHex = /^[0-9a-f]{17}/i.test(text);
    const pdus = isHex || (beginsWithHex && !isInLog) ? [] : embeddedPdus(text);
    if (pdus.length > 0) {
      if (this.form === 'unknown') this.becomeLog();
      for (const bytes of pdus) this.found(line, bytes);
    } else if (isInLog) {
      if (beginsWithHex && !/\s/.test(text)) report();
    } else if (this.form === 'list') report();
    else {
      this.unprintable ||= text.includes('\0') || text.includes('\ufffd');
      if (this.undecided.push({ report, isHex }) < MAX_DOUBTFUL) return;
      this.settleWithoutPdu(this.undecided.filter((held) => held.isHex).length > MAX_DOUBTFUL / 2 ? 'list' : 'log');
    }
  }

  unfolds(line: number, bytes: number): void {
    this.unfoldable -= bytes;
    if (this.unfoldable < 0)
      throw new Unreadable('the * lines of the dumps stand for too much, so the rest is not read', `line ${line}`);
  }

  /** Finds a row of a dump behind a prefix of an unknown form, and the dump that a row continues. */
  private routed(line: LogLine): LogLine {
    const whole = dumpRow(line.text);
    if (whole?.groups.length) return { ...line, writer: this.writerFor(whole, line.writer) ?? line.writer };
    for (const { index, row } of embeddedRows(line.text)) {
      const own = line.writer + writerOf(line.text.slice(0, index));
      const writer = isFirstRow(row) ? this.starting(row, line.text, own) : this.writerFor(row, own);
      if (writer !== undefined) return { writer, text: line.text.slice(index), isLogged: true };
    }
    return line;
  }

  /** Zeros within a line of hex, and numbers in a sentence, do not start a dump. */
  private starting({ groups }: Row, text: string, writer: string): string | undefined {
    const bytes = Buffer.from(groups.join(''), 'hex');
    const asHex = hexLine(text);
    if (typeof asHex !== 'string' && !/:\s/.test(text)) return undefined;
    return beginsLikePdu(bytes) || bytes.length === 16 ? writer : undefined;
  }

  /** A prefix may hold a counter, or stand only before the first row. Then the row's offset says whose it is. */
  private writerFor(row: Row, own: string): string | undefined {
    if (isFirstRow(row) || this.writers.get(own)?.isInDump) return own;
    return [...this.writers].findLast(([, blocks]) => blocks.expects(row))?.[0];
  }

  private settleWithoutPdu(form: 'list' | 'log'): void {
    if (this.unprintable) throw new Unreadable('is not hex, a raw PDU, a pcap or a pcapng');
    if (form === 'list') this.becomeList();
    else this.becomeLog();
  }

  private becomeList(): void {
    this.form = 'list';
    for (const { report } of this.undecided.splice(0)) report();
  }

  private becomeLog(): void {
    this.form = 'log';
    this.undecided = [];
  }

  private flush(): void {
    for (const blocks of this.writers.values()) blocks.flush();
  }

  private enqueue(line: number, size: number, report: () => void): void {
    this.isEmpty = false;
    this.waitingSize += size;
    this.waiting.splice(this.waiting.findLastIndex((held) => held.line <= line) + 1, 0, { line, size, report });
  }

  /** Keeps what is held within its bounds, and reports the findings that no open block comes before. */
  private release(now: number): void {
    let oldest = Number.POSITIVE_INFINITY;
    let size = 0;
    const isCrowded = this.waitingSize > MAX_BYTES || this.waiting.length > MAX_PAUSE;
    for (const [writer, blocks] of this.writers) {
      const mustGo =
        writer !== this.current.writer && (this.writers.size > MAX_WRITERS || now - blocks.lastLine > MAX_PAUSE);
      if (mustGo) blocks.flush();
      if (writer !== '' && (mustGo || blocks.isIdle)) this.writers.delete(writer);
      oldest = Math.min(oldest, blocks.openSince ?? oldest);
      size += blocks.size;
    }
    const later = isCrowded ? -1 : this.waiting.findIndex((held) => held.line > oldest);
    for (const held of this.waiting.splice(0, later < 0 ? this.waiting.length : later)) {
      this.waitingSize -= held.size;
      held.report();
    }
    if (size > MAX_BYTES)
      throw new Unreadable('this hex is too large, so the rest is not read; give the file itself', `line ${oldest}`);
  }
}
