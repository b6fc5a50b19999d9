/** Lists of peers or AMFs, in which an entry is known by its port and any one of its addresses. */
import { hostsOf, type PeerSettings } from '@xnplane/settings';
import { isSame } from './stored-lists.ts';

type Addressed = Pick<PeerSettings, 'address' | 'port'>;

const keysOf = (entry: Addressed): string[] => hostsOf(entry).map((host) => `${host} ${entry.port}`);

export function without<Entry extends Addressed>(list: readonly Entry[], removed: readonly Addressed[]): Entry[] {
  const keys = new Set(removed.flatMap(keysOf));
  return list.filter((entry) => !keysOf(entry).some((key) => keys.has(key)));
}

export function withEntry<Entry extends Addressed>(list: readonly Entry[], entry: Entry): Entry[] {
  return list.some((one) => isSame(one, entry)) ? [...list] : [...without(list, [entry]), entry];
}

/** Applies to `current` what has changed in the file, and nothing else. */
export function withFileChanges<Entry extends Addressed>(
  current: readonly Entry[],
  before: readonly Entry[],
  after: readonly Entry[],
): Entry[] {
  const missingFrom = (list: readonly Entry[], others: readonly Entry[]): Entry[] => {
    const byKey = new Map(others.map((entry) => [`${keysOf(entry)}`, entry]));
    return list.filter((entry) => !isSame(entry, byKey.get(`${keysOf(entry)}`)));
  };
  const added = missingFrom(after, before);
  return [...without(current, [...missingFrom(before, after), ...added]), ...added];
}
