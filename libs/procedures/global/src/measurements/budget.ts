/** What one neighbour may have us measure, in Resource Status and Data Collection together. */

import { type Ref, type Self, type Step, sharedTable, type TnlAssociationId } from '@xnplane/engine';
import { type NodeName, neighbours } from '@xnplane/ran';
import type { SlicesOfPlmn } from './host-contract.ts';

/** So many beams and slices are as much work as one more cell. */
const PARTS_PER_CELL = 8;
/** A measurement that is reported once counts as one with the longest period, for as long as it runs. */
const LONGEST_PERIOD_MS = 10_000;

interface Measured {
  readonly ssbs?: readonly number[] | undefined;
  readonly slicesByPlmn?: readonly SlicesOfPlmn[] | undefined;
}

interface Charge {
  readonly ref: Ref;
  readonly link: TnlAssociationId;
  /** In cells a second. */
  readonly load: number;
}

/** By neighbour name. Its interfaces can be in several partitions. */
const charges = sharedTable<readonly Charge[]>('measurement-charges');

/** In cells a second. A measurement of no cell counts as one of one. */
export function loadOf(cells: readonly Measured[], periodMs: number | undefined): number {
  let work = 0;
  for (const { ssbs = [], slicesByPlmn = [] } of cells) {
    const parts = slicesByPlmn.reduce((sum, { slices }) => sum + slices.length, ssbs.length);
    work += 1 + Math.floor(parts / PARTS_PER_CELL);
  }
  return (Math.max(1, work) * 1000) / (periodMs ?? LONGEST_PERIOD_MS);
}

interface Measurement {
  readonly ref: Ref;
  readonly link: TnlAssociationId;
  readonly neighbour: NodeName;
}

/** Sets a measurement's load, unless that would take its neighbour beyond the budget. Says whether it did. */
export function charge(step: Step, { ref, link, neighbour }: Measurement, load: number): boolean {
  const { count, cellsPerSecond } = step.config.capacity.measurements;
  // An interface may have changed its neighbour's name since it began a measurement. That still counts.
  const names = new Set([neighbour, ...step.refs(link).flatMap((one) => step.instance(one)?.neighbour ?? [])]);
  const former = [...names].filter((name) => name !== neighbour && step.get(neighbours, name) === undefined);
  const links = step.get(neighbours, neighbour)?.links ?? [];
  // A replica of the last release ends a measurement without a refund.
  const isRunning = (other: Charge): boolean =>
    other.ref !== ref && (other.link === link ? step.instance(other.ref) !== undefined : links.includes(other.link));
  const own = (step.get(charges, neighbour) ?? []).filter(isRunning);
  const all = [...own, ...former.flatMap((name) => step.get(charges, name) ?? []).filter(isRunning)];
  if (all.length >= count || all.reduce((sum, other) => sum + other.load, load) > cellsPerSecond + 1e-6) return false;
  step.put(charges, neighbour, [...own, { ref, link, load }]);
  return true;
}

/** For the `exit` of a reporter. */
export function refund(self: Self): void {
  const others = self.get(charges, self.neighbour)?.filter(({ ref }) => ref !== self.ref);
  if (others?.length) self.put(charges, self.neighbour, others);
  else if (others) self.remove(charges, self.neighbour);
}

/** Lowers a measurement's load, as when an add is refused. */
export function lower(self: Self, load: number): void {
  const all = self.get(charges, self.neighbour);
  const lowered = all?.map((one) => (one.ref === self.ref ? { ...one, load: Math.min(load, one.load) } : one));
  if (lowered) self.put(charges, self.neighbour, lowered);
}
