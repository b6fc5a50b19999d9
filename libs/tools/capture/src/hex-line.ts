const SEPARATORS = /[\s,:;|.\-'"`“”‘’()[\]{}]+|(?=\\x)/;
const PREFIX = /^(?:0x|\\x)/i;
/** Splitting a line takes many times its size in memory. */
const LONGEST_PUNCTUATED = 2 ** 21;

export function withoutComments(line: string): string {
  return line.replace(/\/\*.*?(\*\/|$)|(#|\/\/).*/g, ' ').trim();
}

/** The bytes of a line of hex, however it is punctuated, or else what is wrong with it. */
export function hexLine(line: string): Buffer | string {
  if (!/[^0-9a-f ]/i.test(line)) return bytesOf(withoutSpaces(line));
  if (/[g-wyz]/i.test(line.replace(/'H$/, ''))) return 'is not hex';
  if (line.length > LONGEST_PUNCTUATED) return 'is too long';
  const groups = line
    // Python's b'…', and the '…'H of ASN.1 value notation.
    .replace(/^b(?=['"])|(?<=')H$/g, '')
    .split(SEPARATORS)
    .filter((group) => group !== '');
  let digits = '';
  for (const group of groups) {
    const bare = group.replace(PREFIX, '');
    if (!/^[0-9a-f]+$/i.test(bare)) return 'is not hex';
    // `0x0, 0x6` and `0:6:40` leave out a byte's leading zero.
    const isByte = bare.length === 1 && groups.length > 1 && (bare !== group || /[:,]/.test(line));
    digits += isByte ? `0${bare}` : bare;
  }
  return bytesOf(digits);
}

/** In place, because `replace` keeps every piece of a long line until it has the last. */
function withoutSpaces(line: string): string {
  if (!line.includes(' ')) return line;
  const text = Buffer.from(line, 'latin1');
  let length = 0;
  for (const byte of text) if (byte !== 0x20) text[length++] = byte;
  return text.toString('latin1', 0, length);
}

function bytesOf(digits: string): Buffer | string {
  if (digits === '') return 'is not hex';
  return digits.length % 2 === 0 ? Buffer.from(digits, 'hex') : `has an odd number of hex digits (${digits.length})`;
}
