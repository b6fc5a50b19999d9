/** The cells and beams of a Cell Activation, as the messages list them and as the node stores them. */

import { cellName, nrCgi, type OwnCell } from '@xnplane/ran';
import type { ActivatedServedCells, ServedCellsToActivate } from '@xnplane/xnap';
import { awake } from '../configuration/own-changes.ts';
import { eutraCgi, namesOf } from '../interface/values.ts';
import type { Activation } from './host-contract.ts';

type Switchable = Pick<OwnCell, 'dormant' | 'coverage'>;

export function isBeamOff({ dormant, coverage }: Switchable, index: number): boolean {
  const beam = coverage?.ssbs?.find((one) => one.index === index);
  return dormant === true || (beam ? beam.state === 0 : coverage?.unlistedSsbsOff === true);
}

/** 8.4.3.2: where beams are named, no other beam comes on, even in a cell that was dormant. */
export function switchedOn<Cell extends Switchable>(cell: Cell, { ssbs }: Activation): Cell {
  const on = awake(cell);
  const { coverage = { state: 1 } } = on;
  const beams = coverage.ssbs?.map(({ index, state }) => {
    if (ssbs?.includes(index) ?? true) return { index, state: state || 1 };
    return { index, state: cell.dormant ? 0 : state };
  });
  if (ssbs === undefined || !(cell.dormant || cell.coverage?.unlistedSsbsOff))
    return beams ? { ...on, coverage: { ...coverage, ssbs: beams } } : on;
  const unlisted = [...new Set(ssbs)].filter((index) => !beams?.some((beam) => beam.index === index));
  const all = [...(beams ?? []), ...unlisted.map((index) => ({ index, state: 1 }))];
  return { ...on, coverage: { ...coverage, ssbs: all, unlistedSsbsOff: true } };
}

export function listedIn(choice: ServedCellsToActivate | ActivatedServedCells): Activation[] {
  const { nrCells = [], eUtraCells = [] } = choice;
  const { nrCellsAndSSBsList: asked = [] } = choice as ServedCellsToActivate;
  const { activatedNRCellsAndSSBsList: activated = [] } = choice as ActivatedServedCells;
  const beamed = [
    ...asked.map((item) => [item.nrCGI, item.ssbstobeActivatedList] as const),
    ...activated.map((item) => [item.nrCGI, item.ssbsActivatedList] as const),
  ];
  return [
    ...nrCells.map((nr) => ({ cell: cellName({ nr }) })),
    ...eUtraCells.map((eUtra) => ({ cell: cellName({ eUtra }) })),
    ...beamed.map(([nr, ssbs]) => ({ cell: cellName({ nr }), ssbs: ssbs?.map(({ ssbIndex }) => ssbIndex) })),
  ];
}

export function wholeCells(cells: readonly Activation[]): ServedCellsToActivate & ActivatedServedCells {
  const names = namesOf(cells);
  return names[0]?.startsWith('nr:') ? { nrCells: names.map(nrCgi) } : { eUtraCells: names.map(eutraCgi) };
}

export const beamList = ({ ssbs }: Activation): { ssbIndex: number }[] | undefined =>
  ssbs?.map((ssbIndex) => ({ ssbIndex }));
