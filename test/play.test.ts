import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { freeUdpPort } from '@xnplane/sctp';
import { xnap } from '@xnplane/xnap';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { scratchFolder } from './cli.ts';
import { type Ended, type RunningNode, type Started, start, startLabNode } from './running-node.ts';
import { FAULTY, tshark, withTshark } from './tshark.ts';

const folder = scratchFolder();
const demo = join(folder, 'demo.pcap');
const PATIENT = ['--timeout', '20000', '--connect-timeout', '30000'];
const FREE_PORTS = { XNPLANE_API_LISTEN: '127.0.0.1:0', XNPLANE_CONSOLE_LISTEN: 'off' };

const example = (name: string): string => fileURLToPath(new URL(`../examples/scenarios/${name}.yaml`, import.meta.url));
const run = (args: readonly string[], input = ''): Promise<Ended> => start(args, {}, input).ended;

function saved(name: string, text: string): string {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

/** Settles once standard output matches. */
function printed({ child }: Started, pattern: RegExp): Promise<RegExpExecArray> {
  let output = '';
  return new Promise((resolve) =>
    child.stdout?.on('data', (text) => {
      output += text;
      const found = pattern.exec(output);
      if (found) resolve(found);
    }),
  );
}

let node: RunningNode;
let gnbId = 100;
/** Each run is another gNB, so that several can use the node at a time. */
const toNode = (): string[] => ['127.0.0.1', '--udp-port', `${node.udpPort}`, '--gnb-id', `${gnbId++}`];
const play = (file: string, ...more: string[]): Promise<Ended> => run(['play', file, ...toNode(), ...PATIENT, ...more]);

beforeAll(async () => {
  [node] = await Promise.all([startLabNode(folder), run(['demo', '--pcap', demo])]);
});
afterAll(() => node.stop());

describe.concurrent('xnplane play', () => {
  it.for(['handover', 'faulty-ies', 'setup-and-reset', 'secondary-node'])('passes the example %s', async (name) => {
    const { status, stdout, stderr } = await play(example(name));
    expect(status, stdout + stderr).toBe(0);
  });

  it('shows the step and the difference of a failure, in JUnit too, and exits with 1', async () => {
    const steps =
      '- send: HandoverRequest\n  ies: { targetCellGlobalID: "nr:001-01:5" }\n- expect: HandoverPreparationFailure\n  ies: { cause: hardware-failure }\n- wait: 1s';
    const junit = join(folder, 'failure.xml');
    const { status, stdout } = await play(saved('<a&b>.yaml', steps), '--junit', junit);
    expect(status).toBe(1);
    expect(stdout).toMatch(
      /line 3: expect HandoverPreparationFailure\n.*\n.*cause.misc\n.*expected: hardware-failure\n.*received: absent; cause is { radioNetwork: /,
    );
    const xml = readFileSync(junit, 'utf8');
    expect(xml).toContain('tests="3" failures="1" errors="0" skipped="1"');
    expect(xml).toContain('classname="&#60;a&#38;b&#62;.yaml"');
    expect(xml).toContain('expected: hardware-failure');
  });

  it('reports a mistake before it connects, with exit code 2', async () => {
    const { status, stdout, stderr } = await play(saved('typo.yaml', '- send: ResetRequest\n- expect: ResetRespons'));
    expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
    expect(stderr).toMatch(/typo.yaml:2: .* Did you mean ResetResponse\?/);
  });

  it('replays a capture of the demo against a node', async () => {
    const { status, stdout, stderr } = await play(demo);
    expect(status, stdout + stderr).toBe(0);
    expect(stdout).toMatch(/──▶ {2}SN STATUS TRANSFER.*\n.*◀── {2}UE CONTEXT RELEASE/);
  });

  it.runIf(withTshark)('sends defaults of every message, which tshark reads as those procedures', async () => {
    const names = xnap.messages.map(({ name }) => name);
    const steps = names.map((name) => `- send: ${name}`).join('\n');
    const pcap = join(folder, 'defaults.pcap');
    expect((await play(saved('defaults.yaml', steps), '--pcap', pcap)).status).toBe(0);
    const codes = tshark(pcap, 'sctp.dstport == 38422', ['xnap.procedureCode']).map(([code]) => Number(code));
    expect(codes.slice(0, names.length)).toEqual(xnap.messages.map(({ procedure }) => procedure.code));
    expect(tshark(pcap, `sctp.dstport == 38422 && (${FAULTY})`, ['_ws.col.Info'])).toEqual([]);
  });

  it('listens for a node that runs on the file of init, and takes its handover', async () => {
    const config = join(folder, 'init.yaml');
    expect((await run(['init', config])).status).toBe(0);
    const [ours, theirs] = [await freeUdpPort(), await freeUdpPort()];
    const peers = `peers: [{ address: 127.0.0.2, udpPort: ${ours} }]`;
    const edited = readFileSync(config, 'utf8')
      .replace('udpPort: 9899', `udpPort: ${theirs}`)
      .replace('peers: []', peers);
    writeFileSync(config, edited);
    expect(await run(['init', config])).toMatchObject({ status: 2, stderr: expect.stringContaining('--force') });
    expect(readFileSync(config, 'utf8')).toBe(edited);

    const listener = start(['play', example('target'), '127.0.0.2', '--listen', '--udp-port', `${ours}`, ...PATIENT]);
    const setUp = printed(listener, /XN SETUP RESPONSE/);
    await listener.notes(/Listening/);
    const dialler = start(['node', '--config', config], FREE_PORTS);
    try {
      const [, api = ''] = await printed(dialler, /"api":"([^"]+)"/);
      expect((await run(['ctl', '--api', api, 'add-ue', 'ue1', 'nr:001-01:16385'])).status).toBe(0);
      await setUp;
      const handover = await run(['ctl', '--api', api, 'handover', 'ue1', 'nr:001-01:65536000001']);
      expect(handover.status, handover.stdout + handover.stderr).toBe(0);
      expect(await listener.ended).toMatchObject({ status: 0 });
    } finally {
      listener.child.kill();
      dialler.child.kill();
    }
  });
});

describe.concurrent('xnplane load, with a scenario', () => {
  it('runs it for each procedure, and counts failures by step', async () => {
    const load = async (file: string) => {
      const args = ['--scenario', file, '--rate', '20', '--seconds', '1', '--timeout', '20000', '--json'];
      return JSON.parse((await run(['load', ...toNode(), ...args])).stdout);
    };
    const refused = saved(
      'refused.yaml',
      '- send: HandoverRequest\n  drop: guami\n- expect: HandoverRequestAcknowledge',
    );
    const [good, bad] = await Promise.all([load(example('handover')), load(refused)]);
    expect(good).toMatchObject({ completed: good.offered, failures: {}, latencyMs: { p50: expect.any(Number) } });
    expect(bad.failures).toEqual({
      'line 3: got HandoverPreparationFailure (abstract-syntax-error-reject)': bad.offered,
    });
  });
});

describe.concurrent("the demo's capture", () => {
  it.runIf(withTshark)('has in stats the attempts and answers that tshark counts', async () => {
    const { pdus, procedures } = JSON.parse((await run(['stats', '--json', demo])).stdout);
    const rows = tshark(demo, 'xnap', ['xnap.procedureCode', 'xnap.XnAP_PDU']).map((row) => row.join());
    expect(pdus).toBe(rows.length);
    expect(procedures[0]).toMatchObject({ procedure: 'handoverPreparation', from: 'gnb:001-01:1:22', successful: 1 });
    const counted = procedures.flatMap((row: Record<'procedureCode' | 'attempts' | 'successful', number>) => [
      ...Array(row.attempts).fill(`${row.procedureCode},0`),
      ...Array(row.successful).fill(`${row.procedureCode},1`),
    ]);
    expect(counted.sort()).toEqual(rows.sort());
  });

  it('comes back from the JSON of ctl watch as from JER, unless it is masked', async () => {
    const through = async (...format: string[]): Promise<Ended> =>
      run(['encode', '-'], (await run(['decode', '--format', ...format, demo])).stdout);
    const [jer, plain, masked] = await Promise.all([
      through('jer'),
      through('json', '--show-secrets'),
      through('json'),
    ]);
    expect(jer.stdout).toMatch(/^([0-9a-f]+\n){6,}$/);
    expect(plain).toEqual(jer);
    expect(masked).toMatchObject({ status: 1, stderr: expect.stringContaining('--show-secrets') });
  });
});
