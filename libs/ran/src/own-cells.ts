import type { CellConfig, Config } from '@xnplane/config';
import type { Step } from '@xnplane/engine';
import type { SNSSAI } from '@xnplane/xnap';
import { type CellName, ownCellName } from './names.ts';

export interface OwnCell extends CellConfig {
  readonly name: CellName;
}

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

/** The cells that this node serves, in the order of its configuration. */
export function ownCells(step: Step): OwnCell[] {
  return [...cellsOf(step.config).values()];
}

export function ownCell(step: Step, name: CellName): OwnCell | undefined {
  return cellsOf(step.config).get(name);
}

export function slicesOf(step: Step, tac: number): SNSSAI[] {
  const slices = step.config.trackingAreas.find((area) => area.tac === tac)?.slices ?? [];
  return slices.map(({ sst, sd }) => (sd === undefined ? { sst } : { sst, sd: Number.parseInt(sd, 16) }));
}

/** TS 23.003 28.4.2: this slice differentiator means that there is none. */
const NO_SD = 0xffffff;

export function sameSlice(a: SNSSAI, b: SNSSAI): boolean {
  return a.sst === b.sst && (a.sd ?? NO_SD) === (b.sd ?? NO_SD);
}
