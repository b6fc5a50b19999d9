/** Finds hex in the middle of a line, after a label or after a prefix of an unknown form. */
import { beginsLikePdu, pduLength } from './binary-pdus.ts';
import { dumpRow, type Row } from './hex-dump.ts';

const ROW_START = /(?<=[\s:|>\]])(?:0x)?[0-9a-f]{4,8}:?\s+[0-9a-f]{2}/gi;
const PDU = /(?<![0-9a-z])(?:0x)?([024]0([ :]?)[0-9a-f]{2}\2[048]0(?:\2[0-9a-f]{2}){4,})([0-9a-z])?/gi;
const LONGEST_ROW = 1024;
const LONGEST_LINE = 2 ** 19;

/** Each way to read the end of the line as a row of a dump, the longest first. */
export function* embeddedRows(line: string): Generator<{ index: number; row: Row }> {
  if (line.length > LONGEST_ROW) return;
  for (const { index } of line.matchAll(ROW_START)) {
    const row = dumpRow(line.slice(index));
    if (row) yield { index, row };
  }
}

/** The runs of hex that begin as a PDU does. A damaged PDU is among them, so that it gets reported. */
export function embeddedPdus(line: string): Buffer[] {
  if (line.length > LONGEST_LINE) return [];
  return [...line.matchAll(PDU)].flatMap(([, digits = '', separator, leftOver]) => {
    const bytes = Buffer.from(digits.replace(/[ :]/g, ''), 'hex');
    if (!beginsLikePdu(bytes)) return [];
    // After spaced bytes, the next word can look like more of them: `… 00 c9 accepted`.
    if (separator === ' ') return [bytes.subarray(0, pduLength(bytes))];
    return [leftOver ? Buffer.concat([bytes, Buffer.from(leftOver)]) : bytes];
  });
}
