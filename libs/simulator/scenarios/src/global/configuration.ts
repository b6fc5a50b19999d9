import {
  configurationAnnounced,
  deactivateCells,
  neighbourUpdated,
  requestCellActivation,
  setServedCells,
  updateConfiguration,
} from '@xnplane/global';
import { handOver } from '@xnplane/mobility';
import { ownNodeId } from '@xnplane/ran';
import { asNgEnb } from '@xnplane/simulated-gnb';
import { moveUe } from '../mobility/handovers.ts';
import { type Scenario, scenario } from '../scenario.ts';

export const configurationScenarios: readonly Scenario[] = [
  scenario({
    name: 'configuration-update',
    summary: 'Cells change and go dormant; a handover to one is refused until Cell Activation wakes it',
    nodes: { A: {}, B: asNgEnb(2) },
    links: [['A', 'B']],
    async play({ A, B }) {
      // Cell 1 gets another PCI, cell 2 goes, and cell 3 comes.
      const cells = A.config.cells.map((cell) => ({ ...cell, id: cell.id === 1 ? 1 : 3, pci: cell.pci + 100 }));
      await A.expect('changed', A.run(setServedCells, { cells }));
      await B.hear(neighbourUpdated, ({ added, deleted }) => added[0] === A.cell(3) && deleted[0] === A.cell(2));
      await A.hear(configurationAnnounced);
      const takenId = { globalNGRANNodeID: ownNodeId(B.config) };
      await A.expect('refused', A.run(updateConfiguration, { neighbour: B.name, ies: takenId }));

      await B.expect('changed', B.run(deactivateCells, { cells: [B.cell()] }));
      await B.hear(configurationAnnounced);
      const ue = await A.addUe('ue1');
      await A.expect('refused', A.run(handOver, { ue, cell: B.cell() }));
      const activation = { neighbour: B.name, cells: [{ cell: B.cell(1) }, { cell: B.cell(2) }] };
      await A.expect('completed', A.run(requestCellActivation, activation));
      await A.expect('refused', A.run(requestCellActivation, activation));
      await moveUe(ue, A, B);
    },
  }),
];
