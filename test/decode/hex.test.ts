import { gzipSync } from 'node:zlib';
import { readHex } from '@xnplane/capture';
import { xnap } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { readVectors } from '../codec/vectors.ts';
import { withTshark } from '../tshark.ts';
import { findings, HANDOVER, hexes, installed, isPdu, RELEASE, read, SETUP, STATUS, sh, text2pcap } from './samples.ts';

const pairs = (pdu: Buffer): string[] => pdu.toString('hex').match(/../g) as string[];
const LIST = hexes(HANDOVER, RELEASE, STATUS);

/** Its container has long runs of one byte, which dumps fold into `*`, and text that looks like hex. */
function repetitive(size: number): Buffer {
  const pdu = xnap.decode(HANDOVER);
  if (pdu.type !== 'HandoverRequest') throw new Error('the sample has changed');
  const rrcContext = Buffer.concat([Buffer.alloc(size), Buffer.from('ab cd 12 '.repeat(9))]);
  const ueContextInfoHORequest = { ...pdu.ies.ueContextInfoHORequest, rrcContext };
  return Buffer.from(xnap.encode({ ...pdu, ies: { ...pdu.ies, ueContextInfoHORequest } }));
}

describe('hex on one line', () => {
  it.each<[string, (bytes: string[]) => string]>([
    ['capitals', (bytes) => bytes.join('').toUpperCase()],
    ['spaces', (bytes) => `  ${bytes.join(' ')}\t`],
    ['groups of four digits', (bytes) => bytes.join('').replace(/..../g, '$& ')],
    ['groups of eight digits', (bytes) => bytes.join('').replace(/.{8}/g, '$& ')],
    ['colons', (bytes) => bytes.join(':')],
    ['dashes', (bytes) => bytes.join('-')],
    ['one 0x', (bytes) => `0x${bytes.join('')}`],
    ['0x and commas', (bytes) => bytes.map((byte) => `0x${byte}`).join(', ')],
    ['no leading zeros', (bytes) => `{${bytes.map((byte) => `0X${byte.replace(/^0/, '')}`)}}`],
    ['a declaration', (bytes) => `uint8_t pdu[] = {${bytes.map((byte) => `0x${byte}`)}};`],
    ['escapes', (bytes) => `b'\\x${bytes.join('\\x')}'`],
    ['quotes and a comment', (bytes) => `"${bytes.join('')}", # from the lab`],
  ])('may have %s', async (_, write) => {
    expect(await read([HANDOVER, RELEASE, STATUS].map((pdu) => write(pairs(pdu))).join('\n'))).toEqual(LIST);
  });

  const text = `${LIST.join('\r\n\r\n')}\r\n`;
  it.each([
    ['a byte-order mark', Buffer.from(`\ufeff${text}`)],
    ['UTF-16', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['UTF-16 without a mark', Buffer.from(text, 'utf16le')],
    ['big-endian UTF-16 without a mark', Buffer.from(text, 'utf16le').swap16()],
    ['bare carriage returns', Buffer.from(text.replaceAll('\n', ''))],
    ['gzip', gzipSync(text)],
  ])('may be saved with %s, and arrive a byte at a time', async (_, file) => {
    expect(await read(file, 1)).toEqual(LIST);
    expect((await findings(file, 1)).map((found) => found.kind === 'pdu' && found.place)).toEqual([
      'line 1',
      'line 3',
      'line 5',
    ]);
  });

  it('reports each bad line in its place, and never quotes it', async () => {
    expect(await read(`title\n${LIST[1]}\n${LIST[1]}0\n{\n${LIST[2]}\nzz`)).toEqual([
      'line 1: is not hex',
      LIST[1],
      'line 3: has an odd number of hex digits (39)',
      'line 4: is not hex',
      LIST[2],
      'line 6: is not hex',
    ]);
  });

  it('never joins a PDU that is cut short to the line after it', async () => {
    const lines = readVectors('xnap').flatMap(({ aper }, index) => {
      const half = aper.slice(0, 2 * Math.ceil(aper.length / 4));
      return index % 2 ? [half, aper] : [half, half];
    });
    expect(await read(lines.join('\n'))).toEqual(lines);
    const lacking = hexes(HANDOVER.subarray(0, -RELEASE.length), RELEASE);
    expect(await read(lacking.join('\n'))).toEqual(lacking);
  });

  it('reads pasted text without a stream', () => {
    expect(readHex(pairs(RELEASE).join(' '), isPdu)).toEqual([{ kind: 'pdu', place: 'line 1', bytes: RELEASE }]);
  });
});

describe('dumps', () => {
  const pdus = [RELEASE, HANDOVER, STATUS, repetitive(300), repetitive(40_000), SETUP];
  const commands = [
    ...['', '-p', '-i', '-e', '-u -g1', '-g4 -c32', '-a', '-d', '-o 4096', '-p -c8'].map((flags) => `xxd ${flags}`),
    ...['', '-C', '-x', '-v -C'].map((flags) => `hexdump ${flags}`),
    ...['', '-x', '-tx1', '-Ax -tx1z', '-Ad -tx1', '-Ax -tx4', '-An -v -tx1'].map((flags) => `od ${flags}`),
  ];
  for (const command of commands)
    it.runIf(installed(command.split(' ')[0] as string))(`of ${command} give their PDUs back`, async () => {
      expect(await read(Buffer.concat(pdus.map((pdu) => sh(command, pdu))))).toEqual(hexes(...pdus));
    });

  it('may hold PDUs back to back', async () => {
    expect(await read(sh('od -Ax -tx1', Buffer.concat([HANDOVER, RELEASE, STATUS])))).toEqual(LIST);
  });

  it('do not take their column of text for hex', async () => {
    expect(await read('0000  00 01 61 62  ab')).toEqual(['00016162']);
  });

  it('say when a line is missing', async () => {
    const lines = sh('od -Ax -tx1', HANDOVER).toString().split('\n');
    expect(await read(lines.toSpliced(3, 1).join('\n'))).toEqual([
      'line 1: the offsets of this dump do not add up; a line may be missing',
    ]);
  });

  it.runIf(withTshark).each(['-x', '-x -P', '-x -V', '--hexdump noascii', '--hexdump delimit'])(
    'of whole frames by tshark %s give the PDUs in them',
    async (flags) => {
      const capture = text2pcap('-S 38422,38422,61', [HANDOVER, RELEASE, STATUS]);
      expect(await read(sh(`tshark -n -r - ${flags}`, capture))).toEqual(LIST);
    },
  );

  it.runIf(withTshark)('may be a frame copied as one line, or as a C array', async () => {
    const frame = text2pcap('-F pcap -S 38422,38422,61', [STATUS]).subarray(40);
    expect(await read(frame.toString('hex'))).toEqual(hexes(STATUS));
    const rows = frame.toString('hex').replace(/../g, '0x$&, ').replace(/.{48}/g, '$&/* ..{"#}.. */\n');
    expect(await read(`/* Frame */\nstatic const unsigned char pkt1[] = {\n${rows}\n};\n`)).toEqual(hexes(STATUS));
  });
});

describe('raw binary', () => {
  it('is PDUs back to back, of any size', async () => {
    const pdus = [RELEASE, repetitive(70_000), SETUP, HANDOVER];
    expect(await read(Buffer.concat([...pdus, Buffer.from('\n')]))).toEqual(hexes(...pdus));
  });

  it('says where it stops making sense', async () => {
    expect(await read(Buffer.concat([RELEASE, HANDOVER.subarray(0, 50)]))).toEqual([
      LIST[1],
      'byte 19: the file is cut off, 50 bytes into a PDU',
    ]);
    expect(await read(Buffer.concat([RELEASE, Buffer.from('junk')]))).toEqual([
      LIST[1],
      'byte 19: no PDU starts here, so the rest is not read',
    ]);
  });

  it('of another kind gets one message', async () => {
    expect(await read(Buffer.from('\x89PNG\r\n\x1a\n\0\0\0\rIHDR\n\0', 'latin1'))).toEqual([
      'is not hex, a raw PDU, a pcap or a pcapng',
    ]);
    expect(await read(Buffer.from('28b52ffd0000', 'hex'))).toEqual(['is packed with zstd; unpack it first']);
  });
});

describe('a PDU of 2 MB, in more than 131,072 lines, is read from', () => {
  const pdu = repetitive(2_100_000);
  const rows = pdu.toString('hex').match(/.{1,32}/g) ?? [];
  it.each<[string, () => string]>([
    [
      'a dump',
      () =>
        rows
          .map((row, index) => `${(index * 16).toString(16).padStart(8, '0')}: ${row.replace(/.{8}/g, '$& ')}`)
          .join('\n'),
    ],
    ['wrapped lines', () => rows.join('\n')],
    ['an array', () => `uint8_t pdu[] = {\n${rows.map((row) => `0x${row},`).join('\n')}\n};`],
  ])('%s', { timeout: 120_000 }, async (_, write) => {
    const found = await findings(Buffer.from(write()), 65_536);
    expect(found.map((one) => (one.kind === 'pdu' ? pdu.equals(one.bytes) : one.message)).slice(0, 3)).toEqual([true]);
  });
});
