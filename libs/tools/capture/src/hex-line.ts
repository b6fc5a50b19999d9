const SEPARATORS = /[\s,:;|.\-'"`“”‘’()[\]{}]+|(?=\\x)/;
const PREFIX = /^(?:0x|\\x)/i;

export function withoutComments(line: string): string {
  return line.replace(/\/\*.*?(\*\/|$)|(#|\/\/).*/g, ' ').trim();
}

/** The bytes of a line of hex, however it is punctuated, or else what is wrong with it. */
export function hexLine(line: string): Buffer | string {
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
  if (digits === '') return 'is not hex';
  return digits.length % 2 === 0 ? Buffer.from(digits, 'hex') : `has an odd number of hex digits (${digits.length})`;
}
