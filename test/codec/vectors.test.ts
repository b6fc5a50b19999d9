import { existsSync, readFileSync } from 'node:fs';
import { fromHex, toHex, toPlainJson } from '@xnplane/aper';
import { parse } from 'lossless-json';
import { describe, expect, it } from 'vitest';
import { PROTOCOLS, readVectors } from './vectors.ts';

describe.each([
  { name: 'xnap', count: 612, messages: 102 },
  { name: 'ngap', count: 92, messages: 23 },
] as const)('the $name vectors, which pycrate encoded', ({ name, count, messages }) => {
  const protocol = PROTOCOLS[name];
  const vectors = readVectors(name);

  it('are all there', () => {
    expect(vectors).toHaveLength(count);
    expect(new Set(vectors.map((vector) => vector.message)).size).toBe(messages);
  });

  it('decode to their JER', () => {
    for (const { message, bytes, jer } of vectors) {
      const { pdu, irregular } = protocol.inspect(bytes);
      expect({ type: pdu.type, irregular }).toEqual({ type: message.replaceAll('-', ''), irregular: false });
      expect(parse(protocol.toJer(pdu))).toEqual(parse(jer));
    }
  });

  it('encode from their JER', () => {
    for (const { aper, jer } of vectors) expect(toHex(protocol.encode(protocol.fromJer(jer)))).toBe(aper);
  });

  it('pass through plain JSON unchanged', () => {
    for (const { aper, bytes } of vectors) {
      const pdu = protocol.decode(bytes) as { type: string; ies: unknown };
      const ies = protocol.fromPlainJson(pdu.type, JSON.parse(JSON.stringify(toPlainJson(pdu.ies))));
      expect(toHex(protocol.encode({ type: pdu.type, ies }))).toBe(aper);
    }
  });
});

// These PDUs are other projects' test data, so the repository does not hold them.
const PUBLIC = new URL('../../../shared/vectors/public.tsv', import.meta.url);

describe.runIf(existsSync(PUBLIC))("other projects' PDUs", () => {
  it('re-encode to the same bytes, directly and through JER', () => {
    const rows = readFileSync(PUBLIC, 'utf8').trim().split('\n').slice(1);
    expect(rows.length).toBeGreaterThan(20);
    for (const [name, message, , , hex] of rows.map((row) => row.split('\t'))) {
      const protocol = PROTOCOLS[name as 'xnap' | 'ngap'];
      const { pdu } = protocol.inspect(fromHex(hex));
      expect(pdu.type).toBe(message);
      expect(toHex(protocol.encode(pdu))).toBe(hex);
      expect(toHex(protocol.encode(protocol.fromJer(protocol.toJer(pdu))))).toBe(hex);
    }
  });
});
