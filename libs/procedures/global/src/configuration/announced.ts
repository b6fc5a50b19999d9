/** What each interface has been told of this node. An update is the difference between that and the present. */

import { ownedTable, type Step } from '@xnplane/engine';
import type { CellName, OwnAreas, OwnCell } from '@xnplane/ran';
import { type Interface, instanceKey } from '../interface/instances.ts';

/** Which of our cells the neighbour wants to hear of. */
export interface CellLimits {
  readonly most?: number | undefined;
  readonly only?: readonly CellName[] | undefined;
}

export interface Announced extends OwnAreas {
  readonly cells: readonly OwnCell[];
  readonly limits: CellLimits;
}

const announcements = ownedTable<Announced & { readonly xn: Interface }>('announced');
const FOLDER = 'to';
const keyOf = (xn: Interface): string => `${FOLDER}/${xn.link} ${instanceKey(xn)}`;

export function announcedOn(step: Step, xn: Interface): Announced | undefined {
  return step.get(announcements, keyOf(xn));
}

export function setAnnounced(step: Step, xn: Interface, announced: Announced | undefined): void {
  if (announced) step.put(announcements, keyOf(xn), { ...announced, xn });
  else step.remove(announcements, keyOf(xn));
}

/** Records the cells that the neighbour now knows as they are given here, and those that it no longer knows. */
export function amendAnnounced(
  step: Step,
  xn: Interface,
  known: readonly OwnCell[],
  gone: readonly CellName[] = [],
  changes: Partial<Announced> = {},
): void {
  const announced = announcedOn(step, xn);
  if (announced === undefined) return;
  const cells = new Map([...announced.cells, ...known].map((cell) => [cell.name, cell]));
  for (const name of gone) cells.delete(name);
  setAnnounced(step, xn, { ...announced, ...changes, cells: [...cells.values()] });
}

/** The interfaces of all the TNL associations of this partition. */
export function interfacesHere(step: Step): Interface[] {
  const keys = step.store.keys(announcements, FOLDER).map((last) => `${FOLDER}/${last}`);
  step.store.prefetch(announcements, keys);
  return keys.flatMap((key) => step.get(announcements, key)?.xn ?? []);
}

/** A list of served cells cannot say that one is dormant, or what its coverage is. */
export function asListed({ dormant, coverage, ...cell }: OwnCell): OwnCell {
  return cell;
}
