import { neighbourDown, neighbourUp, removeInterface, resetInterface } from '@xnplane/global';
import { handoverEnded, prepareHandover } from '@xnplane/mobility';
import { type Scenario, scenario } from '../scenario.ts';

export const resetScenarios: readonly Scenario[] = [
  scenario({
    name: 'reset-removal',
    summary: 'Two interface instances share an association; a partial and a full Reset, and Xn Removal of each',
    nodes: { A: { ranSharing: [{ address: '127.0.0.1', interfaceInstances: [1, 2] }] }, B: {} },
    links: [['A', 'B']],
    playsSetup: true,
    async play({ A, B }) {
      for (const instance of [1, 2]) await A.hear(neighbourUp, (up) => up.interfaceInstance === instance);
      const neighbour = B.name;
      for (const ue of ['ue1', 'ue2'])
        await A.expect('prepared', A.run(prepareHandover, { ue: await A.addUe(ue), cell: B.cell() }));
      await A.expect('completed', A.run(resetInterface, { neighbour, ues: ['ue1'] }));
      await B.hear(handoverEnded);
      await B.expect('completed', B.run(resetInterface, { neighbour: A.name }));
      await B.hear(handoverEnded);

      // No benefit is below 1.
      await A.expect('refused', A.run(removeInterface, { neighbour, threshold: 1 }));
      await A.expect('completed', A.run(removeInterface, { neighbour, interfaceInstance: 1, threshold: 4 }));
      await A.expect('completed', A.run(removeInterface, { neighbour, interfaceInstance: 2 }));
      await B.hear(neighbourDown, ({ reason }) => reason === 'removed');
    },
  }),
];
