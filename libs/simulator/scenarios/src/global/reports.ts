import { fromHex } from '@xnplane/aper';
import {
  accessAndMobilityIndicated,
  changeMobilitySettings,
  cliIndicated,
  failureIndicated,
  handoverReported,
  indicateAccessAndMobility,
  indicateCli,
  indicateFailure,
  indicateScgFailure,
  odSib1ProvisionStopped,
  privateMessageReceived,
  reportHandover,
  scgFailureIndicated,
  sendPrivateMessage,
  startOdSib1Provision,
  stopOdSib1Broadcast,
  stopOdSib1Provision,
} from '@xnplane/global';
import { moveUe } from '../mobility/handovers.ts';
import { type Scenario, scenario } from '../scenario.ts';

/** TS 38.331: a SuccessHO-Report from cell 1 of gNB 1 to cell 1 of gNB 2, and an SCGFailureInformation for random access. */
const SUCCESSFUL_HANDOVER = fromHex('0010010080000200090010080000400080');
const SCG_FAILURE = fromHex('4080');
/** It stands for an OD-SIB1-Config, which no node here reads. */
const OD_SIB1_CONFIGURATION = fromHex('00');

export const reportScenarios: readonly Scenario[] = [
  scenario({
    name: 'mobility-reports',
    summary: 'Reports of a failure are matched to their handover, and the nodes then agree on a later trigger',
    nodes: { A: {}, B: {} },
    links: [['A', 'B']],
    async play({ A, B }) {
      const ue = await moveUe(await A.addUe('ue1', { cRnti: 0x4601 }), A, B);
      const toA = { neighbour: A.name };
      await B.expect(
        'done',
        B.run(indicateAccessAndMobility, { ...toA, successfulHandoverReports: [SUCCESSFUL_HANDOVER] }),
      );
      await A.hear(accessAndMobilityIndicated);
      const reestablishment = { cell: B.cell(2), pci: A.config.cells[0]?.pci ?? 0, cRnti: 0x4601, shortMacI: 0x1234 };
      await B.expect('done', B.run(indicateFailure, { ...toA, reestablishment }));
      await A.hear(failureIndicated, ({ handovers }) => handovers[0]?.ue === 'ue1');
      const cells = { sourceCell: A.cell(), targetCell: B.cell(), reestablishmentCell: B.cell(2) };
      await B.expect('done', B.run(reportHandover, { ...toA, type: 'hoToWrongCell', ...cells, ue }));
      const { handovers } = await A.hear(handoverReported, (report) => report.handovers.length === 1);
      const targetId = handovers[0]?.peerIds[0] ?? 0;
      await A.expect('done', A.run(indicateScgFailure, { neighbour: B.name, targetId, report: SCG_FAILURE }));
      await B.hear(scgFailureIndicated, (report) => report.handovers[0]?.ue === ue);

      const pair = { ...toA, cell: B.cell(), neighbourCell: A.cell() };
      const { range } = await B.expect('refused', B.run(changeMobilitySettings, { ...pair, proposed: 20 }));
      await B.expect('completed', B.run(changeMobilitySettings, { ...pair, proposed: range?.upper ?? 20 }));
    },
  }),
  scenario({
    name: 'od-sib1-cli-private',
    summary: 'A neighbour broadcasts an OD-SIB1 configuration and stops; a CLI Indication; a private message',
    nodes: { A: {}, B: {} },
    links: [['A', 'B']],
    async play({ A, B }) {
      const subject = { neighbour: B.name, nesCell: A.cell() };
      const start = { ...subject, configuration: OD_SIB1_CONFIGURATION };
      await A.expect('refused', A.run(startOdSib1Provision, { ...start, cellA: B.cell(9) }));
      for (const id of [1, 2])
        await A.expect('completed', A.run(startOdSib1Provision, { ...start, cellA: B.cell(id) }));
      await B.expect('done', B.run(stopOdSib1Broadcast, { neighbour: A.name, nesCell: A.cell(), cellA: B.cell(1) }));
      await A.hear(odSib1ProvisionStopped, ({ cellA }) => cellA === B.cell(1));
      await A.expect('completed', A.run(stopOdSib1Provision, subject));

      const cells = [{ cell: B.cell(), ssbIndex: 0, mitigate: true }];
      await A.expect('done', A.run(indicateCli, { neighbour: B.name, cells }));
      await B.hear(cliIndicated);
      await A.expect(
        'done',
        A.run(sendPrivateMessage, { neighbour: B.name, ies: [{ id: { local: 1 }, value: fromHex('cafe') }] }),
      );
      await B.hear(privateMessageReceived);
    },
  }),
];
