import {
  addSecondary,
  changeSecondary,
  completeReconfiguration,
  conditionalChangeCancelled,
  drbStatusTransferred,
  notifyPsCellSwitch,
  psCellSwitchNotified,
  releaseSecondary,
  requireSecondaryChange,
  secondaryChanged,
} from '@xnplane/dual-connectivity';
import { type Scenario, scenario } from '../scenario.ts';
import { addTo, EMPTY_CONFIG, PATIENT, releasedAt, servedAt, THREE_SESSIONS } from './dual-ue.ts';

const THREE_NODES = {
  nodes: { M: PATIENT, S: PATIENT, T: PATIENT },
  links: [
    ['M', 'S'],
    ['M', 'T'],
  ],
} as const;

export const changeScenarios: readonly Scenario[] = [
  scenario({
    name: 'dc-change',
    summary: 'The master changes the secondary node from S to T',
    ...THREE_NODES,
    async play({ M, S, T }) {
      const ue = await M.addUe('ue1', THREE_SESSIONS);
      const atS = await addTo(M, ue, S, { sessions: [{ session: 1 }, { session: 2, terminated: 'master' }] });
      await M.expect('changed', M.run(changeSecondary, { ue, neighbour: T.name }));
      await Promise.all([releasedAt(S, atS), servedAt(T, M), T.hear(drbStatusTransferred)]);
      await M.expect('released', M.run(releaseSecondary, { ue }));
    },
  }),
  scenario({
    name: 'dc-change-required',
    summary: 'The secondary node S has itself changed to T',
    ...THREE_NODES,
    async play({ M, S, T }) {
      const ue = await M.addUe('ue1');
      const atS = await addTo(M, ue, S);
      await S.expect(
        'changed',
        S.run(requireSecondaryChange, { ue: atS, targets: [{ node: T.name }], rrcConfig: EMPTY_CONFIG }),
      );
      await Promise.all([releasedAt(S, atS), servedAt(T, M), T.hear(drbStatusTransferred)]);
      await M.expect('released', M.run(releaseSecondary, { ue }));
    },
  }),
  scenario({
    name: 'dc-conditional',
    summary:
      'A conditional PSCell change is prepared and cancelled; then the UE goes to T by subsequent CPAC, and back by LTM',
    ...THREE_NODES,
    async play({ M, S, T }) {
      const ue = await M.addUe('ue1');
      const atS = await addTo(M, ue, S);
      await S.expect(
        'prepared',
        S.run(requireSecondaryChange, {
          ue: atS,
          conditional: 'cpac',
          targets: [{ node: T.name }],
          rrcConfig: EMPTY_CONFIG,
        }),
      );
      await M.expect('released', M.run(releaseSecondary, { ue, neighbour: T.name }));
      await S.hear(conditionalChangeCancelled);

      await M.expect(
        'prepared',
        M.run(addSecondary, { ue, neighbour: T.name, conditional: { kind: 'subsequent-cpac' } }),
      );
      await M.expect('executed', M.run(completeReconfiguration, { ue, neighbour: T.name }));
      const [atT] = await Promise.all([servedAt(T, M), releasedAt(S, atS)]);

      await M.expect(
        'prepared',
        M.run(addSecondary, { ue, neighbour: S.name, conditional: { kind: 'ltm', cells: [S.cell(2)] } }),
      );
      await T.expect('done', T.run(notifyPsCellSwitch, { ue: atT, cell: S.cell(2) }));
      await S.hear(psCellSwitchNotified);
      await M.expect('executed', M.run(completeReconfiguration, { ue, neighbour: S.name }));
      await M.hear(
        secondaryChanged,
        ({ neighbour, configuration }) =>
          neighbour === T.name && !configuration.serving && configuration.skCounter !== undefined,
      );
      for (const { name } of [T, S]) await M.expect('released', M.run(releaseSecondary, { ue, neighbour: name }));
    },
  }),
];
