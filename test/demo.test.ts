import { statSync } from 'node:fs';
import { join } from 'node:path';
import { scenarios } from '@xnplane/scenarios';
import { beforeAll, describe, expect, it } from 'vitest';
import { scratchFolder, xnplane } from './cli.ts';
import { FAULTY, tshark, withTshark } from './tshark.ts';

const folder = scratchFolder();
const rungs = (output: string): string[] =>
  [...output.matchAll(/[▶◀].*? {2}([A-Z(].*?) {2}/g)].map((match) => match[1] as string);

describe('xnplane demo', () => {
  it('prints the ladder of a handover over SCTP', () => {
    const { status, stdout } = xnplane(['demo']);
    expect(rungs(stdout)).toEqual([
      'XN SETUP REQUEST',
      'XN SETUP RESPONSE',
      'HANDOVER REQUEST',
      'HANDOVER REQUEST ACKNOWLEDGE',
      'SN STATUS TRANSFER',
      'UE CONTEXT RELEASE',
    ]);
    expect(status).toBe(0);
  });

  it('lists its scenarios, and refuses another name', () => {
    expect(xnplane(['demo', '--list']).stdout.match(/^\S+/gm)).toEqual(scenarios.map(({ name }) => name));
    expect(xnplane(['demo', 'nonsense'])).toMatchObject({ status: 2, stderr: expect.stringContaining('--list') });
  });
});

describe('xnplane demo all --pcap', () => {
  const pcap = join(folder, 'all.pcap');
  let sent: string[] = [];

  beforeAll(() => {
    const { status, stdout, stderr } = xnplane(['demo', 'all', '--pcap', pcap]);
    expect(status, stderr).toBe(0);
    sent = rungs(stdout);
  }, 130_000);

  it('writes a file that only its owner can read', () => {
    expect(statSync(pcap).mode & 0o777).toBe(0o600);
  });

  it.runIf(withTshark)('gives tshark every message, and nothing malformed', () => {
    expect(tshark(pcap, 'xnap || ngap', ['frame.number'])).toHaveLength(sent.length);
    expect(tshark(pcap, FAULTY, ['frame.number', '_ws.col.Info', '_ws.expert.message'])).toEqual([]);
  });

  it
    .runIf(withTshark)
    .each([
      'nr-rrc.HandoverPreparationInformation_element',
      'nr-rrc.nextHopChainingCount',
      'nr-rrc.carrierFreq == 632628',
      'lte-rrc.HandoverPreparationInformation_element',
      'lte-rrc.rrcConnectionReconfiguration_r8_element',
      'ngap.timeUEStayedInCell',
    ])('has containers in which tshark finds %s', (filter) => {
    expect(tshark(pcap, filter, ['frame.number']).length).toBeGreaterThan(0);
  });
});
