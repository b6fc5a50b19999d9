import { command } from '@xnplane/engine';
import { deactivateCells } from '@xnplane/global';
import { aHandoverRequest, Lab, type LabNode, withXnUp } from '@xnplane/lab';
import { recentHandovers } from '@xnplane/ran';
import { expect, it } from 'vitest';
import { z } from 'zod';
import { handOver } from '../index.ts';

const listRecent = command({
  name: 'listRecent',
  input: z.null(),
  partition: () => 'mobility.0',
  run: (_, step) => ({ result: 'done', handovers: recentHandovers(step) }),
});

it('8.2.1.3 refuses a handover to a cell that is switched off', async () => {
  const { node, peer } = await withXnUp();
  void node.run(deactivateCells, { cells: [node.cell()] });
  await peer.drain();
  peer.send('HandoverRequest', aHandoverRequest(node));
  expect((await peer.expect('HandoverPreparationFailure')).cause).toEqual({ radioNetwork: 'cell-not-available' });
});

it('remembers a handover at both ends, for a later Failure Indication or Handover Report', async () => {
  const lab = new Lab();
  const start = (id: number): Promise<LabNode> => lab.node(id, { partitions: 1 }, { extra: [listRecent] });
  const [a, b] = [await start(1), await start(2)];
  await lab.connect(a, b);
  await a.run(handOver, { ue: await a.addUe({ cRnti: 5 }), cell: b.cell(), ies: { mobilityInformation: 9 } });
  const both = { result: 'completed', targetCell: b.cell(), mobilityInformation: 9 };
  expect(await a.run(listRecent, null)).toMatchObject({
    handovers: [{ ...both, role: 'source', sourceCell: a.cell(), cRnti: 5 }],
  });
  expect(await b.run(listRecent, null)).toMatchObject({ handovers: [{ ...both, role: 'target' }] });
});
