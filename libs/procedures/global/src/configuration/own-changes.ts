/** The commands that change what this node serves. Each neighbour is then told its own difference. */

import {
  command,
  type Definition,
  indication,
  internalMessage,
  type Partition,
  Rejection,
  type Step,
  type Topology,
} from '@xnplane/engine';
import {
  areaNetworks,
  type CellName,
  cellNameSchema,
  type OwnAreas,
  type OwnCell,
  ownAreas,
  ownCellName,
  ownCells,
  servedCellProblems,
  storeOwnCells,
} from '@xnplane/ran';
import { cellSchema, nodeSchema, radioProblems, trackingAreasSchema } from '@xnplane/settings';
import { z } from 'zod';
import { same, ssbIndexSchema } from '../interface/values.ts';
import { reviewBroadcasts } from '../od-sib1/provider.ts';
import { interfacesHere } from './announced.ts';
import { announce } from './announcer.ts';
import type { CellChanges } from './cell-draft.ts';

/** Our own cells have changed, by a command or by a neighbour's Cell Activation. */
export const servedCellsChanged = indication<CellChanges>('servedCellsChanged');

const announceHere = internalMessage<null>('announce-here', (_, step) => {
  const here = interfacesHere(step);
  for (const xn of here) step.post(announce, step.partition, xn);
  for (const link of new Set(here.map((xn) => xn.link))) reviewBroadcasts(step, link);
});

function announceEverywhere(step: Step): void {
  for (const partition of step.topology.all('global')) step.post(announceHere, partition, null);
}

type Changed = CellChanges & { readonly result: 'changed' | 'unchanged' };

/** Stores our cells, unless they are as they were. */
function serve(step: Step, wanted: readonly OwnCell[], areas?: OwnAreas): Changed {
  const present = ownCells(step);
  const before = new Map(present.map((cell) => [cell.name, cell]));
  const cells = wanted.map((cell) => (same(cell, before.get(cell.name)) ? (before.get(cell.name) as OwnCell) : cell));
  const staying = new Set(cells.map((cell) => cell.name));
  const differing = cells.filter((cell) => cell !== before.get(cell.name)).map((cell) => cell.name);
  const changes = {
    added: differing.filter((name) => !before.has(name)),
    modified: differing.filter((name) => before.has(name)),
    deleted: [...before.keys()].filter((name) => !staying.has(name)),
  };
  const changed = !same(cells, present) || !same(areas ?? ownAreas(step), ownAreas(step));
  if (changed) {
    storeOwnCells(step, cells, areas);
    step.tell(servedCellsChanged, changes);
  }
  // Even without a change here, a link may be behind: it may be older than the file, or have refused an update.
  announceEverywhere(step);
  return { result: changed ? 'changed' : 'unchanged', ...changes };
}

/** Changes the state of some cells, all of which must be ours. */
export function amendCells(step: Step, changes: ReadonlyMap<CellName, (cell: OwnCell) => OwnCell>): Changed {
  const cells = ownCells(step);
  const names = new Set(cells.map((cell) => cell.name));
  for (const name of changes.keys())
    if (!names.has(name)) throw new Rejection('not-found', `this node has no cell ${name}`);
  return serve(
    step,
    cells.map((cell) => changes.get(cell.name)?.(cell) ?? cell),
  );
}

/** The cell, switched on. A coverage state of 0 would say the opposite. */
export function awake<Cell extends Pick<OwnCell, 'dormant' | 'coverage'>>(cell: Cell): Cell {
  const coverage = cell.coverage?.state === 0 ? { ...cell.coverage, state: 1 } : cell.coverage;
  return { ...cell, dormant: undefined, coverage };
}

/** One partition takes them all, so that they keep their order. */
const partition = (_: unknown, topology: Topology): Partition => topology.byKey('global', 'own-cells');

/** Takes all the cells, as the configuration writes them. A cell that stays keeps its state. */
export const setServedCells = command({
  name: 'setServedCells',
  input: z.strictObject({
    cells: z.array(cellSchema).max(16384),
    trackingAreas: trackingAreasSchema.optional(),
    amfRegions: nodeSchema.shape.amfRegions.optional(),
  }),
  partition,
  run({ cells, ...given }, step) {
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
    return serve(step, wanted, { trackingAreas, amfRegions, networks: areaNetworks(wanted) });
  },
});

const cellsInput = z.strictObject({ cells: z.array(cellNameSchema).min(1).max(16384) });

export const deactivateCells = command({
  name: 'deactivateCells',
  input: cellsInput,
  partition,
  run: ({ cells }, step) =>
    amendCells(step, new Map(cells.map((name) => [name, (cell) => ({ ...cell, dormant: true })]))),
});

export const activateCells = command({
  name: 'activateCells',
  input: cellsInput,
  partition,
  run: ({ cells }, step) => amendCells(step, new Map(cells.map((name) => [name, awake]))),
});

const coverageInput = z.strictObject({
  cell: cellNameSchema,
  state: z.int().min(0).max(63),
  ssbs: z
    .array(z.strictObject({ index: ssbIndexSchema, state: z.int().min(0).max(15) }))
    .max(64)
    .optional(),
  cause: z.enum(['coverage', 'cell-edge-capacity', 'network-energy-saving']).optional(),
});

export const modifyCoverage = command({
  name: 'modifyCoverage',
  input: z.strictObject({ cells: z.array(coverageInput).min(1).max(16384) }),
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

export const ownChangeDefinitions: readonly Definition[] = [
  servedCellsChanged,
  announceHere,
  setServedCells,
  deactivateCells,
  activateCells,
  modifyCoverage,
];
