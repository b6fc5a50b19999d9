/** What this node serves: what its configuration says, until a command puts all of it into the store. */

import { type Step, type Store, sharedTable } from '@xnplane/engine';
import type { CellConfig, Config } from '@xnplane/settings';
import type { SNSSAI } from '@xnplane/xnap';
import type { Coverage } from './coverage-state.ts';
import { type CellName, ownCellName, plmnIdentity } from './names.ts';
import { type AreaNetwork, areaNetworks } from './own-networks.ts';

export interface OwnCell extends CellConfig {
  readonly name: CellName;
  /** Switched off to save energy. It admits no UE until it is activated. */
  readonly dormant?: boolean | undefined;
  readonly coverage?: Coverage | undefined;
}

export interface OwnAreas {
  readonly trackingAreas: Config['trackingAreas'];
  readonly amfRegions: readonly number[];
  /** It follows from the cells. Read it through `networksOfArea`. */
  readonly networks?: readonly AreaNetwork[] | undefined;
}

/** Small, and present exactly when the store outranks the configuration. A handover reads it, and one cell. */
const storedAreas = sharedTable<OwnAreas>('own-areas');
const storedCells = sharedTable<OwnCell>('own-cell');
/** The same cells in order, so that Xn Setup reads one record. */
const storedList = sharedTable<readonly OwnCell[]>('own-cells');
const NODE = 'node';

const MAX_AREA_NETWORKS = 12;

const configured = new WeakMap<Config, ReadonlyMap<CellName, OwnCell>>();

function cellsOf(config: Config): ReadonlyMap<CellName, OwnCell> {
  let cells = configured.get(config);
  if (cells === undefined) {
    cells = new Map(
      config.cells.map((cell) => ({ ...cell, name: ownCellName(config, cell.id) })).map((cell) => [cell.name, cell]),
    );
    configured.set(config, cells);
  }
  return cells;
}

/** The cells that this node serves, dormant ones too, in the order of its configuration. */
export function ownCells(step: Step): OwnCell[] {
  return [...(step.get(storedList, NODE) ?? cellsOf(step.config).values())];
}

export function ownCell(step: Step, name: CellName): OwnCell | undefined {
  return step.get(storedAreas, NODE) ? step.get(storedCells, name) : cellsOf(step.config).get(name);
}

/** As `ownCell`, for many in one round trip. Names that are not ours are left out. */
export function ownCellsNamed(step: Step, names: readonly CellName[]): Map<CellName, OwnCell> {
  if (step.get(storedAreas, NODE)) step.store.prefetch(storedCells, names);
  return new Map(names.flatMap((name) => ownCell(step, name) ?? []).map((cell) => [cell.name, cell]));
}

const configuredAreas = new WeakMap<Config, OwnAreas>();

function areasOf(config: Config): OwnAreas {
  let areas = configuredAreas.get(config);
  if (areas === undefined) {
    const networks = areaNetworks([...cellsOf(config).values()]);
    areas = { trackingAreas: config.trackingAreas, amfRegions: config.node.amfRegions, networks };
    configuredAreas.set(config, areas);
  }
  return areas;
}

export function ownAreas(step: Step): OwnAreas {
  return step.get(storedAreas, NODE) ?? areasOf(step.config);
}

/** The networks that a tracking area's cells broadcast: as many as XnAP and NGAP can list. Each has all of its slices. */
export function networksOfArea(step: Step, tac: number): AreaNetwork[] {
  const networks = ownAreas(step).networks?.filter((network) => network.tac === tac) ?? [];
  return networks.length > 0
    ? networks.slice(0, MAX_AREA_NETWORKS)
    : [{ tac, plmn: plmnIdentity(step.config.node.plmn) }];
}

export function areOwnCellsStored(step: Step): boolean {
  return step.get(storedAreas, NODE) !== undefined;
}

/** For those outside a step. Cells that were stored under another identity of the node are not its own. */
export async function holdsOwnCells(store: Pick<Store, 'read'>, config: Config): Promise<boolean> {
  const [cells] = (await store.read([storedList.keyOf(NODE)])) as (readonly OwnCell[] | undefined)[];
  return cells?.every(({ id, name }) => name === ownCellName(config, id)) ?? false;
}

/** As `ownCells`, for those outside a step. */
export async function readOwnCells(store: Pick<Store, 'read'>, config: Config): Promise<readonly OwnCell[]> {
  const [cells] = (await store.read([storedList.keyOf(NODE)])) as (readonly OwnCell[] | undefined)[];
  return cells ?? [...cellsOf(config).values()];
}

/** Replaces what the node serves. A cell that is the very object that `ownCells` gave is not written again. */
export function storeOwnCells(step: Step, cells: readonly OwnCell[], areas?: OwnAreas): void {
  const before = new Map(step.get(storedList, NODE)?.map((cell) => [cell.name, cell]));
  if (areas || !step.get(storedAreas, NODE)) step.put(storedAreas, NODE, areas ?? ownAreas(step));
  for (const cell of cells) {
    if (before.get(cell.name) !== cell) step.put(storedCells, cell.name, cell);
    before.delete(cell.name);
  }
  for (const name of before.keys()) step.remove(storedCells, name);
  step.put(storedList, NODE, cells);
}

export function slicesOf(step: Step, tac: number): SNSSAI[] {
  const slices = ownAreas(step).trackingAreas.find((area) => area.tac === tac)?.slices ?? [];
  return slices.map(({ sst, sd }) => (sd === undefined ? { sst } : { sst, sd: Number.parseInt(sd, 16) }));
}

/** TS 23.003 28.4.2: this slice differentiator means that there is none. */
const NO_SD = 0xffffff;

export function sameSlice(a: SNSSAI, b: SNSSAI): boolean {
  return a.sst === b.sst && (a.sd ?? NO_SD) === (b.sd ?? NO_SD);
}
