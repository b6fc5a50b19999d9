import { Rejection, type Step, sharedTable, type TnlAssociationId } from '@xnplane/engine';
import type { GlobalNGRANNodeID, ServedCellsEUTRAItem, ServedCellsNRItem, XnSetupResponse } from '@xnplane/xnap';
import type { Coverage } from './coverage-state.ts';
import { ssbArfcn } from './measurement-timing.ts';
import { type CellName, cellName, type NodeName } from './names.ts';

/** What a neighbour said of itself, apart from its id and its cells. */
export type NeighbourDetails = Omit<
  XnSetupResponse,
  | 'globalNGRANNodeID'
  | 'listOfServedCellsNR'
  | 'listOfServedCellsEUTRA'
  | 'criticalityDiagnostics'
  | 'ieLayout'
  | 'unknownAdditions'
>;

/** A node with which Xn is operational. It is known by its global id, whatever its address. */
export interface Neighbour {
  readonly name: NodeName;
  readonly id: GlobalNGRANNodeID;
  /** Never empty. New procedures use the last, which was set up most recently. */
  readonly links: readonly TnlAssociationId[];
  readonly cellCount: number;
  readonly details: NeighbourDetails;
}

export type ServedCell =
  | { readonly nr: ServedCellsNRItem; readonly eutra?: undefined }
  | { readonly eutra: ServedCellsEUTRAItem; readonly nr?: undefined };

export type NeighbourCell = ServedCell & {
  readonly neighbour: NodeName;
  /** The neighbour has switched it off. Cell Activation asks for it back. */
  readonly dormant?: boolean | undefined;
  readonly coverage?: Coverage | undefined;
  /** What it announced for its next reconfiguration, and the cells that may then stand in for it. */
  readonly planned?: (Coverage & { readonly replacedBy: readonly CellName[] }) | undefined;
  /** What it predicts, and for when. */
  readonly future?: (Coverage & { readonly at?: number | undefined }) | undefined;
};

export const neighbours = sharedTable<Neighbour>('neighbour');
/** By cell name. A record for each cell keeps a handover's cost the same, however many cells the neighbour has. */
export const neighbourCells = sharedTable<NeighbourCell>('cell');
/** By neighbour name, in the order that it listed them. */
const cellNames = sharedTable<readonly CellName[]>('cells-of');
const directory = sharedTable<readonly NodeName[]>('directory');
const ALL = 'neighbours';

export function neighbourNames(step: Step): readonly NodeName[] {
  return step.get(directory, ALL) ?? [];
}

export function cellNamesOf(step: Step, neighbour: NodeName): readonly CellName[] {
  return step.get(cellNames, neighbour) ?? [];
}

/** For commands: the TNL association to a neighbour, or a rejection. */
export function requireLink(step: Step, neighbour: NodeName): TnlAssociationId {
  const link = step.get(neighbours, neighbour)?.links.at(-1);
  if (link === undefined) throw new Rejection('not-found', `Xn is not set up with ${neighbour}`);
  return link;
}

export function requireNeighbourCell(step: Step, name: CellName): NeighbourCell {
  const cell = step.get(neighbourCells, name);
  if (cell === undefined) throw new Rejection('not-found', `no neighbour serves the cell ${name}`);
  return cell;
}

export function nameOfServedCell(cell: ServedCell): CellName {
  return cellName(
    cell.nr ? { nr: cell.nr.servedCellInfoNR.cellID } : { eUtra: cell.eutra.servedCellInfoEUTRA.eUtraCgi },
  );
}

/** What a key for a cell is bound to. */
export interface RadioIdentity {
  readonly rat: 'nr' | 'eutra';
  readonly pci: number;
  /** Of the downlink. For NR that is the SSB's frequency (TS 33.501 A.11), or the carrier's if the cell gives none. */
  readonly arfcn: number;
}

export function radioIdentityOf(cell: ServedCell): RadioIdentity {
  if (cell.nr) {
    const { nrPCI, nrModeInfo, measurementTimingConfiguration } = cell.nr.servedCellInfoNR;
    const carrier = nrModeInfo.tdd?.nrFrequencyInfo ?? nrModeInfo.fdd?.dlNRFrequencyInfo;
    return { rat: 'nr', pci: nrPCI, arfcn: ssbArfcn(measurementTimingConfiguration) ?? carrier?.nrARFCN ?? 0 };
  }
  const { eUtraPci, eUtraModeInfo } = cell.eutra.servedCellInfoEUTRA;
  return { rat: 'eutra', pci: eUtraPci, arfcn: eUtraModeInfo.tdd?.earfcn ?? eUtraModeInfo.fdd?.dlEarfcn ?? 0 };
}

/** Records a setup on `link`. It replaces all that the neighbour said before. */
export function storeNeighbour(
  step: Step,
  link: TnlAssociationId,
  neighbour: Pick<Neighbour, 'name' | 'id' | 'details'>,
  cells: readonly ServedCell[],
): void {
  const { name } = neighbour;
  const earlier = step.get(neighbours, name);
  if (earlier === undefined) step.put(directory, ALL, [...neighbourNames(step), name]);
  const cellCount = replaceCells(step, name, cells);
  step.put(neighbours, name, {
    ...neighbour,
    cellCount,
    links: [...(earlier?.links ?? []).filter((other) => other !== link), link],
  });
}

/** Records an update. `names` is all of its cells now, and `changed` those of them that are new or different. */
export function updateNeighbour(
  step: Step,
  neighbour: Neighbour,
  names: readonly CellName[],
  changed: readonly NeighbourCell[],
): void {
  listCells(step, neighbour.name, names);
  for (const cell of changed) step.put(neighbourCells, nameOfServedCell(cell), cell);
  step.put(neighbours, neighbour.name, { ...neighbour, cellCount: names.length });
}

/** Takes a TNL association from a neighbour. With its last one the neighbour is forgotten, and the result is true. */
export function dropNeighbourLink(step: Step, name: NodeName, link: TnlAssociationId): boolean {
  const neighbour = step.get(neighbours, name);
  const links = neighbour?.links.filter((other) => other !== link) ?? [];
  if (neighbour && links.length > 0) {
    step.put(neighbours, name, { ...neighbour, links });
    return false;
  }
  replaceCells(step, name, []);
  step.remove(neighbours, name);
  const names = neighbourNames(step).filter((other) => other !== name);
  if (names.length > 0) step.put(directory, ALL, names);
  else step.remove(directory, ALL);
  return true;
}

/** A cell that two neighbours list belongs to the later one. */
function replaceCells(step: Step, neighbour: NodeName, cells: readonly ServedCell[]): number {
  const next = new Map(cells.map((cell) => [nameOfServedCell(cell), cell]));
  listCells(step, neighbour, [...next.keys()]);
  for (const [name, cell] of next) step.put(neighbourCells, name, { ...cell, neighbour });
  return next.size;
}

/** Stores the names of a neighbour's cells, and forgets the cells that are no longer among them. */
function listCells(step: Step, neighbour: NodeName, names: readonly CellName[]): void {
  const staying = new Set(names);
  const gone = cellNamesOf(step, neighbour).filter((name) => !staying.has(name));
  step.store.prefetch(neighbourCells, gone);
  for (const name of gone)
    if (step.get(neighbourCells, name)?.neighbour === neighbour) step.remove(neighbourCells, name);
  if (names.length > 0) step.put(cellNames, neighbour, names);
  else step.remove(cellNames, neighbour);
}
