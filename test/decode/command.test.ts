import { describe, expect, it } from 'vitest';
import { xnplane } from '../cli.ts';
import { readVectors } from '../codec/vectors.ts';
import { withTshark } from '../tshark.ts';
import { HANDOVER, hexes, RELEASE, STATUS, text2pcap } from './samples.ts';

const lines = (text: string): string[] => text.split('\n').filter((line) => line !== '');
const LIST = hexes(HANDOVER, STATUS, RELEASE).join('\n');
const titles = (ladder: string): string[] => ladder.match(/(?<= {2})[A-Z]{2,}( [A-Z]+)+/g) ?? [];

describe.each(['xnap', 'ngap'])('every %s vector', (protocol) => {
  const vectors = readVectors(protocol);
  const args = ['--format', 'jer', '--protocol', protocol, '-'];
  /** JSON.parse would round the 64-bit counters. */
  const exact = (json: string): unknown => JSON.parse(json.replace(/(?<=": ?)\d{16,}(?=[,}])/g, '"$&"'));

  it('decodes to its JER', () => {
    const { status, stdout, stderr } = xnplane(['decode', ...args], vectors.map(({ aper }) => aper).join('\n'));
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    expect(lines(stdout).map(exact)).toEqual(vectors.map(({ jer }) => exact(jer)));
  });

  it('encodes from its JER', () => {
    const { status, stdout } = xnplane(['encode', ...args], vectors.map(({ jer }) => jer).join('\n'));
    expect(lines(stdout)).toEqual(vectors.map(({ aper }) => aper));
    expect(status).toBe(0);
  });
});

describe('xnplane decode', () => {
  it('reports a bad PDU with its place, decodes the rest, and exits with 1', () => {
    const input = [...hexes(RELEASE, HANDOVER.subarray(0, 40)), '', 'zz', ...hexes(STATUS)].join('\n');
    const { status, stdout, stderr } = xnplane(['decode', '--format', 'jer', '-'], input);
    expect(lines(stdout).map((line) => JSON.parse(line).initiatingMessage.procedureCode)).toEqual([6, 1]);
    expect(lines(stderr)).toEqual([
      expect.stringMatching(/^standard input: line 2: HandoverRequest/),
      'standard input: line 4: is not hex',
    ]);
    expect(status).toBe(1);
  });

  it('masks the key unless asked', () => {
    expect(xnplane(['decode', '-'], LIST).stdout).toContain('keyNGRANStar: (masked)');
    expect(xnplane(['decode', '--show-secrets', '-'], LIST).stdout).toMatch(/keyNGRANStar: [0-9a-f]{64}\n/);
  });

  it.each([
    ['--ue 4711', ['HANDOVER REQUEST', 'SN STATUS TRANSFER']],
    ['--ue 0xc9,77711', ['HANDOVER REQUEST', 'UE CONTEXT RELEASE']],
    ['--procedure handover-preparation --procedure 6', ['HANDOVER REQUEST', 'UE CONTEXT RELEASE']],
    ['--procedure SNStatusTransfer --ue 4711', ['SN STATUS TRANSFER']],
  ])('filters by %s', (filter, expected) => {
    expect(titles(xnplane(['decode', '--format', 'ladder', ...filter.split(' '), '-'], LIST).stdout)).toEqual(expected);
  });

  it.each([
    ['--procedure handoverPreperation -', 'Did you mean handoverPreparation?'],
    ['--ue alice -', '--ue takes a UE XnAP ID'],
    ['no-such.pcap', 'no-such.pcap: cannot be read (ENOENT)'],
    ['.', '.: cannot be read (EISDIR)'],
  ])('exits with 2 on %s', (args, message) => {
    expect(xnplane(['decode', ...args.split(' ')])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
    });
  });
});

describe.runIf(withTshark)('a capture with both protocols', () => {
  const pathSwitch = readVectors('ngap').find(({ message }) => message === 'PathSwitchRequest');
  const decode = (...args: string[]): ReturnType<typeof xnplane> =>
    xnplane(
      ['decode', ...args, '-'],
      Buffer.concat([
        text2pcap('-4 10.0.0.1,10.0.0.2 -S 38422,38422,61', [HANDOVER]),
        text2pcap('-4 10.0.0.2,10.0.0.3 -S 40000,38412,60', [Buffer.from(pathSwitch?.bytes ?? [])]),
        text2pcap('-4 10.0.0.2,10.0.0.1 -S 38422,38422,61', [RELEASE]),
      ]),
    );

  it('shows both to people, with a column for each node', () => {
    const { stdout } = decode('--format', 'ladder');
    expect(stdout).toContain('A = 10.0.0.1, B = 10.0.0.2, C = 10.0.0.3');
    expect(stdout).toMatch(
      /frame 2 .* │ {9}├─{8}▶│ {2}PATH SWITCH REQUEST .*NGAP\nframe 3 .* │◀─{8}┤ {9}│ {2}UE CONTEXT RELEASE/,
    );
    expect(titles(decode('--format', 'ladder', '--protocol', 'ngap').stdout)).toEqual(['PATH SWITCH REQUEST']);
  });

  it('gives JER of one, and says what it passed over', () => {
    const { status, stdout, stderr } = decode('--format', 'jer');
    expect(lines(xnplane(['encode', '-'], stdout).stdout)).toEqual(hexes(HANDOVER, RELEASE));
    expect({ status, stderr }).toEqual({ status: 0, stderr: expect.stringContaining('--protocol ngap decodes: 1') });
    expect(lines(decode('--format', 'jer', '--protocol', 'ngap').stdout)).toHaveLength(1);
  });
});

describe('xnplane encode', () => {
  it('takes UTF-16 and indented JSON, and reports a bad line with its place', () => {
    const [first = '', second = ''] = lines(xnplane(['decode', '--format', 'jer', '-'], LIST).stdout);
    const text = ['\ufeff{', first, '# next', '[\n  {}\n]', JSON.stringify(JSON.parse(second), undefined, 2)].join(
      '\r\n',
    );
    const { status, stdout, stderr } = xnplane(['encode', '-'], Buffer.from(text, 'utf16le'));
    expect(lines(stdout)).toEqual(hexes(HANDOVER, STATUS));
    expect(stderr.match(/line \d+/g)).toEqual(['line 1', 'line 4']);
    expect(stderr).toContain('line 4: is a JSON array');
    expect(status).toBe(1);
  });
});
