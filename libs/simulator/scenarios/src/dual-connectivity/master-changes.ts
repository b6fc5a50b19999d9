import {
  releaseSecondary,
  requireSecondaryChange,
  requireSecondaryModification,
  secondaryChanged,
  secondaryEnded,
} from '@xnplane/dual-connectivity';
import { cancelHandover, handoverEnded, prepareHandover } from '@xnplane/mobility';
import { moveUe } from '../mobility/handovers.ts';
import { type Scenario, scenario } from '../scenario.ts';
import { addTo, check, EMPTY_CONFIG, PATIENT, servedAt } from './dual-ue.ts';

export const masterChangeScenarios: readonly Scenario[] = [
  scenario({
    name: 'dc-handover-kept',
    summary: 'A UE is handed over from master M to master N, and keeps its secondary node',
    nodes: { M: PATIENT, N: PATIENT, S: PATIENT },
    links: [
      ['M', 'N'],
      ['M', 'S'],
      ['N', 'S'],
    ],
    async play({ M, N, S }) {
      const ue = await M.addUe('ue1');
      const atS = await addTo(M, ue, S);
      const atN = await moveUe(ue, M, N);
      check((await servedAt(S, N)) === atS, 'the secondary serves the same context under the new master');
      check((await S.hear(secondaryEnded)).contextKept, 'the old master has left the context');
      await N.hear(secondaryChanged);
      await N.expect('released', N.run(releaseSecondary, { ue: atN }));
    },
  }),
  scenario({
    name: 'dc-handover-released',
    summary:
      'The master refuses its secondary while a handover is prepared; then the UE goes to N, which lacks Xn with the secondary',
    nodes: { M: PATIENT, N: PATIENT, S: PATIENT },
    links: [
      ['M', 'N'],
      ['M', 'S'],
    ],
    async play({ M, N, S }) {
      const ue = await M.addUe('ue1');
      const atS = await addTo(M, ue, S);
      await M.expect('prepared', M.run(prepareHandover, { ue, cell: N.cell() }));
      await S.expect('refused', S.run(requireSecondaryModification, { ue: atS, moreDrbIds: 1 }));
      await S.expect(
        'refused',
        S.run(requireSecondaryChange, { ue: atS, targets: [{ node: N.name }], rrcConfig: EMPTY_CONFIG }),
      );
      await M.expect('done', M.run(cancelHandover, { ue }));
      await M.hear(handoverEnded);
      await S.expect('modified', S.run(requireSecondaryModification, { ue: atS, moreDrbIds: 1 }));

      await moveUe(ue, M, N);
      check(!(await S.hear(secondaryEnded)).contextKept, 'the secondary has let the UE go');
    },
  }),
];
