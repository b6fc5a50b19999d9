import { CodecError, expected } from './codec-error.ts';
import type { Alphabet } from './schema.ts';

const ALLOWED: Record<Alphabet, RegExp> = {
  // Names in the field hold characters, such as `_`, that PrintableString lacks. Refusing one would refuse a whole setup.
  printable: /^[ -~]*$/,
  visible: /^[ -~]*$/,
  utf8: /^\P{Surrogate}*$/u,
};
const decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
const encoder = new TextEncoder();

function foreignCharacter(alphabet: Alphabet): CodecError {
  return new CodecError(`has a character outside the ${alphabet} alphabet`);
}

function check(text: string, alphabet: Alphabet): void {
  if (!ALLOWED[alphabet].test(text)) throw foreignCharacter(alphabet);
}

export function textOf(bytes: Uint8Array, alphabet: Alphabet): string {
  let text: string;
  try {
    text = decoder.decode(bytes);
  } catch {
    throw foreignCharacter(alphabet);
  }
  check(text, alphabet);
  return text;
}

export function bytesOfText(text: unknown, alphabet: Alphabet): Uint8Array {
  if (typeof text !== 'string') throw expected('a string', text);
  check(text, alphabet);
  return encoder.encode(text);
}

/** X.690 8.19: arcs in base 128, the first two in one. */
export function oidOf(bytes: Uint8Array): string {
  const arcs: bigint[] = [];
  let arc = 0n;
  let octets = 0;
  for (const byte of bytes) {
    // A UUID arc, the longest in use, takes 19 octets. Without a bound, the shifts would take quadratic time.
    if (++octets > 32) throw new CodecError('has an object identifier arc of more than 32 octets');
    arc = (arc << 7n) | BigInt(byte & 0x7f);
    if (byte >= 0x80) continue;
    arcs.push(arc);
    arc = 0n;
    octets = 0;
  }
  const [first, ...rest] = arcs;
  if (first === undefined || octets > 0) throw new CodecError('is not an object identifier');
  const top = first < 80n ? first / 40n : 2n;
  return [top, first - top * 40n, ...rest].join('.');
}

export function bytesOfOid(oid: unknown): Uint8Array {
  if (typeof oid !== 'string' || !/^([01]\.[1-3]?\d|2\.\d{1,60})(\.\d{1,60})*$/.test(oid)) {
    throw expected('an object identifier such as 1.3.6.1', oid);
  }
  const [top = 0n, second = 0n, ...rest] = oid.split('.').map(BigInt);
  return Uint8Array.from(
    [top * 40n + second, ...rest].flatMap((arc) => {
      const octets = [Number(arc & 0x7fn)];
      for (let high = arc >> 7n; high > 0n; high >>= 7n) octets.unshift(Number(high & 0x7fn) | 0x80);
      return octets;
    }),
  );
}
