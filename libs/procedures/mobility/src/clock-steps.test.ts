import { aHandoverRequest, restart, withXnUp } from '@xnplane/lab';
import { ngap } from '@xnplane/ngap';
import { getUe, globalCellId, registerUe, releaseUe } from '@xnplane/ran';
import { xnap } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { admitHandover } from './index.ts';

const HOUR = 3_600_000;

describe.each([HOUR, -HOUR])('a step of the wall clock by %i ms', (step) => {
  it('leaves periodic reports at their rate, also for the next owner', async () => {
    const { lab, node, peer } = await withXnUp();
    peer.send('ResourceStatusRequest', {
      ngranNode1MeasurementID: 1,
      registrationRequest: 'start',
      reportCharacteristics: 0x1000_0000,
      cellToReport: [{ cellID: globalCellId(node.cell()) }],
      reportingPeriodicity: 'one-thousand-ms',
    });
    await peer.expect('ResourceStatusResponse');
    lab.clock.stepWall(step);
    await lab.advance(3000);
    expect(await peer.drain()).toHaveLength(3);
    await restart(node);
    await lab.advance(3000);
    expect(await peer.drain()).toHaveLength(3);
  });

  it('expires a preparation neither early nor late, and shows the host its deadline in wall time', async () => {
    const { lab, node, peer } = await withXnUp({ timersMs: { host: 500 } }, { scripted: [admitHandover] });
    const deadlines: unknown[] = [];
    node.local.listen((event) => event.kind === 'question' && deadlines.push(event.deadline));
    const start = lab.clock.now();
    peer.send('HandoverRequest', aHandoverRequest(node, { sourceNGRANnodeUEXnAPID: 1 }));
    await lab.settle();
    lab.clock.stepWall(step);
    peer.send('HandoverRequest', aHandoverRequest(node, { sourceNGRANnodeUEXnAPID: 2 }));
    await lab.advance(499);
    await peer.expectSilence();
    expect(deadlines).toEqual([start + 500, start + step + 500]);
    await lab.advance(1);
    expect((await peer.drain()).map(({ type }) => type)).toEqual(Array(2).fill('HandoverPreparationFailure'));
  });

  it("gives and takes a context's times as wall times", async () => {
    const { lab, node } = await withXnUp();
    const ue = await node.addUe();
    lab.clock.stepWall(step);
    const read = async () => {
      const outcome = await node.run(getUe, { ue });
      return outcome.result === 'done' ? outcome.context : expect.unreachable();
    };
    const context = await read();
    expect(context.since).toBe(lab.clock.now() + step);
    await node.run(releaseUe, { ue });
    await node.run(registerUe, { ue, ...context });
    expect([(await read()).since, (await node.ues())[0]?.since]).toEqual([context.since, lab.clock.now()]);
  });
});

it('moves no IE with the clock, since none is named as a point in time', () => {
  expect(JSON.stringify([xnap.schema, ngap.schema])).not.toMatch(/"key":"(since|at|time|usableUntil)"/);
});
