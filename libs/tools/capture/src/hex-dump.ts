/** Dumps with an offset on each line, as Wireshark, tcpdump, xxd, hexdump and od write them. */
import { LARGEST_PDU, pduLength } from './binary-pdus.ts';
import { GrowingBytes } from './growing-bytes.ts';

export interface Row {
  readonly offset: string;
  readonly groups: readonly string[];
  /** Whether a colon or a wide gap sets the offset apart. */
  readonly apart: boolean;
}

const ROW = /^(?:0x)?([0-9a-f]{4,16})(?:(:\s+|\s+)(.*))?$/i;
const isZero = (offset: string): boolean => /^0+$/.test(offset);
const letters = (text: string): string => [...text.replace(/[^0-9a-z]/gi, '')].sort().join('');

/** Reads a line as a row. One with no groups gives the length, at the end of a dump. */
export function dumpRow(line: string): Row | undefined {
  if (line.length > 2080) return undefined;
  const [, offset, gap = '', rest = ''] = ROW.exec(line) ?? [];
  if (offset === undefined) return undefined;
  const groups: string[] = [];
  for (const match of rest.matchAll(/(\s*)((?:[0-9a-f]{2})+)(?=\s|$)/giy)) {
    const [, space = '', group = ''] = match;
    // The column of text can look like hex. It is known by showing the same letters as the bytes before it.
    const shown = space.length > 1 && letters(Buffer.from(groups.join(''), 'hex').toString('latin1'));
    if (shown && shown === letters(rest.slice(match.index))) break;
    groups.push(group);
  }
  return groups.length === 0 && rest !== '' ? undefined : { offset, groups, apart: gap.length > 1 || gap === '\t' };
}

export function isFirstRow({ offset }: Row): boolean {
  return isZero(offset);
}

/** Whether the first word is an offset, rather than the first of several groups of hex. */
export function startsDump({ offset, groups: [group], apart }: Row): boolean {
  if (group === undefined) return false;
  const unlike = group.length !== offset.length;
  return isZero(offset) ? apart || unlike : (apart || offset.length === 7) && unlike;
}

const RADIXES = [16, 8, 10];
const bytesIn = ({ groups }: Row): number => groups.reduce((sum, group) => sum + group.length / 2, 0);

const ROWS_IN_A_BATCH = 1024;
/** What a row that does not follow from the last adds to a dump's size, so that an endless run of them ends soon. */
const STRAY_ROW = 128;
const asText = (row: Row | 'repeat'): string => (row === 'repeat' ? '*' : [row.offset, ...row.groups].join(' '));

export class Dump {
  readonly line: number;
  /** About how much memory its rows take. */
  size = 0;
  /** The earlier rows, as lines of text, which take a fraction of the memory of objects. */
  private readonly batches: string[] = [];
  private latest: string[];
  private readonly first: Row;
  /** The length of the PDU that the first row begins, if it begins one. */
  private readonly announced: number | undefined;
  private last: Row;
  private length: number;
  private closed = false;

  constructor(line: number, first: Row) {
    this.line = line;
    this.first = first;
    this.latest = [asText(first)];
    this.last = first;
    this.length = bytesIn(first);
    this.announced = pduLength(Buffer.from(first.groups.join(''), 'hex'));
  }

  /** Whether it holds exactly one PDU, and a short last row shows that no other follows. */
  get isOver(): boolean {
    return this.length === this.announced && bytesIn(this.last) < bytesIn(this.first);
  }

  get lacksRows(): boolean {
    return !this.closed && this.length < (this.announced ?? 0) && bytesIn(this.last) === bytesIn(this.first);
  }

  /** Whether the row's offset follows from the last row's. */
  expects({ offset }: Row): boolean {
    const step = (radix: number): number => Number.parseInt(offset, radix) - Number.parseInt(this.last.offset, radix);
    return !this.closed && RADIXES.some((radix) => step(radix) === bytesIn(this.last));
  }

  /** Takes the line, if it is the dump's next. */
  take(line: string): boolean {
    if (this.closed) return false;
    const row = line === '*' ? 'repeat' : dumpRow(line);
    if (row === undefined) return false;
    if (row !== 'repeat') {
      if (Number.parseInt(row.offset, 16) <= Number.parseInt(this.first.offset, 16)) return false;
      if (Math.abs(row.offset.length - this.first.offset.length) > 1) return false;
      if (!this.expects(row)) this.size += STRAY_ROW;
      this.closed = row.groups.length === 0;
      this.last = row;
      this.length += bytesIn(row);
    }
    const text = asText(row);
    this.size += row === 'repeat' ? STRAY_ROW : text.length;
    if (this.latest.length === ROWS_IN_A_BATCH) this.batches.push(this.latest.splice(0).join('\n'));
    this.latest.push(text);
    return true;
  }

  /**
   * The bytes that it may stand for, the likeliest first, or else what is wrong with it. A dump says neither the base
   * of its offsets nor the byte order of its words. `unfold` is told of the bytes that a `*` line adds, and may throw.
   */
  readings(unfold: (bytes: number) => void): Buffer[] | string {
    const width = this.first.groups[0]?.length ?? 0;
    const fromOd = this.first.offset.length === 7;
    const bigEndian = (group: string): Buffer => Buffer.from(group, 'hex');
    const littleEndian = (group: string): Buffer => bigEndian(group).reverse();
    const octal = (group: string): Buffer => littleEndian(Number.parseInt(group, 8).toString(16).padStart(4, '0'));
    const words = fromOd ? [width === 6 ? octal : littleEndian, bigEndian] : [bigEndian, littleEndian];
    const readings = words
      .slice(0, width === 2 ? 1 : 2)
      .flatMap((word) => RADIXES.flatMap((radix) => this.read(radix, word, unfold) ?? []));
    return readings.length > 0 ? readings : 'the offsets of this dump do not add up; a line may be missing';
  }

  private *rows(): Generator<string> {
    for (const batch of this.batches) yield* batch.split('\n');
    yield* this.latest;
  }

  private read(radix: number, word: (group: string) => Buffer, unfold: (bytes: number) => void): Buffer | undefined {
    const base = Number.parseInt(this.first.offset, radix);
    const held = new GrowingBytes();
    let previous: Buffer = Buffer.alloc(0);
    let length = 0;
    let repeat = false;
    for (const row of this.rows()) {
      if (row === '*') {
        repeat = true;
        continue;
      }
      const [start = '', ...groups] = row.split(' ');
      const offset = Number.parseInt(start, radix) - base;
      if (repeat && previous.length > 0 && offset > length && offset <= LARGEST_PDU) {
        unfold(offset - length);
        held.add(Buffer.alloc(offset - length, previous));
        length = offset;
      }
      repeat = false;
      // The last word is padded, and the final offset says by how much.
      const padding = groups.length === 0 ? (this.first.groups[0]?.length ?? 0) / 2 - 1 : 0;
      if (!(offset <= length && offset >= length - padding)) return undefined;
      previous = Buffer.concat(groups.map(word));
      held.add(previous);
      length = offset + previous.length;
    }
    return held.bytes.subarray(0, length);
  }
}
