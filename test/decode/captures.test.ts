import { writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../cli.ts';
import { withTshark } from '../tshark.ts';
import {
  bigEndianPcap,
  bigEndianPcapng,
  data,
  FIRST,
  iData,
  ipv4,
  ipv6,
  join,
  LAST,
  MIDDLE,
  SACK,
  sctp,
  WHOLE,
} from './packets.ts';
import { findings, HANDOVER, hexes, RELEASE, read, SETUP, STATUS, sh, text2pcap } from './samples.ts';

const folder = scratchFolder();
const PDUS = [HANDOVER, RELEASE, SETUP];
const XN = '-S 38422,38422,61';
const RELEASE_IN_SCTP = sctp([data(1, RELEASE)]);

function saved(name: string, bytes: Buffer): string {
  writeFileSync(`${folder}/${name}`, bytes);
  return `${folder}/${name}`;
}

/** Expects these PDUs, and that tshark finds XnAP in the same frames. */
async function expectLikeTshark(capture: Buffer, pdus: Buffer[]): Promise<void> {
  expect(await read(capture)).toEqual(hexes(...pdus));
  const options = '-o sctp.reassembly:TRUE -o sctp.tsn_analysis:TRUE -Y xnap.procedureCode -T fields -e frame.number';
  const frames = sh(`tshark -n -r ${saved('like.pcap', capture)} ${options}`)
    .toString()
    .trim()
    .split('\n');
  const places = (await findings(capture)).map((found) => found.kind === 'pdu' && found.place);
  expect([...new Set(places)]).toEqual(frames.map((number) => `frame ${number}`));
}

const rawIp = (...packets: Buffer[]): Buffer => text2pcap('-l 101', packets);
const rawSctp = (...packets: Buffer[][]): Buffer => rawIp(...packets.map((chunks) => ipv4(sctp(chunks))));

describe.runIf(withTshark)('capture files', () => {
  it.each(['pcap', 'nsecpcap', 'modpcap', 'pcapng'])('may be %s from editcap, gzipped or not', async (format) => {
    const file = saved('plain', text2pcap(XN, PDUS));
    const capture = sh(`editcap -F ${format} ${file} -`);
    expect(await read(capture, 7)).toEqual(hexes(...PDUS));
    expect(await read(sh('gzip', capture))).toEqual(hexes(...PDUS));
    const seconds = Number(sh(`tshark -r ${file} -c 1 -T fields -e frame.time_epoch`));
    expect((await findings(capture))[0]).toMatchObject({ time: expect.closeTo(seconds * 1000, 2) });
  });

  it('may be big-endian, with any clock', async () => {
    const packet = ipv4(RELEASE_IN_SCTP);
    const files = [bigEndianPcap(packet), bigEndianPcapng(packet, ipv4(sctp([data(2, STATUS)])))] as const;
    await expectLikeTshark(files[0], [RELEASE]);
    await expectLikeTshark(files[1], [RELEASE, STATUS]);
    for (const file of files) expect((await findings(file))[0]).toMatchObject({ time: 1_700_000_000_250 });
  });

  it('may mix interfaces, sections and other traffic', async () => {
    const parts = [
      text2pcap('-T 80,38422', [HANDOVER]),
      text2pcap(XN, [RELEASE]),
      text2pcap('-u 2152,2152', [HANDOVER]),
      text2pcap('-S 38422,38472,62', [HANDOVER]),
      text2pcap(`-l 101 -6 2001:db8::1,2001:db8::2 ${XN}`, [STATUS]),
    ];
    const merged = sh(`mergecap -a -w - ${parts.map((part, index) => saved(`part${index}`, part)).join(' ')}`);
    expect(await read(merged)).toEqual(hexes(RELEASE, STATUS));
    expect(await read(Buffer.concat(parts))).toEqual(hexes(RELEASE, STATUS));
    expect((await findings(merged))[1]).toMatchObject({
      place: 'frame 5',
      path: { from: { address: '2001:db8::1', port: 38422 } },
    });
    expect(await read(parts[0] as Buffer)).toEqual(['frames, none with XnAP or NGAP: 1']);
  });

  it.each(['pcap', 'pcapng'])('that are cut off give what they hold: %s', async (format) => {
    const cut = text2pcap(`-F ${format} ${XN}`, PDUS).subarray(0, -100);
    expect(await read(cut)).toEqual([
      ...hexes(HANDOVER, RELEASE),
      `byte ${cut.length}: the capture is cut off, after frame 2`,
    ]);
  });

  it('whose gzip is cut off give what they hold', async () => {
    const cut = gzipSync(text2pcap(XN, PDUS)).subarray(0, -100);
    expect(await read(cut)).toEqual([
      ...hexes(HANDOVER, RELEASE),
      `the gzip data is cut off after ${cut.length} bytes`,
      expect.stringContaining('cut off, after frame 2'),
    ]);
  });

  it('may be several gzip members, with padding after them', async () => {
    const members = [RELEASE, STATUS].map((pdu) => gzipSync(text2pcap(XN, [pdu])));
    expect(await read(join(...members, Buffer.alloc(20_000)))).toEqual(hexes(RELEASE, STATUS));
  });

  it('name a snapshot length that was too small', async () => {
    expect(await read(sh(`editcap -s 100 ${saved('long', text2pcap(XN, [HANDOVER, RELEASE]))} -`))).toEqual([
      expect.stringMatching(/^frame 1: .* larger snapshot length/),
      ...hexes(RELEASE),
      'SCTP packets cut short by the snapshot length: 1',
    ]);
  });

  it('never throw, wherever they are damaged', async () => {
    const packets = [
      ipv6(RELEASE_IN_SCTP),
      ipv4(sctp([SACK, data(2, RELEASE, FIRST), iData(3, 0, 0, RELEASE, FIRST)])),
    ] as const;
    for (const file of [text2pcap('-F pcap -l 101', packets), bigEndianPcapng(...packets)])
      for (let at = 0; at < file.length; at++)
        await expect(read(Buffer.from(file).fill(at % 3 ? 0xff : 0, at, at + 1))).resolves.toBeInstanceOf(Array);
  });
});

describe.runIf(withTshark)('link layers', () => {
  const ip = ipv4(RELEASE_IN_SCTP);
  const macs = '020000000001020000000002';
  it.each([
    ['Ethernet with a check sequence', 1, join(macs, '0800', ip, 'deadbeef')],
    ['two VLAN tags', 1, join(macs, '88a80001', '81000002', '0800', ip)],
    ['Linux cooked v1', 113, join('00000001000602000000000100000800', ip)],
    ['Linux cooked v2', 276, join('86dd000000000002000100060200000000010000', ipv6(RELEASE_IN_SCTP))],
    ['BSD loopback', 0, join('02000000', ip)],
    ['raw IPv4', 228, ip],
    ['raw IPv6', 229, ipv6(RELEASE_IN_SCTP)],
    ['bare SCTP', 248, RELEASE_IN_SCTP],
  ])('include %s', (_, type, frame) => expectLikeTshark(text2pcap(`-l ${type}`, [frame]), [RELEASE]));

  it('include exported PDUs and the user-defined types', async () => {
    await expectLikeTshark(text2pcap('-P xnap', PDUS), PDUS);
    expect(await read(text2pcap('-l 152', PDUS))).toEqual(hexes(...PDUS));
  });

  it('are named once where they cannot be read', async () => {
    expect(await read(text2pcap('-l 105', PDUS))).toEqual(['frame 1: frames of link type 105 cannot be read']);
  });

  it('carry SCTP over UDP, on any port', async () => {
    await expectLikeTshark(text2pcap('-u 9899,9899', [RELEASE_IN_SCTP]), [RELEASE]);
    expect(await findings(text2pcap('-u 19899,29899', [RELEASE_IN_SCTP]))).toMatchObject([
      { bytes: RELEASE, path: { from: { udpPort: 19899 }, to: { udpPort: 29899 } } },
    ]);
  });
});

describe.runIf(withTshark)('reassembly', () => {
  const thirds = (bytes: Buffer): [Buffer, Buffer, Buffer] => [
    bytes.subarray(0, 80),
    bytes.subarray(80, 160),
    bytes.subarray(160),
  ];
  const [head, middle, tail] = thirds(HANDOVER);

  it.each([ipv4, ipv6])('joins IP fragments that are repeated and out of order (%#)', async (ip) => {
    const [a, b, c] = thirds(sctp([data(1, HANDOVER)])).map((part, n) =>
      ip(part, { offset: n * 80, more: n < 2 }),
    ) as Buffer[];
    await expectLikeTshark(rawIp(...([c, a, a, b] as Buffer[])), [HANDOVER]);
    expect(await read(rawIp(...([a, c] as Buffer[])))).toContain('SCTP packets that lack an IP fragment: 1');
  });

  it('takes each of the chunks in a bundle', () =>
    expectLikeTshark(rawSctp([SACK, data(1, RELEASE), data(2, STATUS)]), [RELEASE, STATUS]));

  it('joins fragments that are out of order', () =>
    expectLikeTshark(rawSctp([data(1, head, FIRST)], [data(3, tail, LAST)], [data(2, middle, MIDDLE)]), [HANDOVER]));

  it('joins fragments across the wrap of the TSN', async () => {
    const capture = rawSctp([data(2 ** 32 - 1, head, FIRST)], [data(0, middle, MIDDLE), data(1, tail, LAST)]);
    expect(await read(capture)).toEqual(hexes(HANDOVER));
  });

  it('joins interleaved I-DATA', () =>
    expectLikeTshark(
      rawSctp(
        [iData(1, 0, 0, head, FIRST)],
        [iData(2, 1, 0, RELEASE, WHOLE)],
        [iData(3, 0, 1, middle, MIDDLE)],
        [iData(4, 0, 2, tail, LAST)],
      ),
      [RELEASE, HANDOVER],
    ));

  it('reports a message that lacks a fragment', async () => {
    expect(await read(rawSctp([data(1, head, FIRST)], [data(3, tail, LAST)], [data(4, RELEASE)]))).toEqual([
      ...hexes(RELEASE),
      'frame 1: the capture lacks a fragment of this SCTP message',
    ]);
  });

  it('shows a retransmission once: rebundled, of a fragment, or on another path', async () => {
    const fragments = [data(2, head, FIRST), data(3, middle, MIDDLE), data(4, tail, LAST)];
    const capture = rawIp(
      ipv4(RELEASE_IN_SCTP),
      ipv4(sctp([data(1, RELEASE), ...fragments])),
      ipv4(sctp(fragments.slice(1))),
      ipv4(RELEASE_IN_SCTP, { host: 2 }),
    );
    expect(await read(capture)).toEqual(hexes(RELEASE, HANDOVER));
  });

  it('shows the same PDU again under another TSN, or in another association', async () => {
    const capture = rawIp(
      ...[RELEASE_IN_SCTP, sctp([data(2, RELEASE)]), sctp([data(1, RELEASE)], { tag: 8 })].map((p) => ipv4(p)),
    );
    expect(await read(capture)).toEqual(hexes(RELEASE, RELEASE, RELEASE));
  });

  it('knows the protocol by PPID, or without one by port', async () => {
    const cases = [
      [60, 5000],
      [61 << 24, 5000],
      [0, 38412],
      [0, 5000],
      [46, 38422],
    ];
    const packets = cases.map(([ppid, port], tsn) => ipv4(sctp([data(tsn, RELEASE, WHOLE, ppid)], { port })));
    expect(await findings(rawIp(...packets))).toMatchObject([
      { protocol: 'ngap' },
      { protocol: 'xnap' },
      { protocol: 'ngap' },
    ]);
  });
});
