/** How the file's and the host's settings of a neighbour meet, and what a change sets off. */

import type { Step } from '@xnplane/engine';
import { isXnBarred, type NodeName, neighbours, refreshConfiguredCells, same } from '@xnplane/ran';
import type { NeighbourSettings } from '@xnplane/settings';
import {
  entryOf,
  type NeighbourEntry,
  prefetchNeighbourSettings,
  storeNeighbourEntries,
  warnOfProfile,
} from '@xnplane/signalling';
import { restoreRemoved } from '../removal/restoration.ts';
import { removeBarred } from '../removal/xn-removal.ts';
import { neighboursWithRemovals } from '../setup/removed-interfaces.ts';
import type { NeighboursChanged } from './host-contract.ts';

const KEYS = ['profile', 'cells', 'barred'] as const;

function entryFrom(name: NodeName, keyOf: (key: (typeof KEYS)[number]) => NeighbourEntry | undefined): NeighbourEntry {
  return {
    name,
    profile: keyOf('profile')?.profile,
    cells: keyOf('cells')?.cells,
    barred: keyOf('barred')?.barred,
    setByHost: KEYS.filter((key) => keyOf(key)?.[key] !== undefined && keyOf(key)?.setByHost.includes(key)),
  };
}

/** The keys that the host gives replace those that were there. */
export function afterHost(before: NeighbourEntry | undefined, given: NeighbourSettings): NeighbourEntry {
  const host = { ...entryOf(given), setByHost: KEYS };
  return entryFrom(given.name, (key) => (given[key] === undefined ? before : host));
}

/** The file decides each key that it gives. Of the other keys, only those that the host has set stay. */
export function afterFile(
  name: NodeName,
  before: NeighbourEntry | undefined,
  given: NeighbourSettings | undefined,
): NeighbourEntry | undefined {
  const file = given && entryOf(given);
  const entry = entryFrom(name, (key) =>
    given?.[key] === undefined && before?.setByHost.includes(key) ? before : file,
  );
  return given || entry.setByHost.length > 0 ? entry : undefined;
}

/** Stores the entries that differ from `before`. An entry that is undefined is deleted. */
export function storeChanges(
  step: Step,
  before: ReadonlyMap<NodeName, NeighbourEntry | undefined>,
  after: ReadonlyMap<NodeName, NeighbourEntry | undefined>,
): NeighboursChanged {
  const changes = new Map([...after].filter(([name, entry]) => !same(entry, before.get(name))));
  storeNeighbourEntries(step, changes);
  for (const [name, entry] of changes)
    if (entry?.profile && !same(entry.profile, before.get(name)?.profile))
      warnOfProfile(step, name, entry.profile, entry.cells?.length ?? step.get(neighbours, name)?.cellCount ?? 0);
  const names = [...changes.keys()];
  return {
    result: names.length > 0 ? 'changed' : 'unchanged',
    added: names.filter((name) => !before.get(name)),
    modified: names.filter((name) => before.get(name) && after.get(name)),
    deleted: names.filter((name) => !after.get(name)),
  };
}

/** Brings the cells and the interfaces of some neighbours in line with their settings. */
export function applySettings(step: Step, names: readonly NodeName[]): void {
  prefetchNeighbourSettings(step, names);
  refreshConfiguredCells(step, names);
  const removed = new Set(neighboursWithRemovals(step));
  for (const neighbour of names) {
    if (isXnBarred(step, neighbour)) {
      for (const link of step.get(neighbours, neighbour)?.links ?? [])
        step.post(removeBarred, step.topology.byKey('global', link), { link, neighbour });
    } else if (removed.has(neighbour)) restoreRemoved(step, neighbour, ({ status }) => status === 'bar');
  }
}
