/** The cells and beams of a Cell Activation, as the messages list them and as the node stores them. */

import { cellName, type OwnCell } from '@xnplane/ran';
import type { ActivatedServedCells, ServedCellsToActivate } from '@xnplane/xnap';
import { awake } from '../configuration/own-changes.ts';
import { eutraCgi, namesOf, nrCgi } from '../interface/values.ts';
import type { Activation } from './host-contract.ts';

export function switchedOn<Cell extends Pick<OwnCell, 'dormant' | 'coverage'>>(cell: Cell, { ssbs }: Activation): Cell {
  const on = awake(cell);
  if (on.coverage?.ssbs === undefined) return on;
  const beams = on.coverage.ssbs.map((beam) =>
    beam.state === 0 && (ssbs?.includes(beam.index) ?? true) ? { ...beam, state: 1 } : beam,
  );
  return { ...on, coverage: { ...on.coverage, ssbs: beams } };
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
