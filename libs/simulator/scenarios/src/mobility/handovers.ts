import { cancelHandover, handOver, handoverEnded, prepareHandover } from '@xnplane/mobility';
import type { UeId } from '@xnplane/ran';
import { asNgEnb, sampleSession } from '@xnplane/simulated-gnb';
import type { Actor } from '../actor.ts';
import { type Scenario, scenario } from '../scenario.ts';

/** Hands a UE over, and gives its handle at the target. */
export async function moveUe(ue: UeId, from: Actor, to: Actor): Promise<UeId> {
  await from.expect('completed', from.run(handOver, { ue, cell: to.cell() }));
  return (await to.hear(handoverEnded, ({ role, outcome }) => role === 'target' && outcome.result === 'completed')).ue;
}

export const handoverScenarios: readonly Scenario[] = [
  scenario({
    name: 'handover',
    summary: 'Two gNBs set up Xn, and one hands a UE to the other',
    nodes: { A: {}, B: {} },
    links: [['A', 'B']],
    async play({ A, B }) {
      await moveUe(await A.addUe('ue1'), A, B);
    },
  }),
  scenario({
    name: 'handover-ring',
    summary: 'A UE goes from a gNB to a gNB to an ng-eNB, and back to the first',
    nodes: { A: {}, B: {}, C: asNgEnb(3) },
    links: [
      ['A', 'B'],
      ['B', 'C'],
      ['A', 'C'],
    ],
    async play({ A, B, C }) {
      await moveUe(await moveUe(await moveUe(await A.addUe('ue1'), A, B), B, C), C, A);
    },
  }),
  scenario({
    name: 'handover-refused',
    summary: 'The target lacks a slice: it refuses one UE, and admits another in part',
    nodes: { A: {}, B: { trackingAreas: [{ tac: 1, slices: [{ sst: 1 }] }] } },
    links: [['A', 'B']],
    async play({ A, B }) {
      const otherSlice = sampleSession(2, { sNSSAI: { sst: 2, sd: 1 } });
      await A.expect(
        'refused',
        A.run(handOver, { ue: await A.addUe('ue1', { sessions: [otherSlice] }), cell: B.cell() }),
      );
      await moveUe(await A.addUe('ue2', { sessions: [sampleSession(1), otherSlice] }), A, B);
    },
  }),
  scenario({
    name: 'handover-cancel',
    summary: 'The source prepares a handover, and cancels it',
    nodes: { A: {}, B: {} },
    links: [['A', 'B']],
    async play({ A, B }) {
      const ue = await A.addUe('ue1');
      await A.expect('prepared', A.run(prepareHandover, { ue, cell: B.cell() }));
      await A.expect('done', A.run(cancelHandover, { ue }));
      await B.hear(handoverEnded, ({ outcome }) => outcome.result === 'cancelled');
    },
  }),
];
