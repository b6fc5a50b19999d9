import { CodecError, toHex } from '@xnplane/aper';
import { describe, expect, it } from 'vitest';
import { randomValue, seeded } from './random-values.ts';
import { PROTOCOLS, readVectors } from './vectors.ts';

describe.each(['xnap', 'ngap'] as const)('%s', (name) => {
  const protocol = PROTOCOLS[name];
  const vectors = readVectors(name).filter((vector) => vector.bytes.length < 1500);

  it('gives back random values of every message, through APER and through JER', () => {
    const random = seeded(1);
    for (const { name: type } of protocol.messages) {
      for (let round = 0; round < 6; round++) {
        const pdu = { type, ies: randomValue(protocol.schema, type, random) };
        expect(protocol.decode(protocol.encode(pdu))).toEqual(pdu);
        expect(protocol.fromJer(protocol.toJer(pdu))).toEqual(pdu);
      }
    }
  });

  it('gives back a random value of every named type', () => {
    const random = seeded(2);
    for (const type of Object.keys(protocol.schema.types)) {
      const value = randomValue(protocol.schema, type, random, 4);
      expect(protocol.decodeType(type, protocol.encodeType(type, value))).toEqual(value);
    }
  });

  it('refuses a PDU that is cut short', () => {
    const random = seeded(3);
    for (const { bytes } of vectors) {
      for (const length of [0, 1, 3, bytes.length - 1, random(bytes.length)]) {
        expect(() => protocol.inspect(bytes.subarray(0, length))).toThrow(CodecError);
      }
    }
  });

  it('gives a CodecError for corrupt bytes, or a value that encodes to a stable form', () => {
    const random = seeded(4);
    const counts = { refused: 0, decoded: 0 };
    for (let round = 0; round < 12000; round++) {
      const bytes = Uint8Array.from(vectors[random(vectors.length)]?.bytes ?? []);
      for (let flips = 1 + random(3); flips > 0; flips--)
        bytes[random(bytes.length)] = [0, 0xff, 0xc4, random(256)][random(4)] as number;
      let pdu: ReturnType<typeof protocol.decode>;
      try {
        pdu = protocol.inspect(bytes).pdu;
      } catch (error) {
        if (!(error instanceof CodecError) || error.path === '') throw error;
        counts.refused++;
        continue;
      }
      counts.decoded++;
      const encoded = protocol.encode(pdu);
      expect(toHex(protocol.encode(protocol.inspect(encoded).pdu))).toBe(toHex(encoded));
    }
    expect(counts.refused).toBeGreaterThan(2000);
    expect(counts.decoded).toBeGreaterThan(2000);
  });
});
