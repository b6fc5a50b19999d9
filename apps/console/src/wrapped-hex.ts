import { type IsPdu, pduLength } from '@xnplane/capture';

const HEX_LINE = /^[\da-f\s:]+$/i;
/** Each try may read the rest of the paste, on the event loop of a running node. */
const MAX_TRIES = 40;

/**
 * Joins the lines of a PDU that was wrapped in the middle of a byte, as by a terminal of an odd width. They must be
 * exactly one PDU, so that one which is cut short does not swallow the next. The other lines keep their numbers.
 */
export function withSplitBytesJoined(text: string, isPdu: IsPdu): string {
  const lines = text.split('\n');
  const digits = lines.map((line) => (HEX_LINE.test(line) ? line.replace(/[\s:]/g, '') : ''));
  if (digits.every(({ length }) => length % 2 === 0)) return text;
  for (let first = 0, tries = 0; first < lines.length && tries < MAX_TRIES; first++) {
    if (!digits[first] || !digits[first + 1]) continue;
    tries++;
    const gap = digits.indexOf('', first);
    const run = digits.slice(first, gap < 0 ? undefined : gap);
    const bytes = Buffer.from(run.join(''), 'hex');
    const length = pduLength(bytes);
    if (length === undefined) continue;
    let [count, taken] = [0, 0];
    while (count < run.length && taken < 2 * length) taken += run[count++]?.length ?? 0;
    if (taken !== 2 * length || !isPdu(bytes.subarray(0, length))) continue;
    lines.fill('', first, first + count)[first] = bytes.toString('hex', 0, length);
    first += count - 1;
  }
  return lines.join('\n');
}
