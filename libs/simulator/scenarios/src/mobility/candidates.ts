import {
  cancelCandidate,
  candidateCancelled,
  cellSwitchNotified,
  coordinateCsiRs,
  earlyStatusTransferred,
  handOver,
  handoverEnded,
  notifyCellSwitch,
  prepareConditionalHandover,
  prepareLtmCandidate,
  reportArrival,
  taInformationTransferred,
  transferEarlyStatus,
  transferTaInformation,
  updateLtmConfiguration,
} from '@xnplane/mobility';
import { type CellName, modifyUe, type UeId } from '@xnplane/ran';
import { sampleSession } from '@xnplane/simulated-gnb';
import type { Actor } from '../actor.ts';
import { type Scenario, scenario } from '../scenario.ts';

const firstDlCounts = [{ drbID: 1, dlCount: { count18bits: { pdcpSN18: 0, hfnPDCPSN18: 0 } } }];

async function ended(node: Actor, role: 'source' | 'target', result: string, cell?: CellName): Promise<void> {
  await node.hear(
    handoverEnded,
    (one) => one.role === role && one.outcome.result === result && one.cell === (cell ?? one.cell),
  );
}

/** The UE of an early status is the one that the target has prepared. */
async function arriveAfterEarlyStatus(node: Actor): Promise<void> {
  const { ue } = await node.hear(earlyStatusTransferred);
  await node.expect('done', node.run(reportArrival, { ue }));
  await ended(node, 'target', 'completed');
}

async function switchCell(ue: UeId, from: Actor, to: Actor, keepCandidates: boolean): Promise<UeId> {
  await from.expect('done', from.run(notifyCellSwitch, { ue, cell: to.cell(), keepCandidates }));
  const there = (await to.hear(cellSwitchNotified)).ue;
  await to.expect('done', to.run(reportArrival, { ue: there }));
  await ended(to, 'target', 'completed');
  await ended(from, 'source', 'completed');
  return there;
}

export const candidateScenarios: readonly Scenario[] = [
  scenario({
    name: 'handover-daps',
    summary: 'One DRB of two is handed over with DAPS, and sends its status last',
    nodes: { A: {}, B: {} },
    links: [['A', 'B']],
    async play({ A, B }) {
      const ue = await A.addUe('ue1', { sessions: [sampleSession(1), sampleSession(2)] });
      await Promise.all([
        A.expect('completed', A.run(handOver, { ue, cell: B.cell(), daps: [1] })),
        arriveAfterEarlyStatus(B),
      ]);
    },
  }),
  scenario({
    name: 'handover-conditional',
    summary: 'Candidates at two nodes are prepared, refused, replaced and taken back, and the UE picks one',
    nodes: { A: {}, B: {}, C: { capacity: { ues: 1 } } },
    links: [
      ['A', 'B'],
      ['A', 'C'],
    ],
    async play({ A, B, C }) {
      const ue = await A.addUe('ue1');
      const prepare = (cell: CellName, result = 'prepared'): Promise<unknown> =>
        A.expect(result, A.run(prepareConditionalHandover, { ue, cell, arrivalProbability: 40 }));
      await Promise.all([B.cell(1), B.cell(2), C.cell(1)].map((cell) => prepare(cell)));
      await prepare(C.cell(2), 'refused');
      await prepare(B.cell(1));

      await A.expect('done', A.run(transferEarlyStatus, { ue, cell: B.cell(2), firstDlCounts }));
      await B.expect('done', B.run(cancelCandidate, { ue: (await B.hear(earlyStatusTransferred)).ue }));
      await A.hear(candidateCancelled);

      await A.expect('done', A.run(transferEarlyStatus, { ue, cell: B.cell(1), firstDlCounts }));
      await arriveAfterEarlyStatus(B);
      await ended(C, 'target', 'cancelled');
    },
  }),
  scenario({
    name: 'ltm',
    summary: 'LTM candidates are prepared and updated; the UE switches twice, and the second node takes the third over',
    nodes: { A: {}, B: {}, C: {} },
    links: [
      ['A', 'B'],
      ['A', 'C'],
      ['B', 'C'],
    ],
    async play({ A, B, C }) {
      const ue = await A.addUe('ue1');
      const cells = [B.cell(1), B.cell(2), C.cell(1)];
      await Promise.all(
        cells.map((cell) => A.expect('prepared', A.run(prepareLtmCandidate, { ue, cell, ask: ['earlySync'] }))),
      );
      const configurationIds = cells.map((cell, index) => ({ cell, id: index + 1 }));
      await A.expect('updated', A.run(updateLtmConfiguration, { ue, neighbour: B.name, configurationIds }));
      await A.expect(
        'coordinated',
        A.run(coordinateCsiRs, { ue, cell: B.cell(), measurement: [{ id: 0, active: true }] }),
      );
      const measurements = [{ requester: 1, cell: B.cell(), timingAdvance: 31, preamble: 7, raRnti: 267 }];
      await B.expect('done', B.run(transferTaInformation, { neighbour: A.name, measurements }));
      await A.hear(taInformationTransferred);

      const atB = await switchCell(ue, A, B, true);
      await B.expect('updated', B.run(updateLtmConfiguration, { ue: atB, neighbour: C.name }));
      await switchCell(atB, B, C, false);
    },
  }),
  scenario({
    name: 'ltm-cancel',
    summary: 'A candidate node refuses an update that it cannot protect, and takes its cell back',
    nodes: { A: { mobility: { lateSuccessMs: 5 } }, B: { security: { userPlaneIntegrity: false } } },
    links: [['A', 'B']],
    async play({ A, B }) {
      const ue = await A.addUe('ue1');
      await A.expect('prepared', A.run(prepareLtmCandidate, { ue, cell: B.cell() }));
      const securityIndication = {
        integrityProtectionIndication: 'required',
        confidentialityProtectionIndication: 'required',
        maximumIPdatarate: { maxIPrateUL: 'max-UErate' },
      } as const;
      await A.expect('done', A.run(modifyUe, { ue, sessions: [sampleSession(1, { securityIndication })] }));
      await A.expect('refused', A.run(updateLtmConfiguration, { ue, neighbour: B.name, security: true }));
      await A.expect('done', A.run(notifyCellSwitch, { ue, cell: B.cell() }));
      await B.expect('done', B.run(cancelCandidate, { ue: (await B.hear(cellSwitchNotified)).ue }));
      await ended(A, 'source', 'withdrawn');
    },
  }),
];
