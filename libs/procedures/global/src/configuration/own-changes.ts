/** Changes of what this node serves. Each neighbour is then told its own difference. */

import { type Definition, internalMessage, Rejection, type Step } from '@xnplane/engine';
import {
  areOwnCellsStored,
  type CellName,
  type OwnAreas,
  type OwnCell,
  ownAreas,
  ownCells,
  same,
  storeOwnCells,
} from '@xnplane/ran';
import { reviewBroadcasts } from '../od-sib1/provider.ts';
import { interfacesHere } from './announced.ts';
import { announce } from './announcer.ts';
import { type CellsChanged, servedCellsChanged, ssbArfcnMissing } from './host-contract.ts';

const announceHere = internalMessage<null>('announce-here', (_, step) => {
  const here = interfacesHere(step);
  for (const xn of here) step.post(announce, step.partition, xn);
  for (const link of new Set(here.map((xn) => xn.link))) reviewBroadcasts(step, link);
});

function announceEverywhere(step: Step): void {
  for (const partition of step.topology.all('global')) step.post(announceHere, partition, null);
  step.ports.coreNetwork.announceAreas(step);
}

/** Stores our cells, unless the store has them as they are. */
export function serveCells(step: Step, wanted: readonly OwnCell[], areas?: OwnAreas): CellsChanged {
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
  // Cells that only equal this replica's file are stored too, since another replica may have started with another file.
  if (changed || (areas && !areOwnCellsStored(step))) storeOwnCells(step, cells, areas);
  if (changed) step.tell(servedCellsChanged, changes);
  // Even without a change here, a neighbour may be behind: its setup may be older than the file, or it may have refused an update.
  announceEverywhere(step);
  return { result: changed ? 'changed' : 'unchanged', ...changes };
}

/** Changes the state of some cells, all of which must be ours. */
export function amendCells(step: Step, changes: ReadonlyMap<CellName, (cell: OwnCell) => OwnCell>): CellsChanged {
  const cells = ownCells(step);
  const names = new Set(cells.map((cell) => cell.name));
  for (const name of changes.keys())
    if (!names.has(name)) throw new Rejection('not-found', `this node has no cell ${name}`);
  return serveCells(
    step,
    cells.map((cell) => changes.get(cell.name)?.(cell) ?? cell),
  );
}

/** The cell, switched on. A coverage state of 0 would say the opposite. */
export function awake<Cell extends Pick<OwnCell, 'dormant' | 'coverage'>>(cell: Cell): Cell {
  const coverage = cell.coverage && { ...cell.coverage, state: cell.coverage.state || 1, unlistedSsbsOff: undefined };
  return { ...cell, dormant: undefined, coverage };
}

export const ownChangeDefinitions: readonly Definition[] = [servedCellsChanged, ssbArfcnMissing, announceHere];
