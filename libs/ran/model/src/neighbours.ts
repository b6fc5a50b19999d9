import { Rejection, type Step, sharedTable, type Table, type TnlAssociationId } from '@xnplane/engine';
import { neighbourEntry } from '@xnplane/signalling';
import type {
  GlobalNGRANNodeID,
  LocalNGRANNodeIdentifier,
  ServedCellsEUTRAItem,
  ServedCellsNRItem,
  XnSetupResponse,
} from '@xnplane/xnap';
import { asServedCell } from './configured-cells.ts';
import type { Coverage } from './coverage-state.ts';
import { ssbArfcn } from './measurement-timing.ts';
import { type CellName, cellName, cellNameIn, type NodeName } from './names.ts';
import { same } from './same.ts';

/** What a neighbour said of itself, apart from its id and its cells. Its `tnlConfigurationInfo` adds all present addresses. */
export type NeighbourDetails = Omit<
  XnSetupResponse,
  | 'globalNGRANNodeID'
  | 'listOfServedCellsNR'
  | 'listOfServedCellsEUTRA'
  | 'criticalityDiagnostics'
  | 'ieLayout'
  | 'unknownAdditions'
> & {
  /** The identifiers before `localNGRANNodeIdentifier` that the neighbour has not removed, the latest first. */
  readonly earlierLocalNodeIdentifiers?: readonly LocalNGRANNodeIdentifier[] | undefined;
};

export interface NeighbourAssociation {
  /** Of the neighbour's end. They are not known of an association that an earlier release brought up. */
  readonly address?: string | undefined;
  readonly port?: number | undefined;
  /** The name of the gateway at our end. */
  readonly gateway?: string | undefined;
  /** The signalling that it carries. */
  readonly usage: 'ue' | 'non-ue' | 'both';
}

/** A node with which Xn is operational. It is known by its global id, whatever its address. */
export interface Neighbour {
  readonly name: NodeName;
  readonly id: GlobalNGRANNodeID;
  /** Its interfaces. Never empty. New procedures use the last, which was set up most recently. */
  readonly links: readonly TnlAssociationId[];
  /** The TNL associations of those interfaces. */
  readonly associations?: readonly NeighbourAssociation[] | undefined;
  readonly cellCount: number;
  /** Set where some of those cells are configured ones: their tracking areas. */
  readonly configuredTacs?: readonly number[] | undefined;
  readonly details: NeighbourDetails;
}

export type ServedCell =
  | { readonly nr: ServedCellsNRItem; readonly eutra?: undefined }
  | { readonly eutra: ServedCellsEUTRAItem; readonly nr?: undefined };

export type NeighbourCell = ServedCell & {
  readonly neighbour: NodeName;
  /** Set for a cell that the neighbour has not announced. Only its identities, TAC and frequency are then real. */
  readonly configuredBy?: 'file' | 'host' | undefined;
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
/** By neighbour name: the cells that it has announced, in its order. */
const cellNames = sharedTable<readonly CellName[]>('cells-of');
/** By neighbour name: the configured cells that are in use, and those that the neighbour has said are deleted. */
const configuredNames = sharedTable<{ readonly inUse: readonly CellName[]; readonly deleted: readonly CellName[] }>(
  'configured-cells-of',
);
const directory = sharedTable<readonly NodeName[]>('directory');
const ALL = 'neighbours';

export function neighbourNames(step: Step): readonly NodeName[] {
  return step.get(directory, ALL) ?? [];
}

export function announcedCellNamesOf(step: Step, neighbour: NodeName): readonly CellName[] {
  return step.get(cellNames, neighbour) ?? [];
}

/** The announced cells, and then the configured ones. */
export function cellNamesOf(step: Step, neighbour: NodeName): readonly CellName[] {
  const announced = announcedCellNamesOf(step, neighbour);
  const configured = step.get(configuredNames, neighbour);
  return configured ? [...announced, ...configured.inUse] : announced;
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

/** Records a setup on `link`. It replaces all that the neighbour said before, of configured cells too. */
export function storeNeighbour(
  step: Step,
  link: TnlAssociationId,
  neighbour: Pick<Neighbour, 'name' | 'id' | 'details'>,
  cells: readonly ServedCell[],
): Neighbour {
  const { name } = neighbour;
  const earlier = step.get(neighbours, name);
  if (earlier === undefined) step.put(directory, ALL, [...neighbourNames(step), name]);
  forgetConfiguredCells(step, name);
  replaceCells(step, name, cells);
  const links = [...(earlier?.links ?? []).filter((other) => other !== link), link];
  const stored = withConfiguredCells(step, { ...neighbour, links });
  step.put(neighbours, name, stored);
  return stored;
}

export interface CellUpdate {
  /** All the cells that the neighbour has announced by now. */
  readonly announced: readonly CellName[];
  /** The cells that are new or different. */
  readonly changed: readonly NeighbourCell[];
  /** The cells that the update has deleted by name. */
  readonly deleted: readonly CellName[];
}

export function updateNeighbour(step: Step, neighbour: Neighbour, { announced, changed, deleted }: CellUpdate): void {
  listCells(step, neighbour.name, announced);
  for (const cell of changed) step.put(neighbourCells, nameOfServedCell(cell), cell);
  step.put(neighbours, neighbour.name, withConfiguredCells(step, neighbour, deleted));
}

/** After the settings of some neighbours have changed. Those without Xn get their cells when it is set up. */
export function refreshConfiguredCells(step: Step, names: readonly NodeName[]): void {
  for (const table of [neighbours, configuredNames]) step.store.prefetch(table, names);
  const affected = names
    .flatMap((name) => step.get(neighbours, name) ?? [])
    .filter(({ name }) => step.get(configuredNames, name) ?? neighbourEntry(step, name)?.cells);
  step.store.prefetch(
    cellNames,
    affected.map(({ name }) => name),
  );
  step.store.prefetch(
    neighbourCells,
    affected.flatMap(({ name }) => [
      ...(step.get(configuredNames, name)?.inUse ?? []),
      ...(neighbourEntry(step, name)?.cells ?? []).map(({ id }) => cellNameIn(name, id)),
    ]),
  );
  for (const neighbour of affected)
    putIfChanged(step, neighbours, neighbour.name, withConfiguredCells(step, neighbour));
}

/** Stores the configured cells that no neighbour has announced and this one has not deleted, and counts them in. */
function withConfiguredCells(
  step: Step,
  neighbour: Omit<Neighbour, 'cellCount'>,
  deletedNow: readonly CellName[] = [],
): Neighbour {
  const { configuredTacs, ...rest } = neighbour;
  const { name, details } = neighbour;
  const announced = announcedCellNamesOf(step, name);
  const entry = neighbourEntry(step, name);
  if (entry?.cells === undefined) {
    forgetConfiguredCells(step, name);
    return { ...rest, cellCount: announced.length };
  }
  const before = step.get(configuredNames, name);
  const cells = new Map(entry.cells.map((cell) => [cellNameIn(name, cell.id), cell]));
  for (const cell of announced) cells.delete(cell);
  const deleted = [...(before?.deleted ?? []), ...deletedNow].filter((cell) => cells.delete(cell));
  step.store.prefetch(neighbourCells, [...cells.keys(), ...(before?.inUse ?? [])]);
  for (const cell of before?.inUse ?? []) if (!cells.has(cell)) removeConfiguredCell(step, name, cell);

  const configuredBy = entry.setByHost.includes('cells') ? 'host' : 'file';
  for (const [key, cell] of cells) {
    const present = step.get(neighbourCells, key);
    if (present && present.neighbour !== name) cells.delete(key);
    else {
      // What the neighbour has said of the cell's coverage stays.
      const served = asServedCell(key, cell, details.taiSupportList);
      putIfChanged(step, neighbourCells, key, {
        ...present,
        ...served,
        neighbour: name,
        configuredBy,
      } as NeighbourCell);
    }
  }
  putIfChanged(step, configuredNames, name, { inUse: [...cells.keys()], deleted });
  const tacs = [...new Set([...cells.values()].map(({ tac }) => tac))];
  return { ...rest, cellCount: announced.length + cells.size, ...(tacs.length > 0 && { configuredTacs: tacs }) };
}

/** A write would fail the commit of every handover that has just read the record. */
function putIfChanged<Value>(step: Step, table: Table<Value>, key: string, value: Value): void {
  if (!same(step.get(table, key), value)) step.put(table, key, value);
}

function forgetConfiguredCells(step: Step, neighbour: NodeName): void {
  const configured = step.get(configuredNames, neighbour);
  if (configured === undefined) return;
  step.store.prefetch(neighbourCells, configured.inUse);
  for (const cell of configured.inUse) removeConfiguredCell(step, neighbour, cell);
  step.remove(configuredNames, neighbour);
}

/** The record may by now be that of an announced cell, which stays. */
function removeConfiguredCell(step: Step, neighbour: NodeName, name: CellName): void {
  const cell = step.get(neighbourCells, name);
  if (cell?.configuredBy && cell.neighbour === neighbour) step.remove(neighbourCells, name);
}

/** Takes a TNL association from a neighbour. With its last one the neighbour is forgotten, and the result is true. */
export function dropNeighbourLink(step: Step, name: NodeName, link: TnlAssociationId): boolean {
  const neighbour = step.get(neighbours, name);
  const links = neighbour?.links.filter((other) => other !== link) ?? [];
  if (neighbour && links.length > 0) {
    step.put(neighbours, name, { ...neighbour, links });
    return false;
  }
  forgetConfiguredCells(step, name);
  replaceCells(step, name, []);
  step.remove(neighbours, name);
  const names = neighbourNames(step).filter((other) => other !== name);
  if (names.length > 0) step.put(directory, ALL, names);
  else step.remove(directory, ALL);
  return true;
}

/** A cell that two neighbours list belongs to the later one. */
function replaceCells(step: Step, neighbour: NodeName, cells: readonly ServedCell[]): void {
  const next = new Map(cells.map((cell) => [nameOfServedCell(cell), cell]));
  listCells(step, neighbour, [...next.keys()]);
  for (const [name, cell] of next) step.put(neighbourCells, name, { ...cell, neighbour });
}

/** Stores the names of a neighbour's cells, and forgets the cells that are no longer among them. */
function listCells(step: Step, neighbour: NodeName, names: readonly CellName[]): void {
  const staying = new Set(names);
  const gone = announcedCellNamesOf(step, neighbour).filter((name) => !staying.has(name));
  step.store.prefetch(neighbourCells, gone);
  for (const name of gone)
    if (step.get(neighbourCells, name)?.neighbour === neighbour) step.remove(neighbourCells, name);
  if (names.length > 0) step.put(cellNames, neighbour, names);
  else step.remove(cellNames, neighbour);
}
