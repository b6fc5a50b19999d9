/** What Resource Status and Data Collection have in common. */

import type { Expiry, Self, Step } from '@xnplane/engine';
import {
  broadcastsPlmn,
  type CellName,
  globalCellId,
  type OwnCell,
  ownCells,
  ownCellsNamed,
  plmnIdentity,
  SEMANTIC_ERROR,
  sameSlice,
  slicesOf,
} from '@xnplane/ran';
import type { Cause, GlobalNGRANCellID, ReportingPeriodicity, SliceToReportList, SNSSAI } from '@xnplane/xnap';
import { namesOf } from '../interface/values.ts';
import { isMeasurementId } from './measurement-ids.ts';

const PERIODS = {
  500: 'half-thousand-ms',
  1000: 'one-thousand-ms',
  2000: 'two-thousand-ms',
  5000: 'five-thousand-ms',
  10000: 'ten-thousand-ms',
} as const;

export function periodicity(ms: keyof typeof PERIODS | undefined): ReportingPeriodicity | undefined {
  return ms && PERIODS[ms];
}

export function periodMsOf(ie: ReportingPeriodicity | undefined): number | undefined {
  const [ms] = Object.entries(PERIODS).find(([, name]) => name === ie) ?? [];
  return ms === undefined ? undefined : Number(ms);
}

/** Starts the timer `report` for a whole number of periods after `due`. Reports missed in a downtime are not made up. */
export function scheduleReport(self: Self<{ report: Expiry }>, due: number, periodMs: number): number {
  const next = due + (Math.floor(Math.max(0, self.now - due) / periodMs) + 1) * periodMs;
  self.start('report', next - self.now);
  return next;
}

/** A bitmap of 32 bits, in which `order[0]` is the first. */
export function bitmapOf(order: readonly string[], names: readonly string[]): number {
  return order.reduce((bitmap, name, bit) => bitmap + (names.includes(name) ? 2 ** (31 - bit) : 0), 0);
}

/** Bits without a name are ignored. */
export function namesIn<Name extends string>(order: readonly Name[], bitmap = 0): Name[] {
  return order.filter((_, bit) => ((bitmap >>> (31 - bit)) & 1) === 1);
}

/** The figures that belong to one of `objects`. `fields` names the object of each. */
export function admittedOf<Figures extends object>(
  figures: Figures | undefined,
  fields: Readonly<Record<string, string>>,
  objects: readonly string[],
): Partial<Figures> {
  const admitted = Object.entries(figures ?? {}).filter(([field]) => objects.includes(fields[field] ?? ''));
  return Object.fromEntries(admitted) as Partial<Figures>;
}

/** A start should list its cells (8.4.10.2, 8.4.13.2), but no clause refuses one that does not. It then covers all. */
export function allCellsToReport(step: Step): { cellID: GlobalNGRANCellID }[] {
  return ownCells(step).map(({ name }) => ({ cellID: globalCellId(name) }));
}

/** The host is not asked about a cell that was deleted while it was measured. */
export function stillServed<Item extends { readonly cell: CellName }>(step: Step, items: readonly Item[]): Item[] {
  const served = ownCellsNamed(step, namesOf(items));
  return items.filter(({ cell }) => served.has(cell));
}

/** The slices of a cell, in the PLMN of its name. */
export function sliceList(cell: CellName, slices: readonly SNSSAI[] | undefined): SliceToReportList | undefined {
  const plmn = plmnIdentity(cell.split(':')[1] ?? '');
  return slices && [{ plmnIdentity: plmn, snssailist: slices.map((snssai) => ({ snssai })) }];
}

export function supportsSlice(step: Step, cell: OwnCell, plmn: number, slice: SNSSAI): boolean {
  return broadcastsPlmn(cell, plmn) && slicesOf(step, cell.tac).some((own) => sameSlice(own, slice));
}

export const CAUSES = {
  empty: { radioNetwork: 'report-characteristics-empty' },
  existing: { radioNetwork: 'existing-measurement-ID' },
  unknown: { radioNetwork: 'not-existing-NG-RAN-node2-Measurement-ID' },
  unsupported: { radioNetwork: 'measurement-not-supported-for-the-object' },
  unavailable: { radioNetwork: 'measurement-temporarily-not-available' },
  noCell: { radioNetwork: 'cell-not-available' },
  outOfRange: { radioNetwork: 'value-out-of-allowed-range' },
  incomplete: SEMANTIC_ERROR,
} as const satisfies Record<string, Cause>;

/** 8.4.10.4 and 8.4.13.4, for a request to start. */
export function causeAgainstStart(node1: number, running: boolean, objects: readonly string[]): Cause | undefined {
  if (running) return CAUSES.existing;
  if (objects.length === 0) return CAUSES.empty;
  // 10.3.1: an id beyond the range that this release defines is not comprehended.
  return isMeasurementId(node1) ? undefined : CAUSES.outOfRange;
}
