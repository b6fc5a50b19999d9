import { Lab, type LabNodeOptions } from '@xnplane/lab';
import { asNgEnb } from '@xnplane/simulated-gnb';
import { describe, expect, it } from 'vitest';
import { changeMobilitySettings, decideMobilityChange } from '../index.ts';

async function pair(changes = {}, options: LabNodeOptions = {}) {
  const lab = new Lab();
  const [a, b] = [await lab.node(1), await lab.node(2, changes, options)];
  const cable = await lab.connect(a, b);
  const propose = (proposed: number, more = {}) =>
    a.run(changeMobilitySettings, { neighbour: b.name, cell: a.cell(), neighbourCell: b.cell(2), proposed, ...more });
  return { lab, a, b, cable, propose };
}

describe('Mobility Settings Change', () => {
  it('8.4.9.2 gives the host the proposal, and acknowledges what it accepts', async () => {
    const { a, b, propose } = await pair({}, { scripted: [decideMobilityChange] });
    const ssbs = [{ proposed: { index: 1, change: 2 }, made: { index: 3, change: -2 } }];
    const outcome = propose(4, { made: -4, ssbs });
    const { payload, answer } = await b.asked(decideMobilityChange);
    expect(payload).toMatchObject({
      neighbour: a.name,
      cell: b.cell(2),
      neighbourCell: a.cell(),
      proposed: 4,
      made: -4,
      ssbs,
    });
    await answer({ accept: true });
    expect(await outcome).toEqual({ result: 'completed' });
    for (const node of [a, b]) await node.expectNothingLeft();
  });

  it.each([
    ['gNB', {}],
    ['ng-eNB', asNgEnb(2)],
  ])('8.4.9.3 a %s refuses a change beyond its range, and says which is permitted', async (_, changes) => {
    const { propose } = await pair({ ...changes, maxHandoverTriggerChange: 6 });
    expect(await propose(-6)).toEqual({ result: 'completed' });
    expect(await propose(-7)).toEqual({
      result: 'refused',
      cause: { radioNetwork: 'value-out-of-allowed-range' },
      range: { lower: -6, upper: 6 },
    });
  });

  it('8.4.9.3 names the beams whose offset is beyond the range', async () => {
    const { propose } = await pair();
    const ssbs = [1, 20].map((change, index) => ({ proposed: { index, change } }));
    expect(await propose(0, { ssbs })).toMatchObject({ ssbRanges: [{ index: 1, lower: -12, upper: 12 }] });
  });

  it('8.4.9.3 refuses a cell that it does not serve, and where the host is late', async () => {
    const { lab, b, propose } = await pair({}, { scripted: [decideMobilityChange] });
    expect(await propose(1, { neighbourCell: b.cell(9) })).toMatchObject({
      cause: { radioNetwork: 'cell-not-available' },
    });
    const outcome = propose(1);
    await lab.advance(b.config.timersMs.host);
    expect(await outcome).toMatchObject({ cause: { misc: 'control-processing-overload' } });
  });

  it('has one request open for a pair of cells, and times it out', async () => {
    const { lab, a, cable, propose } = await pair();
    cable.hold();
    const outcome = propose(1);
    expect(await propose(2)).toMatchObject({ code: 'wrong-state' });
    expect(await propose(2, { cell: a.cell(9) })).toMatchObject({ code: 'not-found' });
    await lab.advance(a.config.timersMs.response);
    expect(await outcome).toEqual({ result: 'timed-out' });
  });
});
