import { command, type Partition, Rejection, type Topology } from '@xnplane/engine';
import {
  areaNetworks,
  areOwnCellsStored,
  type OwnCell,
  ownAreas,
  ownCellName,
  ownCells,
  servedCellProblems,
} from '@xnplane/ran';
import { radioProblems } from '@xnplane/settings';
import { xnap } from '@xnplane/xnap';
import { z } from 'zod';
import { interfaceCommand } from '../interface/interface-command.ts';
import { queueUpdate } from './announcer.ts';
import { ownKind } from './difference.ts';
import {
  modifyCoverageSchema,
  namedCellsSchema,
  setServedCellsSchema,
  ssbArfcnMissing,
  type UpdateAnswer,
  updateConfigurationSchema,
} from './host-contract.ts';
import { missingSsbArfcns } from './missing-ssb.ts';
import { amendCells, awake, serveCells } from './own-changes.ts';

/** Sends one neighbour the IEs that no other command covers. */
export const updateConfiguration = interfaceCommand<UpdateAnswer>()(
  'updateConfiguration',
  updateConfigurationSchema,
  (input, xn, step) => {
    const ies = { configurationUpdateInitiatingNodeChoice: ownKind(step), ...input.ies };
    // The update may be sent only later, when a fault in its IEs could no longer reject the command.
    xnap.encode({ type: 'NGRANNodeConfigurationUpdate', ies });
    queueUpdate(step, xn, ies);
  },
);

/** One partition takes all changes of our own cells, so that they keep their order. */
const partition = (_: unknown, topology: Topology): Partition => topology.byKey('global', 'own-cells');

/** Takes all the cells, as the configuration writes them. A cell that stays keeps its state. */
export const setServedCells = command({
  name: 'setServedCells',
  input: setServedCellsSchema,
  partition,
  run({ cells, unlessSet, ...given }, step) {
    if (unlessSet && areOwnCellsStored(step)) return serveCells(step, ownCells(step));
    const { trackingAreas = ownAreas(step).trackingAreas, amfRegions = ownAreas(step).amfRegions } = given;
    const problems = radioProblems({ node: step.config.node, trackingAreas, cells });
    if (problems.length === 0) problems.push(...servedCellProblems(step.config, cells));
    if (problems.length > 0) {
      const reasons = problems.slice(0, 10).map(({ path, message }) => `${z.core.toDotPath(path)}: ${message}`);
      throw new Rejection('invalid', reasons.join('; '));
    }
    const before = new Map(ownCells(step).map((cell) => [cell.id, cell]));
    const wanted = cells.map((cell) => {
      const { dormant, coverage } = before.get(cell.id) ?? {};
      return { ...cell, name: ownCellName(step.config, cell.id), dormant, coverage };
    });
    const outcome = serveCells(step, wanted, { trackingAreas, amfRegions, networks: areaNetworks(wanted) });
    const missing = outcome.result === 'changed' && missingSsbArfcns(step.config, cells);
    if (missing) step.tell(ssbArfcnMissing, missing);
    return outcome;
  },
});

export const deactivateCells = command({
  name: 'deactivateCells',
  input: namedCellsSchema,
  partition,
  run: ({ cells }, step) =>
    amendCells(step, new Map(cells.map((name) => [name, (cell) => ({ ...cell, dormant: true })]))),
});

export const activateCells = command({
  name: 'activateCells',
  input: namedCellsSchema,
  partition,
  run: ({ cells }, step) => amendCells(step, new Map(cells.map((name) => [name, awake]))),
});

export const modifyCoverage = command({
  name: 'modifyCoverage',
  input: modifyCoverageSchema,
  partition,
  run({ cells }, step) {
    if (step.config.node.type !== 'gnb' && cells.some(({ ssbs }) => ssbs?.length))
      throw new Rejection('invalid', 'an E-UTRA cell has no SSB beams');
    const changes = cells.map(({ cell: name, ...coverage }) => {
      const dormant = coverage.state === 0 ? true : undefined;
      return [name, (cell: OwnCell): OwnCell => ({ ...cell, coverage, dormant })] as const;
    });
    return amendCells(step, new Map(changes));
  },
});
