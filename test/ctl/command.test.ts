import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { toPlainJson } from '@xnplane/aper';
import { addSecondary, releaseSecondary } from '@xnplane/dual-connectivity';
import { neighbourUp } from '@xnplane/global';
import { createSctpNode, type SctpNode } from '@xnplane/node';
import { Actor } from '@xnplane/scenarios';
import { openStack } from '@xnplane/sctp';
import { sampleConfig, sampleUe } from '@xnplane/simulated-gnb';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import type { Json } from '../../apps/cli/src/ctl/command-input.ts';
import { Connection } from '../../apps/cli/src/ctl/connection.ts';
import { allPeers, cellPage, neighbourPage, secondaryUePage, uePage } from '../../apps/cli/src/ctl/look-ups.ts';
import { outcomeOf } from '../../apps/cli/src/ctl/procedures.ts';
import { scratchFolder } from '../cli.ts';
import { type Ended, type RunningNode, type Started, start, startLabNode } from '../running-node.ts';

const folder = scratchFolder();
const TOKEN = { XNPLANE_API_TOKEN: 'a-token-for-the-tests' };
const KEY = 'c0ffee'.padEnd(64, '5');
const [OWN_CELL, FAR_CELL] = ['nr:001-01:32769', 'nr:001-01:16385'];

let node: RunningNode;
let neighbour: SctpNode;

const begin = (args: string[], input?: string): Started =>
  start(['ctl', ...args], { ...TOKEN, XNPLANE_API: node.ready.api as string }, input);
const ctl = (...args: string[]): Promise<Ended> => begin(args).ended;
const lines = ({ stdout }: Ended): Record<string, unknown>[] =>
  stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

beforeAll(async () => {
  node = await startLabNode(folder, TOKEN);
  const xn = {
    transport: 'udp' as const,
    udpPort: (await openStack('udp', 0)).udpPort,
    peers: [{ address: '127.0.0.1', udpPort: node.udpPort }],
  };
  // More cells than a page holds, and only one of the two slices.
  const cells = Array.from({ length: 1100 }, (_, n) => ({ ...sampleConfig(1).cells[0], id: n + 1, pci: n % 1008 }));
  const changes = { xn, cells, trackingAreas: [{ tac: 1, slices: [{ sst: 1 }] }] };
  neighbour = await createSctpNode(sampleConfig(1, changes as never), ({ error }) => expect.unreachable(error));
  const actor = new Actor(neighbour.node);
  neighbour.start();
  await actor.hear(neighbourUp);
});

afterAll(async () => {
  await neighbour.stop();
  await node.stop();
});

// Each test starts several processes, one after another, which a busy machine makes slow.
describe.concurrent('xnplane ctl', { timeout: 180_000 }, () => {
  it('lists neighbours as a table, and every page of cells as JSON', async () => {
    const [table, cells] = await Promise.all([ctl('neighbours'), ctl('cells', '--json')]);
    expect(table).toMatchObject({ status: 0, stdout: 'NEIGHBOUR        CELLS  LINKS\ngnb:001-01:1:22  1100   1\n' });
    expect(new Set(lines(cells).map(({ name }) => name)).size).toBe(1100);
    expect(lines(cells)[0]).toMatchObject({
      name: FAR_CELL,
      node: 'gnb:001-01:1:22',
      pci: 0,
      tac: 1,
      details: { nr: {} },
    });
  });

  it('lists the commands with their input', async () => {
    expect((await ctl('commands')).stdout).toMatch(/^handOver +ue cell \[cause\]/m);
  });

  it('takes a key from standard input, and masks it unless asked', async () => {
    expect(await ctl('add-ue', '7', OWN_CELL, 'cRnti=17')).toMatchObject({ status: 0, stdout: 'done\n' });
    const input = JSON.stringify({ security: { key: KEY } });
    expect((await begin(['run', 'modifyUe', 'ue=7', '--input', '-'], input).ended).status).toBe(0);
    const [masked, shown, ues] = await Promise.all([
      ctl('ue', '7'),
      ctl('ue', '7', '--json', '--show-secrets'),
      ctl('ues'),
    ]);
    expect(masked.stdout).toMatch(/cRnti: 17\n.*key: \(masked\)|key: \(masked\).*cRnti: 17\n/s);
    expect(masked.stdout).not.toContain('c0ffee');
    expect(lines(shown)).toMatchObject([{ result: 'done', context: { security: { key: KEY } } }]);
    expect(ues.stdout).toMatch(/^7 +connected +nr:001-01:32769 +1 /m);
  });

  it('follows and captures a handover, and exits with 1 for one that is refused', async () => {
    const pcap = join(folder, 'live.pcap');
    const watchers = [
      begin(['watch', '--json', '--procedure', 'handoverPreparation', '--count', '2']),
      begin(['watch', '--count', '4']),
      begin(['capture', pcap]),
    ] as const;
    await Promise.all([
      ...watchers.map(({ notes }) => notes(/Watching gnb:001-01:2:22/)),
      ctl('add-ue', 'moves', OWN_CELL),
      ctl('add-ue', 'stays', OWN_CELL, 'sessions.0.sNSSAI={"sst":2,"sd":1}'),
    ]);
    expect(await ctl('handover', 'moves', FAR_CELL, 'cause.radioNetwork=time-critical-handover')).toMatchObject({
      status: 0,
      stdout: 'completed\n',
    });
    const refusal = await ctl('handover', 'stays', FAR_CELL, '--json');
    expect(refusal.status).toBe(1);
    expect(lines(refusal)).toMatchObject([
      { result: 'refused', cause: { radioNetwork: 'slice-not-supported-by-NG-RAN' } },
    ]);

    watchers[2].child.kill('SIGINT');
    const [json, ladder, capture] = await Promise.all([watchers[0].ended, watchers[1].ended, watchers[2].ended]);
    expect([json.status, ladder.status, capture.status]).toEqual([0, 0, 0]);
    const securityInformation = { keyNGRANStar: '(masked)' };
    expect(lines(json)).toMatchObject([
      {
        type: 'HandoverRequest',
        sent: true,
        to: { port: 38422 },
        ies: { ueContextInfoHORequest: { securityInformation } },
      },
      { type: 'HandoverRequestAcknowledge', sent: false },
    ]);
    expect(ladder.stdout).toMatch(
      /A = this node, B = 127.0.0.1:38422\n.*\n.*▶.*HANDOVER REQUEST .*time-critical-handover\n.*◀.*ACKNOWLEDGE/,
    );
    expect(statSync(pcap).mode & 0o777).toBe(0o600);
    const decoded = await start(['decode', '--format', 'ladder', pcap]).ended;
    expect(decoded.stdout).toMatch(/HANDOVER REQUEST .*UE CONTEXT RELEASE.*PREPARATION FAILURE/s);
  });

  it.for([
    [1, /there is no UE nobody/, ['release', 'nobody']],
    [2, /cell: must be a cell such as/, ['run', 'handOver', '{"ue": "a", "cell": "x"}']],
    [2, /Did you mean handOver\?/, ['run', 'handovr']],
  ] as const)('exits with %i and says %s', async ([status, message, args]) => {
    expect(await ctl(...args)).toMatchObject({ status, stdout: '', stderr: expect.stringMatching(message) });
  });

  it('exits with 3 without the token, and leaves no capture', async () => {
    const pcap = join(folder, 'none.pcap');
    const run = await start(['ctl', '--api', node.ready.api as string, 'capture', pcap]).ended;
    expect(run).toMatchObject({ status: 3, stderr: expect.stringContaining('Set XNPLANE_API_TOKEN') });
    expect(existsSync(pcap)).toBe(false);
  });
});

// Not among those above, whose watchers would see its messages.
it('lists the UEs of which the node is the secondary', { timeout: 180_000 }, async () => {
  const ue = await new Actor(neighbour.node).addUe('dual');
  await neighbour.node.run(addSecondary, { ue, neighbour: 'gnb:001-01:2:22' });
  expect((await ctl('secondary-ues')).stdout).toMatch(/^xn-\d+ +gnb:001-01:1:22 \(serving\) +nr:001-01:32769 +1\b/m);
  await neighbour.node.run(releaseSecondary, { ue });
  expect((await ctl('secondary-ues')).stderr).toContain('There are no UEs');
});

it('gets from version 2 of the host API, to the letter, what version 1 gives', { timeout: 180_000 }, async () => {
  const ue = await new Actor(neighbour.node).addUe('compared');
  await Promise.all([
    neighbour.node.run(addSecondary, { ue, neighbour: 'gnb:001-01:2:22' }),
    ctl('add-ue', 'listed', OWN_CELL),
  ]);
  vi.stubEnv('XNPLANE_API_TOKEN', TOKEN.XNPLANE_API_TOKEN);
  const api = new Connection({ api: node.ready.api as string, timeout: 60 });
  vi.unstubAllEnvs();
  onTestFinished(() => api.grpc.close());
  const pages = [neighbourPage, cellPage, uePage, secondaryUePage];
  const all = () => Promise.all([allPeers(api), ...pages.map((page) => page(api, { pageSize: 5, pageToken: '' }))]);
  const version1 = vi.spyOn(api, 'call');
  const fromVersion2 = JSON.stringify(await all());
  expect(version1).not.toHaveBeenCalled();
  api.hasVersion2 = false;
  expect(fromVersion2).toBe(JSON.stringify(await all()));
  expect(version1).toHaveBeenCalledTimes(5);
});

it('runs commands through version 2 alone, from either JSON, and gives the outcomes of version 1', async () => {
  vi.stubEnv('XNPLANE_API_TOKEN', TOKEN.XNPLANE_API_TOKEN);
  const api = new Connection({ api: node.ready.api as string, timeout: 60 });
  vi.unstubAllEnvs();
  onTestFinished(() => api.grpc.close());
  const version1 = vi.spyOn(api, 'call');
  const registration = toPlainJson(sampleUe(sampleConfig(2), 'plain')) as Json;
  expect(await outcomeOf(api, 'registerUe', registration)).toEqual({ result: 'done' });
  expect(await outcomeOf(api, 'modifyUe', { ue: 'plain', c_rnti: 99 })).toEqual({ result: 'done' });
  const runs = [
    ['getUe', { ue: 'plain' }],
    ['getPeers', {}],
    ['listNeighbourSettings', {}],
  ] as const;
  const outcomes = await Promise.all(runs.map(([command, input]) => outcomeOf(api, command, input)));
  expect(outcomes[0]).toMatchObject({ context: { cRnti: 99 } });
  expect(version1).not.toHaveBeenCalled();
  for (const [index, [command, input]] of runs.entries()) {
    const { outcome } = await api.call(api.grpc.run, { command, json: JSON.stringify(input), requestId: '' });
    expect(outcomes[index]).toEqual(JSON.parse(outcome?.json ?? ''));
  }
  // An empty list that was taken for none would reset the whole interface.
  await expect(outcomeOf(api, 'resetInterface', { neighbour: 'gnb:001-01:1:22', ues: [] })).rejects.toMatchObject({
    details: expect.stringMatching(/^ues: /),
  });
}, 180_000);

it('exits with 3 when the node that it watches stops', async () => {
  const watcher = begin(['watch']);
  await watcher.notes(/Watching/);
  await node.stop();
  expect(await watcher.ended).toMatchObject({ status: 3, stderr: expect.stringContaining('UNAVAILABLE') });
});
