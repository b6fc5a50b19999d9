import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { handOver } from '@xnplane/mobility';
import { registerUe } from '@xnplane/ran';
import { sampleUe } from '@xnplane/simulated-gnb';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { scratchFolder } from '../cli.ts';
import { NEIGHBOUR_CELL } from '../cluster/neighbour.ts';
import { Rig } from '../cluster/rig.ts';
import { start } from '../running-node.ts';

const folder = scratchFolder();
const rig = new Rig();
const POLL = { timeout: 60_000, interval: 500 };

beforeAll(
  () =>
    rig.start(folder, {
      replicas: 1,
      edit: (text) =>
        text.replace('host: simulated', 'host: grpc').replace(/relocPrep: \d+/, 'relocPrep: 1000\n  host: 30000'),
    }),
  300_000,
);
afterAll(() => rig.stop());

async function ctl(...args: string[]): Promise<unknown[]> {
  const { stdout } = await start(['ctl', '--api', `127.0.0.1:${rig.apiPort}`, ...args, '--json']).ended;
  return stdout.split('\n').flatMap((line) => (line ? JSON.parse(line) : []));
}

it('with an outside host, the history and the counters outlive a kill of mobility and of the api', async () => {
  const host = spawn(process.execPath, ['docs/examples/host.mjs', `127.0.0.1:${rig.apiPort}`], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  onTestFinished(() => void host.kill());
  await once(host.stdout, 'data');
  for (let n = 0; n < 5; n++) rig.neighbour.handOver();
  await rig.neighbour.answered();
  await rig.host.run(registerUe, sampleUe(rig.config, 'ue1'));
  const timeOut = async (): Promise<void> =>
    expect(await rig.host.run(handOver, { ue: 'ue1', cell: NEIGHBOUR_CELL })).toMatchObject({ result: 'timed-out' });
  await timeOut();
  const counters = (failed: number): object[] => [
    { neighbour: 'gnb:001-01:9:22', stage: 'preparation', requested: failed, failed, underWay: 0 },
    { stage: 'resource-allocation', requested: 5, successful: 5 },
  ];
  await expect.poll(() => ctl('counters'), POLL).toMatchObject(counters(1));
  const before = await ctl('history', '--procedure', 'handover');
  expect(before).toHaveLength(6);

  await Promise.all([rig.kill('mobility'), rig.kill('api')]);
  await expect.poll(() => ctl('history', '--procedure', 'handover'), POLL).toEqual(before);
  await timeOut();
  await expect.poll(() => ctl('counters'), POLL).toMatchObject(counters(2));
  expect(await ctl('story', 'ue1')).toMatchObject([{ entries: [{ result: 'timed-out' }, { result: 'timed-out' }] }]);
  expect(await ctl('story', '--id', '3')).toMatchObject([{ entries: [{ role: 'target', result: 'completed' }] }]);
}, 300_000);
