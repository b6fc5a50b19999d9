import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { scratchFolder } from '../cli.ts';
import { aRemote, changesAtRunTime, listsCells, Operator, SOON, type Subject, withNg } from '../peers/suite.ts';
import { Rig } from './rig.ts';

const folder = scratchFolder();
const rig = new Rig();
const subject: Subject = {
  file: join(folder, 'node.yaml'),
  get api() {
    return `127.0.0.1:${rig.apiPort}`;
  },
  logLines: () => rig.lines.map(({ text }) => text),
  hangUp: () => rig.supervisor.of('api')[0]?.child?.kill('SIGHUP'),
};
const operator = new Operator(subject);

beforeAll(async () => {
  await rig.start(folder, { replicas: 1, edit: withNg });
  await rig.neighbour.close();
  await vi.waitUntil(() => operator.logged('took the peers of the configuration').length > 0, SOON);
});
afterAll(() => rig.stop());

describe('the cluster', { timeout: 120_000 }, () => {
  changesAtRunTime(subject);

  it('keeps what ctl has changed when the api and the gateway start again, and takes what the file has changed', async () => {
    const [removed, own, added] = [aRemote().open(), aRemote().open(), aRemote().open()] as const;
    await operator.reload({ xn: { peers: [removed.entry] } });
    await operator.sees(removed, { state: 'up' });
    await operator.entry('remove-peer', removed);
    await operator.entry('set-peer', own, 'localhost', 'profile=oai');
    await operator.sees(own, { state: 'up' });

    const cells = [{ id: 1, pci: 78, tac: 1, ssbArfcn: 640_000 }];
    operator.edit({ xn: { peers: [removed.entry, added.entry], neighbours: [{ name: own.name, cells }] } });
    await rig.kill('api');
    await operator.sees(added, { state: 'up' });
    expect(await operator.json('cells', '--node', own.name)).toMatchObject([{ pci: 78 }]);
    expect(own.associations).toHaveLength(1);

    await rig.kill('sctp-gateway');
    await expect.poll(() => listsCells(own), SOON).toEqual([false, false]);
    await operator.sees(own, { state: 'up' });
    expect(removed.associations).toHaveLength(1);
  });
});
