import { CodecError, expected } from './codec-error.ts';

export function toHex(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('hex');
}

export function fromHex(hex: unknown): Uint8Array {
  if (typeof hex !== 'string') throw expected('a string of hex digits', hex);
  const bytes = Buffer.from(hex, 'hex');
  if (bytes.length * 2 !== hex.length || /[^0-9a-f]/i.test(hex)) throw new CodecError('is not pairs of hex digits');
  return new Uint8Array(bytes);
}
