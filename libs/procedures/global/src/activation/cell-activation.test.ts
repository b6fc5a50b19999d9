import { Lab, type LabNodeOptions, withXnUp } from '@xnplane/lab';
import { type NeighbourCell, neighbourCells, nrCgi } from '@xnplane/ran';
import { asNgEnb } from '@xnplane/simulated-gnb';
import { describe, expect, it } from 'vitest';
import {
  activateCells,
  deactivateCells,
  decideCellActivation,
  modifyCoverage,
  requestCellActivation,
} from '../index.ts';

const UPDATED = ['NGRANNodeConfigurationUpdate', 'NGRANNodeConfigurationUpdateAcknowledge'];

/** `b` has two cells, both dormant, and the neighbours `a` and `c`. */
async function asleep(changes = {}, options: LabNodeOptions = {}) {
  const lab = new Lab();
  const [a, b, c] = [await lab.node(1), await lab.node(2, changes, options), await lab.node(3)];
  const [ab, cb] = [await lab.connect(a, b), await lab.connect(c, b)];
  await b.run(deactivateCells, { cells: [b.cell(1), b.cell(2)] });
  await lab.settle();
  for (const cable of [ab, cb]) expect(cable.ladder()).toEqual(UPDATED);
  const ask = (...cells: { cell: string; ssbs?: number[] }[]) =>
    a.run(requestCellActivation, { neighbour: b.name, cells });
  const seenBy = async (node: typeof a) => {
    await lab.settle();
    return (await node.store.list(neighbourCells.name, 9)).values as NeighbourCell[];
  };
  return { lab, a, b, c, ab, cb, ask, seenBy };
}

describe('Cell Activation', () => {
  it.each([
    ['gNB', {}],
    ['ng-eNB', asNgEnb(2)],
  ])('8.4.3.2 lists only the cells that a %s activated, and updates only the other neighbours', async (_, changes) => {
    const { lab, a, b, c, ab, cb, ask, seenBy } = await asleep(changes);
    expect(await ask({ cell: b.cell(1) }, { cell: b.cell(9) })).toEqual({
      result: 'completed',
      activated: [{ cell: b.cell(1) }],
    });
    await lab.settle();
    expect(ab.ladder()).toEqual(['CellActivationRequest', 'CellActivationResponse']);
    expect(cb.ladder()).toEqual(UPDATED);
    for (const node of [a, c]) expect((await seenBy(node)).map((cell) => cell.dormant === true)).toEqual([false, true]);
    expect(await ask({ cell: b.cell(1) }, { cell: b.cell(2) })).toMatchObject({ activated: [{ cell: b.cell(2) }] });
    for (const node of [a, b, c]) await node.expectNothingLeft();
  });

  it('8.4.3.2 activates only the beams that are asked for and off', async () => {
    const { a, b, c, ab, ask, seenBy } = await asleep();
    const ssbs = [0, 1, 0].map((state, index) => ({ index, state }));
    await b.run(modifyCoverage, { cells: [{ cell: b.cell(1), state: 1, ssbs, cause: 'network-energy-saving' }] });
    await seenBy(a);
    ab.ladder();
    expect(await ask({ cell: b.cell(1), ssbs: [0, 1] })).toMatchObject({ activated: [{ cell: b.cell(1), ssbs: [0] }] });
    for (const node of [a, c])
      expect((await seenBy(node))[0].coverage?.ssbs?.map(({ state }) => state)).toEqual([1, 1, 0]);
    expect(ab.ladder()).toHaveLength(2);
    expect(await ask({ cell: b.cell(1), ssbs: [1] })).toEqual({
      result: 'refused',
      cause: { radioNetwork: 'ssb-not-available' },
    });
  });

  it('8.4.3.2 activates no more than the host grants, and than was asked', async () => {
    const { b, ask } = await asleep({}, { scripted: [decideCellActivation] });
    const outcome = ask({ cell: b.cell(1) }, { cell: b.cell(2) });
    await (await b.asked(decideCellActivation)).answer({ cells: [{ cell: b.cell(2) }, { cell: b.cell(7) }] });
    expect(await outcome).toMatchObject({ activated: [{ cell: b.cell(2) }] });
  });

  it('8.4.3.3 fails where no cell is off', async () => {
    const { b, ask } = await asleep();
    await b.run(activateCells, { cells: [b.cell(1)] });
    expect(await ask({ cell: b.cell(1) }, { cell: b.cell(9) })).toEqual({
      result: 'refused',
      cause: { radioNetwork: 'cell-not-available' },
    });
  });

  it('8.4.3.3 fails with the host’s cause, or where the host is late', async () => {
    const { lab, a, b, ask, seenBy } = await asleep({}, { scripted: [decideCellActivation] });
    const outcomes = [ask({ cell: b.cell(1) }), ask({ cell: b.cell(2) })];
    await (await b.asked(decideCellActivation)).answer({ cells: [], cause: { misc: 'o-and-M-intervention' } });
    await lab.advance(b.config.timersMs.host);
    expect(await Promise.all(outcomes)).toMatchObject([
      { cause: { misc: 'o-and-M-intervention' } },
      { cause: { misc: 'control-processing-overload' } },
    ]);
    expect(await seenBy(a)).toMatchObject([{ dormant: true }, { dormant: true }]);
    await b.expectNothingLeft();
  });

  it('times out, and does not take the late answer for that of the next request', async () => {
    const { lab, node, peer } = await withXnUp();
    const ask = () => node.run(requestCellActivation, { neighbour: peer.name, cells: [{ cell: peer.cell() }] });
    const first = ask();
    const { activationIDforCellActivation } = await peer.expect('CellActivationRequest');
    await lab.advance(node.config.timersMs.response);
    expect(await first).toEqual({ result: 'timed-out' });
    const second = ask();
    await peer.expect('CellActivationRequest');
    peer.send('CellActivationResponse', {
      activationIDforCellActivation,
      activatedServedCells: { nrCells: [nrCgi(peer.cell())] },
    });
    peer.cut();
    expect(await second).toEqual({ result: 'aborted', reason: 'link-lost' });
    await lab.settle();
    expect(node.records()).toEqual([]);
  });

  it('rejects NR and E-UTRA cells in one request', async () => {
    const { b, ask } = await asleep();
    expect(await ask({ cell: b.cell() }, { cell: 'eutra:001-01:1' })).toMatchObject({ code: 'invalid' });
  });
});
