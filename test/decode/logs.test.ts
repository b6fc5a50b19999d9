import { describe, expect, it } from 'vitest';
import { HANDOVER, hexes, RELEASE, read, STATUS } from './samples.ts';

const PDUS = [HANDOVER, RELEASE, STATUS];
const spaced = (bytes: Buffer): string => bytes.toString('hex').replace(/..(?!$)/g, '$& ');

function dump(pdu: Buffer): string[] {
  return Array.from({ length: Math.ceil(pdu.length / 16) }, (_, row) => {
    const offset = (row * 16).toString(16).padStart(4, '0');
    return `    ${offset}: ${spaced(pdu.subarray(row * 16, row * 16 + 16))}`;
  });
}

const CHATTER = [
  'Tx PDU: [',
  '{',
  '  "ids": [',
  '    12,',
  '    3',
  '  ],',
  '  "ab"',
  '}',
  ']',
  'cfg = {',
  '2026',
  '---',
];
const logOf = (lines: (pdu: Buffer) => string[]): string[] => [
  ...PDUS.flatMap((pdu) => [...CHATTER, ...lines(pdu)]),
  '{',
];
const clock = (n: number): string => `09:30:${String(n % 60).padStart(2, '0')}`;

const PREFIXES: [string, (name: string, n: number) => string][] = [
  ['Docker Compose', (name) => `${name}-1  | `],
  ['Docker Compose in colour, with times', (name, n) => `\x1b[36m${name} |\x1b[0m 2026-01-05T${clock(n)}.${n}Z `],
  ['kubectl', (name, n) => `[pod/${name}-7d9c/main] 2026-01-05T${clock(n)}.123456789+01:00 `],
  ['syslog', (name, n) => `Jan  5 ${clock(n)} lab ${name}[412]: `],
  ['journalctl', (name, n) => `2026-01-05T${clock(n)}+0000 lab ${name}[412]: `],
  ['a logger', (name, n) => `01/05 ${clock(n)}.204: [${name}] [D] `],
  ['dmesg', (name, n) => `[  ${n}.204100] [${name}] `],
];

describe('a log', () => {
  it('may have braces, numbers and other text between its dumps', async () => {
    expect(await read(logOf(dump).join('\n'))).toEqual(hexes(...PDUS));
  });

  describe.each(PREFIXES)('with the prefix of %s', (_, prefix) => {
    const prefixed = (name: string, lines: string[]): string[] => lines.map((line, n) => prefix(name, n) + line);

    it.each<[string, (pdu: Buffer) => string[]]>([
      ['dumps', dump],
      ['lines of hex', (pdu) => hexes(pdu)],
      ['wrapped hex', (pdu) => pdu.toString('hex').match(/.{1,32}/g) ?? []],
      ['hex in a sentence', (pdu) => [`sent pdu=${pdu.toString('hex')} to 10.0.0.1`]],
      ['spaced hex in a sentence', (pdu) => [`got ${spaced(pdu)} accepted`]],
    ])('gives its %s', async (_, lines) => {
      expect(await read(prefixed('amf', logOf(lines)).join('\n'))).toEqual(hexes(...PDUS));
    });

    it('gives interleaved dumps in the order in which they begin', async () => {
      const logs = PDUS.map((pdu, n) => prefixed(['gnb1', 'gnb2', 'db'][n] as string, dump(pdu)));
      const lines = dump(HANDOVER).flatMap((_, row) => logs.flatMap((log) => log[row] ?? []));
      expect(await read(lines.join('\n'))).toEqual(hexes(...PDUS));
    });
  });

  it.each<[string, (line: string, n: number) => string]>([
    ['a prefix of its own with a counter', (line, n) => `DEBUG sctp.c:${n} seq ${n}> ${line}`],
    ["Docker's JSON", (line) => JSON.stringify({ log: `${line}\n`, stream: 'stdout' })],
    ['a prefix before the first row only', (line) => (line.includes('0000:') ? `09:30:01 [XNAP] ${line}` : line)],
  ])('may have %s', async (_, write) => {
    expect(await read(logOf(dump).map(write).join('\n'))).toEqual(hexes(...PDUS));
  });

  it('may have a line of another thread within a dump', async () => {
    expect(await read(dump(HANDOVER).toSpliced(3, 0, 'timer fired', '{').join('\n'))).toEqual(hexes(HANDOVER));
  });

  it('may have its first dump after many lines', async () => {
    expect(await read('starting\n'.repeat(12_000) + dump(STATUS).join('\n'))).toEqual(hexes(STATUS));
  });

  it('does not hide a PDU that is damaged', async () => {
    const cut = HANDOVER.subarray(0, 40);
    const lines = [...dump(HANDOVER).toSpliced(3, 1), ...hexes(cut), `sent ${cut.toString('hex')}`];
    expect(await read(lines.map((line) => `amf | ${line}`).join('\n'))).toEqual([
      'line 1: the offsets of this dump do not add up; a line may be missing',
      ...hexes(cut, cut),
    ]);
  });

  it('without a PDU gets one message', async () => {
    expect(await read('amf | started\namf | {\n')).toEqual(['has no hex and no dump']);
  });
});
