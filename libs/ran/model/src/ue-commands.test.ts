import { Topology } from '@xnplane/engine';
import { Lab } from '@xnplane/lab';
import { sampleSession, sampleUe } from '@xnplane/simulated-gnb';
import { describe, expect, it } from 'vitest';
import { modifyUe, partitionOfUe, registerUe, releaseUe, uesInCell } from './index.ts';

async function registered() {
  const node = await new Lab().node(1);
  const ue = await node.addUe({ cRnti: 17, stored: { indexToRatFrequencySelectionPriority: 3 } });
  return { node, ue, context: async () => (await node.ues())[0] };
}

describe('modifyUe', () => {
  it('counts the connected UEs of each cell through a move, a suspension and a release', async () => {
    const { node, ue, context } = await registered();
    expect(await node.totals()).toEqual({ ues: 1, [uesInCell(node.cell(1))]: 1 });
    await node.run(modifyUe, { ue, cell: node.cell(2) });
    expect(await node.totals()).toEqual({ ues: 1, [uesInCell(node.cell(2))]: 1 });
    expect(await context()).toMatchObject({ cRnti: undefined, history: [expect.anything()] });
    await node.run(modifyUe, { ue, state: 'inactive', suspension: { iRnti: 2 ** 40 - 1, shortIRnti: 5 } });
    expect(await node.totals()).toEqual({ ues: 1 });
    await node.run(modifyUe, { ue, state: 'connected', cRnti: 18 });
    expect(await context()).toMatchObject({ state: 'connected', suspension: undefined });
    await node.run(releaseUe, { ue });
    expect(await node.totals()).toEqual({});
    expect(node.records()).toEqual([]);
  });

  it('changes what it is given, and keeps the rest', async () => {
    const { node, ue, context } = await registered();
    const [key, nh] = [new Uint8Array(32).fill(1), new Uint8Array(32).fill(2)];
    await node.run(modifyUe, { ue, security: { nextHop: { nh, ncc: 2 } }, stored: { iabNodeIndication: 'true' } });
    expect((await context())?.stored).toEqual({ indexToRatFrequencySelectionPriority: 3, iabNodeIndication: 'true' });
    const sessions = [sampleSession(4)];
    await node.run(modifyUe, { ue, sessions, security: { key, ncc: 2 }, forget: ['iabNodeIndication'] });
    expect(await context()).toMatchObject({ cRnti: 17, sessions, security: { key, ncc: 2, nextHop: undefined } });
    expect((await context())?.stored).toStrictEqual({ indexToRatFrequencySelectionPriority: 3 });
  });

  it.each([
    [{ cell: 'nr:001-01:5' }, 'not-found'],
    [{ state: 'inactive' as const }, 'invalid'],
    [{ suspension: { iRnti: 1 } }, 'invalid'],
    [{ sessions: [sampleSession(1), sampleSession(1)] }, 'invalid'],
    [{ cRnti: 65536 }, 'invalid'],
  ])('rejects %o', async (change, code) => {
    const { node, ue } = await registered();
    expect(await node.run(modifyUe, { ue, ...change })).toMatchObject({ result: 'rejected', code });
  });

  it('gives an RNTI to one UE at a time, and frees the C-RNTI of an inactive one', async () => {
    const { node, ue } = await registered();
    const second = sampleUe(node.config, 'second', { cRnti: 17 });
    const suspend = { state: 'inactive', suspension: { iRnti: 9 } } as const;
    expect(await node.run(registerUe, second)).toMatchObject({ code: 'already-exists' });
    await node.run(modifyUe, { ue, ...suspend });
    expect(await node.run(registerUe, second)).toEqual({ result: 'done' });
    expect(await node.run(modifyUe, { ue: 'second', ...suspend })).toMatchObject({ code: 'already-exists' });
  });
});

it('starts the commands for an incoming UE in the partition that admitted it', () => {
  const topology = new Topology(6);
  for (const partition of topology.all('mobility'))
    expect(partitionOfUe({ ue: `xn-${topology.idAt(partition, 41)}` }, topology)).toBe(partition);
  for (const ue of ['xn-', 'xn-1.5', 'xn--1', 'xn-1e99', 'xn-a'])
    expect(topology.all('mobility')).toContain(partitionOfUe({ ue }, topology));
});
