import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { CHECKS } from '@xnplane/probe';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { scratchFolder } from '../cli.ts';
import { type Ended, type RunningNode, start, startLabNode } from '../running-node.ts';
import { FAULTY, tshark, withTshark } from '../tshark.ts';
import { FAULTS } from './faults.ts';
import { startMock } from './mock-node.ts';

const folder = scratchFolder();
const [junit, pcap] = [join(folder, 'probe.xml'), join(folder, 'probe.pcap')];
const probe = (...args: string[]): Promise<Ended> => start(['probe', ...args]).ended;

describe('xnplane probe, against xnplane node', () => {
  let node: RunningNode;
  let run: Ended;
  beforeAll(async () => {
    node = await startLabNode(folder);
    const times = ['--quiet', '50', '--timeout', '20000'];
    run = await probe('127.0.0.1', '--udp-port', `${node.udpPort}`, ...times, '--junit', junit, '--pcap', pcap);
  });
  afterAll(() => node.stop());

  it('passes every check, having said that it resets the interface', () => {
    expect(run.stdout).toContain(`\n${CHECKS.length} pass, 0 fail, 0 not supported, 0 inconclusive\n`);
    expect(run).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('RESET the Xn interface of 127.0.0.1:38422'),
    });
    expect(readFileSync(junit, 'utf8')).toContain(`tests="${CHECKS.length}" failures="0" errors="0" skipped="0"`);
  });

  it('says plainly that inconclusive checks are no pass, and fails them with --strict', async () => {
    const args = ['127.0.0.1', '--udp-port', `${node.udpPort}`, '--only', '8.2.3', '--timeout', '20000'];
    const refused = [...args, '--cell', 'nr:001-01:5'];
    const lenient = await probe(...refused);
    expect(lenient).toMatchObject({ status: 0, stdout: expect.stringMatching(/NOT A FULL PASS: \d+ of \d+ checks/) });
    const strictJunit = join(folder, 'strict.xml');
    expect((await probe(...refused, '--strict', '--junit', strictJunit)).status).toBe(1);
    expect(readFileSync(strictJunit, 'utf8')).toContain('<failure message="inconclusive: ');
  });

  it.runIf(withTshark)(
    'writes an owner-only pcap, in which tshark faults only the three PDUs that are meant not to decode',
    () => {
      expect(statSync(pcap).mode & 0o777).toBe(0o600);
      const rows = tshark(pcap, 'sctp', ['sctp.dstport', 'xnap.procedureCode']);
      expect(rows.length).toBeGreaterThan(3 * CHECKS.length);
      expect(tshark(pcap, FAULTY, ['sctp.dstport'])).toEqual([['38422'], ['38422'], ['38422']]);
    },
  );
});

describe.concurrent('xnplane probe', () => {
  it.for([
    ['exits with 1 for a fault', 'ppid', 1],
    ['exits with 3 without Xn Setup', 'setup', 3],
  ] as const)('%s', async ([, id, status]) => {
    const mock = await startMock(FAULTS.findLast(([check]) => check === id)?.[2] ?? {});
    const { address, port, udpPort } = mock.node;
    const run = await probe(`${address}:${port}`, '--udp-port', `${udpPort}`, '--only', 'ppid', '--json').finally(
      mock.stop,
    );
    expect(run.status).toBe(status);
    expect(JSON.parse(run.stdout.trim().split('\n').at(-1) ?? '')).toMatchObject({ id, verdict: 'fail' });
  });

  it('lists the checks of a clause, and suggests one for a wrong name', async () => {
    const [listed, wrong] = await Promise.all([
      probe('--list', '--only', '10.3.6'),
      probe('--list', '--only', 'wrong-ordre'),
    ]);
    expect(listed.stdout.match(/^10\.3\.6 /gm)).toHaveLength(3);
    expect(wrong).toMatchObject({ status: 2, stderr: expect.stringContaining('Did you mean wrong-order?') });
  });
});
