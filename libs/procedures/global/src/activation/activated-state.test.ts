import { Lab, type LabNode, type LabNodeOptions, withXnUp } from '@xnplane/lab';
import { type NeighbourCell, neighbourCells, nrCgi } from '@xnplane/ran';
import { describe, expect, it } from 'vitest';
import { deactivateCells, decideCellActivation, neighbourUpdated, requestCellActivation } from '../index.ts';

async function firstCellAt(node: LabNode): Promise<NeighbourCell> {
  await node.totals();
  return (await node.store.list(neighbourCells.name, 1)).values[0] as NeighbourCell;
}

async function withDormantCell(options: LabNodeOptions = {}) {
  const lab = new Lab();
  const [a, b] = [await lab.node(1), await lab.node(2, {}, options)];
  const cable = await lab.connect(a, b);
  await b.run(deactivateCells, { cells: [b.cell()] });
  await lab.settle();
  cable.ladder();
  const ask = (ssbs?: number[]) =>
    a.run(requestCellActivation, { neighbour: b.name, cells: [{ cell: b.cell(), ssbs }] });
  return { lab, a, b, cable, ask };
}

describe('what is on after Cell Activation', () => {
  it('8.4.3.2 takes only the named beams of a dormant cell for on, and all after a request without beams', async () => {
    const { lab, a, cable, ask } = await withDormantCell();
    const on = (...indexes: number[]) => indexes.map((index) => ({ index, state: 1 }));
    await ask([0]);
    expect((await firstCellAt(a)).coverage).toEqual({ state: 1, ssbs: on(0), unlistedSsbsOff: true });
    expect(await ask([0, 1])).toMatchObject({ activated: [{ ssbs: [1] }] });
    expect(await ask()).toMatchObject({ result: 'completed' });
    expect((await firstCellAt(a)).coverage).toEqual({ state: 1, ssbs: on(0, 1) });
    expect(await ask([2])).toMatchObject({ result: 'refused' });
    await lab.settle();
    expect(cable.ladder()).not.toContain('NGRANNodeConfigurationUpdate');
  });

  it('8.4.3.2 says which beams are on where the host grants only some of a whole cell', async () => {
    const { a, b, ask } = await withDormantCell({ scripted: [decideCellActivation] });
    const outcome = ask();
    await (await b.asked(decideCellActivation)).answer({ cells: [{ cell: b.cell(), ssbs: [2] }] });
    await outcome;
    expect((await firstCellAt(a)).coverage?.ssbs).toEqual([{ index: 2, state: 1 }]);
  });

  it('8.4.3.2 takes a cell for on whose response comes after the request has timed out', async () => {
    const { lab, node, peer } = await withXnUp();
    const item = {
      oldNRCGI: nrCgi(peer.cell()),
      ...peer.servedCell(1),
      deactivationIndication: 'deactivated',
    } as const;
    peer.send('NGRANNodeConfigurationUpdate', {
      configurationUpdateInitiatingNodeChoice: { gnb: { servedCellsToUpdateNR: { servedCellsToModifyNR: [item] } } },
    });
    await peer.drain();
    const outcome = node.run(requestCellActivation, { neighbour: peer.name, cells: [{ cell: peer.cell() }] });
    const { activationIDforCellActivation } = await peer.expect('CellActivationRequest');
    await lab.advance(node.config.timersMs.response);
    expect(await outcome).toEqual({ result: 'timed-out' });
    peer.send('CellActivationResponse', {
      activationIDforCellActivation,
      activatedServedCells: { nrCells: [item.oldNRCGI] },
    });
    expect((await firstCellAt(node)).dormant).toBeUndefined();
    expect((await node.heard(neighbourUpdated)).at(-1)).toEqual({
      neighbour: peer.name,
      added: [],
      modified: [peer.cell()],
      deleted: [],
    });
  });
});
