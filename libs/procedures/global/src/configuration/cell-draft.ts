import type { Step } from '@xnplane/engine';
import {
  announcedCellNamesOf,
  type CellName,
  cellName,
  cellNamesOf,
  type Neighbour,
  type NeighbourCell,
  type NodeName,
  nameOfServedCell,
  neighbourCells,
  type ServedCell,
  same,
  updateNeighbour,
} from '@xnplane/ran';
import type { NGRANNodeConfigurationUpdate } from '@xnplane/xnap';
import { nameOfAnyCell } from '../interface/values.ts';
import type { CellChanges } from './host-contract.ts';
import { withLastingIes } from './lasting-ies.ts';

/** A neighbour's cells while an update is applied. Nothing is stored before `store`, so a failure keeps the old data. */
export class CellDraft {
  private readonly step: Step;
  private readonly neighbour: NodeName;
  private readonly before: ReadonlySet<CellName>;
  private readonly names: Set<CellName>;
  /** The cells among `names` that only the file or the host has given. */
  private readonly configured: Set<CellName>;
  private readonly deleted: CellName[] = [];
  private readonly changed = new Map<CellName, NeighbourCell>();

  constructor(step: Step, neighbour: NodeName) {
    this.step = step;
    this.neighbour = neighbour;
    this.before = new Set(cellNamesOf(step, neighbour));
    this.names = new Set(this.before);
    this.configured = new Set([...this.before].slice(announcedCellNamesOf(step, neighbour).length));
  }

  /** How many cells the neighbour has announced. */
  get size(): number {
    return this.names.size - this.configured.size;
  }

  has(name: CellName): boolean {
    return this.names.has(name);
  }

  /** Absent too for a cell that a later neighbour has listed as its own. */
  get(name: CellName): NeighbourCell | undefined {
    if (!this.names.has(name)) return undefined;
    const cell = this.changed.get(name) ?? this.step.get(neighbourCells, name);
    return cell?.neighbour === this.neighbour ? cell : undefined;
  }

  /** Call it before a loop over `get` or `amend`. */
  prefetch(names: readonly CellName[]): void {
    this.step.store.prefetch(
      neighbourCells,
      names.filter((name) => this.before.has(name)),
    );
  }

  /** Overwrites the cell's information and its lists of neighbours. `state` is what was known of it before. */
  put(cell: ServedCell, state: Partial<NeighbourCell> = {}): void {
    const name = nameOfServedCell(cell);
    const { dormant, coverage, planned, future } = state;
    this.names.add(name);
    this.configured.delete(name);
    this.changed.set(name, {
      ...withLastingIes(cell, state),
      neighbour: this.neighbour,
      dormant,
      coverage,
      planned,
      future,
    });
  }

  amend(name: CellName, change: (cell: NeighbourCell) => Partial<NeighbourCell>): void {
    const cell = this.get(name);
    if (cell) this.changed.set(name, { ...cell, ...change(cell) } as NeighbourCell);
  }

  delete(name: CellName): void {
    for (const cells of [this.names, this.configured, this.changed]) cells.delete(name);
    this.deleted.push(name);
  }

  /** For a complete list, which like that of an Xn Setup leaves the configured cells alone. */
  keepOnly(names: ReadonlySet<CellName>): void {
    for (const name of this.before) if (!names.has(name) && !this.configured.has(name)) this.names.delete(name);
  }

  store(neighbour: Neighbour): CellChanges {
    // A cell that is only restated is not written, which would also fail every handover that has just read it.
    this.prefetch([...this.changed.keys()]);
    const different = [...this.changed].flatMap(([name, cell]) =>
      this.before.has(name) && same(this.step.get(neighbourCells, name), cell) ? [] : [cell],
    );
    updateNeighbour(this.step, neighbour, {
      announced: [...this.names].filter((name) => !this.configured.has(name)),
      changed: different,
      deleted: this.deleted,
    });
    const after = new Set(cellNamesOf(this.step, this.neighbour));
    const changed = [...this.changed.keys()];
    return {
      added: changed.filter((name) => !this.before.has(name)),
      modified: changed.filter((name) => this.before.has(name)),
      deleted: [...this.before].filter((name) => !after.has(name)),
    };
  }
}

interface Modification {
  readonly old: CellName;
  readonly cell: ServedCell;
  readonly dormant: boolean;
}

function modificationsIn(update: NGRANNodeConfigurationUpdate): Modification[] {
  const { gnb, ngENB } = update.configurationUpdateInitiatingNodeChoice ?? {};
  const nr = gnb?.servedCellsToUpdateNR?.servedCellsToModifyNR ?? [];
  const eutra = ngENB?.servedCellsToUpdateEUTRA?.servedCellsToModifyEUTRA ?? [];
  return [
    ...nr.map(({ oldNRCGI, deactivationIndication, ieLayout, ...item }) => ({
      old: cellName({ nr: oldNRCGI }),
      cell: { nr: item },
      dormant: deactivationIndication === 'deactivated',
    })),
    ...eutra.map(({ oldECGI, deactivationIndication, ieLayout, ...item }) => ({
      old: cellName({ eUtra: oldECGI }),
      cell: { eutra: item },
      dormant: deactivationIndication === 'deactivated',
    })),
  ];
}

/** 8.4.2.2, Update of Served Cell Information. A modification describes its cell whole, so an unknown one is added. */
export function applyCells(draft: CellDraft, update: NGRANNodeConfigurationUpdate): void {
  const nr = update.configurationUpdateInitiatingNodeChoice?.gnb?.servedCellsToUpdateNR ?? {};
  const eutra = update.configurationUpdateInitiatingNodeChoice?.ngENB?.servedCellsToUpdateEUTRA ?? {};
  const modifications = modificationsIn(update);
  // All old ids go before any new one comes, so that cells can swap ids, or take that of a deleted cell.
  draft.prefetch(modifications.map(({ old }) => old));
  const states = modifications.map(({ old }) => draft.get(old));
  for (const { old } of modifications) draft.delete(old);
  for (const cgi of nr.servedCellsToDeleteNR ?? []) draft.delete(cellName({ nr: cgi }));
  for (const cgi of eutra.servedCellsToDeleteEUTRA ?? []) draft.delete(cellName({ eUtra: cgi }));
  // A cell whose coverage state is 0 stays inactive until that state changes.
  for (const [index, { cell, dormant }] of modifications.entries())
    draft.put(cell, { ...states[index], dormant: dormant || states[index]?.coverage?.state === 0 });
  for (const item of nr.servedCellsToAddNR ?? []) draft.put({ nr: item });
  for (const item of eutra.servedCellsToAddEUTRA ?? []) draft.put({ eutra: item });
}

/** 8.4.2.2, Update of Cell Coverage and of Future Cell Coverage. A cell that we do not know is passed over. */
export function applyCoverage(draft: CellDraft, update: NGRANNodeConfigurationUpdate, now: number): void {
  const { coverageModificationList: present = [], futureCoverageModificationList: future = [] } = update;
  draft.prefetch([...present, ...future].map((item) => nameOfAnyCell(item.globalNGRANCellID)));
  const switchedOff = new Set(
    modificationsIn(update).flatMap(({ cell, dormant }) => (dormant ? nameOfServedCell(cell) : [])),
  );
  for (const item of present) {
    const name = nameOfAnyCell(item.globalNGRANCellID);
    const coverage = {
      state: item.cellCoverageState,
      ssbs: item.ssbCoverageModificationList.map((ssb) => ({ index: ssb.ssbIndex, state: ssb.ssbCoverageState })),
      cause: item.coverageModificationCause,
    };
    const replacedBy = item.cellReplacingInfo?.replacingCells.map((cell) => nameOfAnyCell(cell.globalNGRANCellID));
    draft.amend(name, (cell) =>
      item.cellDeploymentStatusIndicator
        ? { planned: { ...coverage, replacedBy: replacedBy ?? [] } }
        : { coverage, planned: undefined, dormant: coverage.state === 0 || switchedOff.has(name) || deactivated(cell) },
    );
  }
  for (const item of future) {
    const { predictedCoverageModificationCause: cause, timeForFutureCoverageState: seconds } = item;
    const ssbs = item.futureSSBCoverageModificationList?.map((ssb) => ({
      index: ssb.ssbIndex,
      state: ssb.futureSSBCoverageState,
    }));
    const predicted = { state: item.futureCellCoverageState, ssbs, cause, at: seconds && now + seconds * 1000 };
    draft.amend(nameOfAnyCell(item.globalNGRANCellID), (cell) => ({
      future: cause === 'cancel' ? afterCancel(cell, ssbs) : predicted,
    }));
  }
}

/** A cancellation that lists beams leaves what was predicted for the other beams. */
function afterCancel(
  { future }: NeighbourCell,
  cancelled: readonly { index: number }[] | undefined,
): NeighbourCell['future'] {
  const ssbs = cancelled && future?.ssbs?.filter(({ index }) => !cancelled.some((beam) => beam.index === index));
  return future && ssbs?.length ? { ...future, ssbs } : undefined;
}

/** Dormant by the Deactivation Indication, which a coverage state does not undo. */
function deactivated({ dormant, coverage }: NeighbourCell): boolean {
  return dormant === true && coverage?.state !== 0;
}
