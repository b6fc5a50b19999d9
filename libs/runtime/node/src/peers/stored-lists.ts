import { isDeepStrictEqual } from 'node:util';
import { type Step, type Store, sharedTable } from '@xnplane/engine';
import { type PeerLists, peerListsOf } from '@xnplane/settings';
import { peersChanged } from './host-contract.ts';

export interface StoredLists {
  /** Counts the changes, so that the gateway can tell a late copy from a new one. */
  readonly revision: number;
  /** As the file had them when it was last read. */
  readonly file: PeerLists;
  /** As they are in force, with what commands have changed. */
  readonly current: PeerLists;
}

/** One record. Until it exists, the configuration's lists are in force. */
export const peerLists = sharedTable<StoredLists>('peer-lists');
const ALL = 'all';

export function storedLists(step: Step): StoredLists {
  const file = peerListsOf(step.config);
  return step.get(peerLists, ALL) ?? { revision: 0, file, current: file };
}

/** Says whether the lists in force have changed. */
export function storeLists(step: Step, lists: Partial<Omit<StoredLists, 'revision'>>): boolean {
  const before = storedLists(step);
  const after = { ...before, ...lists };
  const changed = !isSame(before.current, after.current);
  if (before.revision > 0 && isSame(before, after)) return false;
  step.put(peerLists, ALL, { ...after, revision: before.revision + 1 });
  if (changed) step.tell(peersChanged, {});
  return changed;
}

/** For those outside a step. */
export async function readLists(store: Pick<Store, 'read'>): Promise<StoredLists | undefined> {
  return (await store.read([peerLists.keyOf(ALL)]))[0] as StoredLists | undefined;
}

/** An undefined property counts as absent, since the store need not keep it. */
export function isSame(one: unknown, other: unknown): boolean {
  const plain = (value: unknown): unknown => JSON.parse(JSON.stringify(value ?? null));
  return isDeepStrictEqual(plain(one), plain(other));
}
