import { neighbourUp, setupFailed } from '@xnplane/global';
import { type Scenario, scenario } from '../scenario.ts';

export const setupScenarios: readonly Scenario[] = [
  scenario({
    name: 'setup-oversize',
    summary: 'Xn Setup fails for too many cells, and succeeds with a partial list',
    nodes: { A: {}, B: { xn: { maxCellListSize: 1 } } },
    links: [['A', 'B']],
    playsSetup: true,
    async play({ A, B }) {
      await A.hear(setupFailed);
      await B.hear(neighbourUp, ({ cells }) => cells === 1);
      await A.hear(neighbourUp);
    },
  }),
];
