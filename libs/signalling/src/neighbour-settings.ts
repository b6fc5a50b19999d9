/** What the operator has said of each neighbour: what the file says, until a command puts all of it into the store. */
import { type Step, type Store, sharedTable } from '@xnplane/engine';
import type { Config, ConfiguredCell, NeighbourSettings, Profile } from '@xnplane/settings';

/** The settings that a handover needs. They are stored apart from the cells, of which there may be thousands. */
export interface NeighbourRules {
  readonly profile?: Profile | undefined;
  readonly barred?: 'handover' | 'xn' | undefined;
}

export interface NeighbourEntry extends NeighbourRules {
  readonly name: string;
  readonly cells?: readonly ConfiguredCell[] | undefined;
  /** The keys whose values come from `setNeighbour`. The others come from the file. */
  readonly setByHost: readonly ('profile' | 'cells' | 'barred')[];
}

/** Present exactly when the store outranks the file. It never changes, so it fails no commit that has read it. */
const inStore = sharedTable<true>('neighbour-settings-stored');
const storedNames = sharedTable<readonly string[]>('neighbour-settings-names');
const storedEntries = sharedTable<NeighbourEntry>('neighbour-settings');
const storedRules = sharedTable<NeighbourRules>('neighbour-rules');
const NODE = 'node';

/** `barred: none` and an empty list of cells say the same as no key. */
export function entryOf({ name, profile, cells, barred }: NeighbourSettings): NeighbourEntry {
  return {
    name,
    profile,
    cells: cells?.length ? cells : undefined,
    barred: barred === 'none' ? undefined : barred,
    setByHost: [],
  };
}

const fromFile = new WeakMap<Config, ReadonlyMap<string, NeighbourEntry>>();

function fileEntries(config: Config): ReadonlyMap<string, NeighbourEntry> {
  let entries = fromFile.get(config);
  if (entries === undefined) {
    entries = new Map(config.xn.neighbours.map((one) => [one.name, entryOf(one)]));
    fromFile.set(config, entries);
  }
  return entries;
}

export function neighbourSettingsOf(step: Step, name: string): NeighbourRules | undefined {
  return step.get(inStore, NODE) ? step.get(storedRules, name) : fileEntries(step.config).get(name);
}

export function neighbourEntry(step: Step, name: string): NeighbourEntry | undefined {
  return step.get(inStore, NODE) ? step.get(storedEntries, name) : fileEntries(step.config).get(name);
}

export function neighbourEntryNames(step: Step): readonly string[] {
  return step.get(inStore, NODE) ? (step.get(storedNames, NODE) ?? []) : [...fileEntries(step.config).keys()];
}

/** Loads the settings of many neighbours in one round trip. */
export function prefetchNeighbourSettings(step: Step, names: readonly string[]): void {
  if (step.get(inStore, NODE)) for (const table of [storedEntries, storedRules]) step.store.prefetch(table, names);
}

export function neighbourEntries(step: Step): NeighbourEntry[] {
  if (!step.get(inStore, NODE)) return [...fileEntries(step.config).values()];
  const names = step.get(storedNames, NODE) ?? [];
  step.store.prefetch(storedEntries, names);
  return names.flatMap((name) => step.get(storedEntries, name) ?? []);
}

/** For those outside a step. */
export async function holdsNeighbourSettings(store: Pick<Store, 'read'>): Promise<boolean> {
  return (await store.read([inStore.keyOf(NODE)]))[0] !== undefined;
}

/** Writes or deletes the entries of some neighbours. The first call also copies the file's other entries. */
export function storeNeighbourEntries(step: Step, changes: ReadonlyMap<string, NeighbourEntry | undefined>): void {
  const isFirst = !step.get(inStore, NODE);
  const writes = isFirst ? new Map([...fileEntries(step.config), ...changes]) : changes;
  // An empty list is stored too, since another replica may have started with another file.
  if (writes.size === 0 && !isFirst) return;
  const names = new Set(step.get(storedNames, NODE));
  for (const [name, entry] of writes) {
    if (entry) {
      names.add(name);
      step.put(storedEntries, name, entry);
      step.put(storedRules, name, { profile: entry.profile, barred: entry.barred });
    } else {
      names.delete(name);
      step.remove(storedEntries, name);
      step.remove(storedRules, name);
    }
  }
  step.put(storedNames, NODE, [...names]);
  if (isFirst) step.put(inStore, NODE, true);
}
