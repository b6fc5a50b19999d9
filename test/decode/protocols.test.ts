import { ProtocolGuesser } from '@xnplane/display';
import { describe, expect, it } from 'vitest';
import { decodePasted } from '../../apps/console/src/decoding.ts';
import { xnplane } from '../cli.ts';
import { PROTOCOLS, readVectors } from '../codec/vectors.ts';
import { withTshark } from '../tshark.ts';
import { hexes, RELEASE, read, text2pcap } from './samples.ts';

const PATH_SWITCH = Buffer.from(
  readVectors('ngap').find(({ message }) => message === 'PathSwitchRequest')?.bytes ?? [],
);
/** Both protocols have its procedure code, and neither has its one IE. */
const NEITHER = '000100090000010fff00020001';
const MIXED = hexes(PATH_SWITCH, RELEASE).join('\n');

describe.each(['xnap', 'ngap'] as const)('every %s vector', (name) => {
  const other = name === 'xnap' ? 'ngap' : 'xnap';
  const guess = (bytes: Uint8Array) => new ProtocolGuesser(PROTOCOLS).guess(bytes, other);

  it('is recognised without doubt, though the other protocol is expected', () => {
    for (const { bytes, message } of readVectors(name)) expect(guess(bytes), message).toEqual({ name });
  });

  it('is never taken for the other protocol without a doubt, when cut short or with a byte changed', () => {
    for (const { bytes, message } of readVectors(name)) {
      const changed = [4, 8, 9, 10, 11, bytes.length - 1].map((at) => bytes.with(Math.min(at, bytes.length - 1), 0x55));
      for (const damaged of [bytes.subarray(0, bytes.length >> 1), ...changed])
        expect(guess(damaged), message).not.toEqual({ name: other });
    }
  });
});

describe('hex without --protocol', () => {
  it('is shown as the protocol that each PDU is', () => {
    const { status, stdout, stderr } = xnplane(['decode', '--format', 'ladder', '-'], MIXED);
    expect(stdout).toMatch(/^line 1 +PATH SWITCH REQUEST .*NGAP\nline 2 +UE CONTEXT RELEASE [^\n]*\n$/);
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  });

  it('gives JER of every XnAP vector, and no remark', () => {
    const list = readVectors('xnap').map(({ aper }) => aper);
    const { status, stdout, stderr } = xnplane(['decode', '--format', 'jer', '-'], list.join('\n'));
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    expect(xnplane(['encode', '-'], stdout).stdout.trim().split('\n')).toEqual(list);
  });

  it('gives no JER of NGAP, and names the option that does', () => {
    const { status, stdout, stderr } = xnplane(['decode', '--format', 'jer', '-'], MIXED);
    expect(stdout.trim().split('\n')).toHaveLength(1);
    expect(stderr).toBe('standard input: line 1: is NGAP, which --protocol ngap decodes\n');
    expect(status).toBe(1);
  });

  it('is said to be in doubt where it fits neither, and then follows the PDU before it', () => {
    const list = [NEITHER, ...hexes(PATH_SWITCH), NEITHER].join('\n');
    expect(xnplane(['decode', '-'], list).stderr.trim().split('\n')).toEqual([
      'standard input: line 1: fits neither XnAP nor NGAP well, and is read as XnAP; --protocol chooses',
      'standard input: line 3: fits neither XnAP nor NGAP well, and is read as NGAP; --protocol chooses',
    ]);
  });

  it('is in doubt where it has as many IEs of each', () => {
    const reset = Buffer.from('00140017000004000f400100005800010000380001000007400100', 'hex');
    expect(new ProtocolGuesser(PROTOCOLS).guess(reset).doubt).toBe('could be XnAP or NGAP, and is read as XnAP');
  });
});

it('the console tells pasted protocols apart, in a log too, and says when it is in doubt', () => {
  expect(decodePasted(`${MIXED}\n{\n${NEITHER}`.replace(/^/gm, 'amf | '), '')).toMatchObject([
    { heading: expect.stringContaining('PATH SWITCH REQUEST · NGAP') },
    { heading: expect.stringContaining('UE CONTEXT RELEASE · XnAP') },
    { problem: 'line 4: fits neither XnAP nor NGAP well, and is read as XnAP' },
    { heading: expect.stringContaining('SN STATUS TRANSFER') },
  ]);
  expect(decodePasted(MIXED, 'xnap')[0]).toEqual({ problem: 'line 1: looks like NGAP' });
});

describe.runIf(withTshark)('a capture of srsRAN or OCUDU', () => {
  it('with link type 152 is NGAP, unless a PDU is plainly XnAP', () => {
    const capture = text2pcap('-l 152', [Buffer.from(NEITHER, 'hex'), PATH_SWITCH, RELEASE]);
    expect(xnplane(['decode', '--format', 'ladder', '-'], capture).stdout).toMatch(
      /AMF STATUS INDICATION.*\n.*PATH SWITCH REQUEST.*\n.*UE CONTEXT RELEASE/,
    );
    expect(xnplane(['decode', '--format', 'jer', '-'], capture)).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('--protocol ngap decodes: 2'),
    });
  });

  it.each([150, 153, 156])('with link type %i gives the frames that fit the protocol of --protocol', (type) => {
    const capture = text2pcap(`-l ${type}`, [Buffer.from(NEITHER, 'hex'), PATH_SWITCH, RELEASE]);
    expect(xnplane(['decode', '--format', 'ladder', '--protocol', 'xnap', '-'], capture)).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^frame 3 .*UE CONTEXT RELEASE.*\n$/),
      stderr: expect.stringContaining('as srsRAN uses it): 2'),
    });
  });

  it.each([
    ['-l 150', 'S1AP (link type 150, as srsRAN uses it)'],
    ['-l 153', 'E1AP (link type 153, as srsRAN uses it)'],
    ['-l 154', 'F1AP (link type 154, as srsRAN uses it)'],
    ['-l 155', 'E2AP (link type 155, as srsRAN uses it)'],
    ['-l 156', 'GTP-U (link type 156, as srsRAN uses it)'],
    ['-P f1ap', 'F1AP (exported PDUs)'],
  ])('of another protocol (%s) is passed over with a note', async (options, name) => {
    expect(await read(text2pcap(options, [RELEASE, PATH_SWITCH]))).toEqual([
      `frames passed over, of ${name}: 2`,
      'frames, none with XnAP or NGAP: 2',
    ]);
  });
});
