import { Lab, latestUeAt, smallestValue, threeSessions } from '@xnplane/lab';
import { type DLDiscarding, type FirstDLCount, xnap } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import * as dc from '../index.ts';

const STAGES = [
  { firstDlCount: smallestValue(xnap.schema, 'FirstDLCount') as FirstDLCount },
  { dlDiscarding: smallestValue(xnap.schema, 'DLDiscarding') as DLDiscarding },
];

async function connected() {
  const lab = new Lab();
  const [M, S, T] = [await lab.node(1), await lab.node(2), await lab.node(3)];
  for (const node of [S, T]) await lab.connect(M, node);
  return { M, S, T, ue: await M.addUe({ sessions: threeSessions() }) };
}

describe('early status for a candidate secondary node', () => {
  it.each(STAGES)('8.2.10.2 comes from the master in a conditional addition (case %#)', async (stage) => {
    const { M, T, ue } = await connected();
    await M.run(dc.addSecondary, { ue, neighbour: T.name, conditional: { kind: 'cpac' } });
    await M.run(dc.transferEarlyDrbStatus, { ue, neighbour: T.name, stage });
    expect(await T.heard(dc.earlyDrbStatusTransferred)).toMatchObject([{ status: { procedureStage: stage } }]);
  });

  it.each(STAGES)('8.2.10.2 comes from the serving secondary in a conditional change (case %#)', async (stage) => {
    const { M, S, T, ue } = await connected();
    await M.run(dc.addSecondary, { ue, neighbour: S.name });
    await M.run(dc.addSecondary, { ue, neighbour: T.name, conditional: { kind: 'cpac' } });
    await S.run(dc.transferEarlyDrbStatus, { ue: await latestUeAt(S), stage });
    expect(await T.heard(dc.earlyDrbStatusTransferred)).toMatchObject([{ status: { procedureStage: stage } }]);
  });
});
