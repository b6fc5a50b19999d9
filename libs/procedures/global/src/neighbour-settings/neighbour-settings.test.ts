import { Lab, type LabNode, restart, withXnUp } from '@xnplane/lab';
import { prepareHandover } from '@xnplane/mobility';
import { configSchema } from '@xnplane/settings';
import { sampleConfig } from '@xnplane/simulated-gnb';
import { describe, expect, it } from 'vitest';
import { listNeighbourSettings, removeNeighbour, setNeighbour, setNeighbours } from '../index.ts';

const [name, other] = ['gnb:001-01:9:22', 'gnb:001-01:8:22'];
const cell = (id: number, changes = {}) => ({ id, pci: id, tac: 1, ssbArfcn: 632_628, ...changes });

async function listed(node: LabNode) {
  const outcome = await node.run(listNeighbourSettings, {});
  return outcome.neighbours;
}

describe('the settings of a neighbour', () => {
  it.each([
    ['gnb:001-01:9:28', [cell(256)], 'cells.0.id', 'must be from 0 to 255, as gnb:001-01:9:28 leaves it 8 bits'],
    ['ng-enb:001-01:9:21', [cell(128, { ssbArfcn: 1 })], 'cells.0.id', 'from 0 to 127'],
    [name, [cell(1), cell(1)], 'cells.1.id', 'must differ'],
    ['gnb:001-01:9:21', [cell(1)], 'name', 'from 22 to 32'],
    ['gnb:001-01:4194304:22', [cell(1)], 'name', 'to fit in 22 bits'],
    ['ng-enb:001-01:9:20', [cell(1, { pci: 504, ssbArfcn: 1 })], 'cells.0.pci', 'from 0 to 503'],
    ['ng-enb:001-01:9:20', [cell(1)], 'cells.0.ssbArfcn', 'EARFCN'],
  ])('are refused for %s with %j, in the file and in a command', async (name, cells, path, message) => {
    const { error } = configSchema.safeParse({ ...sampleConfig(1), xn: { neighbours: [{ name, cells }] } });
    expect(error?.issues.map((issue) => [issue.path.join('.'), issue.message])).toEqual([
      [`xn.neighbours.0.${path}`, expect.stringContaining(message)],
    ]);
    const node = await new Lab().node(1);
    expect(await node.run(setNeighbour, { name, cells })).toMatchObject({
      code: 'invalid',
      reason: expect.stringContaining(message),
    });
    expect(node.records()).toEqual([]);
  });

  it('are refused for this node, for a name given twice, and where there are none to remove', async () => {
    const node = await new Lab().node(1);
    expect(await node.run(setNeighbour, { name: node.name })).toMatchObject({ code: 'invalid' });
    expect(await node.run(setNeighbours, { neighbours: [{ name }, { name }] })).toMatchObject({ code: 'invalid' });
    expect(await node.run(removeNeighbour, { name })).toMatchObject({ code: 'not-found' });
  });

  it('change key by key, keep the other entries of the file, and outlive a restart on the same store', async () => {
    const { node } = await withXnUp({ xn: { neighbours: [{ name, cells: [cell(1)] }, { name: other }] } });
    expect(await node.run(setNeighbour, { name, barred: 'handover' })).toMatchObject({ modified: [name] });
    expect(await node.run(setNeighbour, { name, barred: 'handover' })).toMatchObject({ result: 'unchanged' });
    await restart(node);
    expect(await listed(node)).toEqual([
      { name, cells: [cell(1)], barred: 'handover', setByHost: ['barred'], operational: true },
      { name: other, setByHost: [], operational: false },
    ]);
    await node.run(setNeighbour, { name, barred: 'none', cells: [] });
    expect(await node.run(removeNeighbour, { name: other })).toMatchObject({ deleted: [other] });
    expect(await listed(node)).toEqual([{ name, setByHost: [], operational: true }]);
  });

  it('are unchanged by the file that they came from, as it is written and as it was read', async () => {
    const neighbours = [{ name, profile: 'ocudu' as const, cells: [cell(1)] }];
    const node = await new Lab().node(1, { xn: { neighbours } });
    for (const list of [neighbours, node.config.xn.neighbours])
      expect(await node.run(setNeighbours, { neighbours: list })).toMatchObject({ result: 'unchanged' });
  });

  it('follow the file in each key that it gives, and keep what else the host has set', async () => {
    const third = 'gnb:001-01:7:22';
    const node = await new Lab().node(1, { xn: { neighbours: [{ name, profile: 'oai' }, { name: third }] } });
    await node.run(setNeighbour, { name, cells: [cell(1)], barred: 'xn' });
    await node.run(setNeighbour, { name: other, cells: [cell(3)] });
    expect(await node.run(setNeighbours, { neighbours: [{ name, cells: [cell(2)] }] })).toEqual({
      result: 'changed',
      added: [],
      modified: [name],
      deleted: [third],
    });
    expect(await listed(node)).toEqual([
      { name, cells: [cell(2)], barred: 'xn', setByHost: ['barred'], operational: false },
      { name: other, cells: [cell(3)], setByHost: ['cells'], operational: false },
    ]);
    await node.run(setNeighbours, { neighbours: [{ name, barred: 'none' }] });
    expect((await listed(node))?.[0]).toEqual({ name, setByHost: [], operational: false });
  });

  it('apply a new profile to an interface that is operational', async () => {
    const { node, peer } = await withXnUp();
    const sent = async () => {
      void node.run(prepareHandover, { ue: await node.addUe(), cell: peer.cell() });
      return (await peer.expect('HandoverRequest')).ueContextInfoHORequest.ueSecurityCapabilities;
    };
    const standard = await sent();
    await node.run(setNeighbour, { name, profile: { ngapSecurityBitmaps: true } });
    expect(await sent()).not.toEqual(standard);
    await node.run(removeNeighbour, { name });
    expect(await sent()).toEqual(standard);
  });
});
