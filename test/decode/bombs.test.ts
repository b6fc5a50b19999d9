import { gzipSync } from 'node:zlib';
import { type Finding, readHex, readPdus } from '@xnplane/capture';
import { describe, expect, it } from 'vitest';
import { xnplane } from '../cli.ts';
import { bigEndianPcap, data, ipv4, sctp } from './packets.ts';
import { isPdu, RELEASE, read } from './samples.ts';

const MIB = 2 ** 20;
const filled = (pattern: string | Buffer, size = MIB): Buffer => Buffer.alloc(size - (size % pattern.length), pattern);
const PCAP = bigEndianPcap(ipv4(sctp([data(1, RELEASE)])));

/** Reads a file that never ends, so it returns only if the reader gives up. */
async function refusalOf(head: Buffer, body: Buffer): Promise<string | undefined> {
  function* endless(): Generator<Buffer> {
    yield head;
    for (let n = 0; n < 2000; n++) yield body;
    throw new Error('the reader did not give up');
  }
  let last: Finding | undefined;
  for await (const batch of readPdus(endless(), isPdu)) last = batch.findLast(({ kind }) => kind !== 'note') ?? last;
  return last?.kind === 'problem' ? last.message : undefined;
}

describe('an endless file is refused if it is', () => {
  it.each([
    ['zeros', '', '\0', 'no PDU starts here'],
    ['zeros after a PDU', RELEASE, '\0', 'no PDU starts here'],
    ['zeros after a frame', PCAP, '\0', 'frames in a row are empty'],
    ['one line', '', '00', 'expands over 100 times'],
    ['blank lines', '', '\n', 'expands over 100 times'],
    ['carriage returns', '', '\r', 'expands over 100 times'],
    ['words', '', 'y\n', 'expands over 100 times'],
    ['lines of hex', '', 'deadbeef\n', 'expands over 100 times'],
    ['bad PDUs', '', '0006400f000002004900020064\n', 'expands over 100 times'],
    ['bad raw PDUs', '', Buffer.from('000640020000', 'hex'), 'expands over 100 times'],
  ])('gzipped %s', async (_, head, pattern, reason) => {
    expect(await refusalOf(gzipSync(head), gzipSync(filled(pattern)))).toContain(reason);
  });

  it.each([
    ['one line', '', 'ab', 'has not ended after 64 MiB'],
    ['lines of hex', '', 'deadbeef\n', '100000 PDUs in a row are bad'],
    ['one dump', '0000: 00 06\n', '0010: 00 06\n', 'this hex is too large'],
  ])('%s, not packed', async (_, head, pattern, reason) => {
    expect(await refusalOf(Buffer.from(head), filled(pattern, 65_536))).toContain(reason);
  });
});

it('gzip within gzip is refused', async () => {
  expect(await read(gzipSync(gzipSync(filled('\0'))))).toEqual(['is packed with gzip more than once; unpack it first']);
});

it('pasted dumps whose * lines stand for gigabytes are refused', () => {
  const findings = readHex('000000  00 00 00 00\n*\nf00000\n'.repeat(1000), isPdu);
  expect(findings.length).toBeLessThan(5);
  expect(findings.at(-1)).toMatchObject({ message: expect.stringContaining('stand for too much') });
});

it('encode refuses gzipped junk too', () => {
  const { status, stderr } = xnplane(['encode', '-'], Buffer.concat(Array(300).fill(gzipSync(filled('\0')))));
  expect({ status, stderr }).toEqual({ status: 1, stderr: expect.stringContaining('expands over 100 times') });
});

describe('a large gzipped file is read to its end, however well it packs, if it is', () => {
  it('a capture that is mostly other traffic', async () => {
    const other = bigEndianPcap(Buffer.alloc(60_000)).subarray(24);
    const traffic = Array(40).fill(gzipSync(filled(other)));
    const file = Buffer.concat([gzipSync(PCAP.subarray(0, 24)), ...traffic, gzipSync(PCAP.subarray(24))]);
    expect(await read(file, 65_536)).toEqual([RELEASE.toString('hex')]);
  });

  it('a list with a good PDU now and then', async () => {
    const list = `${RELEASE.toString('hex')}\n${'zz\n'.repeat(500)}`.repeat(20);
    expect(await read(gzipSync(list))).toHaveLength(501 * 20);
  });
});
