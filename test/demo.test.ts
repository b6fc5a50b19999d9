import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { scenarios } from '@xnplane/scenarios';
import { xnap } from '@xnplane/xnap';
import { beforeAll, describe, expect, it } from 'vitest';
import { scratchFolder, xnplane } from './cli.ts';
import { readVectors } from './codec/vectors.ts';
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

  it('has the scenarios that docs/procedures.md names for the 60 procedures', () => {
    const rows = readFileSync(new URL('../docs/procedures.md', import.meta.url), 'utf8').match(/^\| 8\..*/gm) ?? [];
    const named = rows.flatMap(
      (row) =>
        row
          .split('|')
          .at(-2)
          ?.match(/[\w-]+/g) ?? ['none'],
    );
    expect(rows).toHaveLength(60);
    expect(scenarios.map(({ name }) => name)).toEqual(expect.arrayContaining(named));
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

  it('holds all 102 messages of the vectors', () => {
    const { status, stdout } = xnplane(['decode', '--format', 'jer', pcap]);
    const seen = new Set<string>(
      stdout
        .trim()
        .split('\n')
        .map((line) => xnap.fromJer(line).type),
    );
    const wanted = new Set(readVectors('xnap').map(({ message }) => message.replaceAll('-', '')));
    expect({ status, wanted: wanted.size, missing: [...wanted].filter((type) => !seen.has(type)) }).toEqual({
      status: 0,
      wanted: 102,
      missing: [],
    });
  });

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
