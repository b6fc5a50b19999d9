import { CodecError, fromHex } from '@xnplane/aper';
import { xnap } from '@xnplane/xnap';
import { expect, it } from 'vitest';

const TOO_LARGE = new Uint8Array(2 ** 26 + 1);

it.each<[string, () => unknown]>([
  ['the input is larger than 64 MiB', () => xnap.decode(TOO_LARGE)],
  ['the encoding is larger than 64 MiB', () => xnap.encodeType('OctetString', TOO_LARGE)],
  ['an integer beyond 53 bits is not supported', () => xnap.decodeType('BitRate', fromHex('80077fffffffffffff'))],
  [
    'an object identifier arc of more than 32 octets',
    () => xnap.decodeType('PrivateIEID', fromHex(`8028${'ff'.repeat(39)}01`)),
  ],
  ['is not valid JSON', () => xnap.fromJer('['.repeat(1_000_000))],
])('refuses with "%s"', (reason, work) => {
  expect(work).toThrow(expect.objectContaining({ constructor: CodecError, message: expect.stringContaining(reason) }));
});
