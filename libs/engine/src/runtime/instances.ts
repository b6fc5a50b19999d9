import type { TnlAssociationId } from '../envelopes.ts';
import type { Instance, Ref } from '../machine.ts';
import type { Partition } from '../topology.ts';
import { keyMaker } from './record-keys.ts';
import type { Transaction } from './transaction.ts';

interface Reader {
  readonly partition: Partition;
  readonly transaction: Transaction;
}

/** Counts the UE associations of the whole node. */
export const ASSOCIATIONS = 'associations';

// The TNL association is part of the key, so an id is found only on the association that it was given for.
export const instanceKey = keyMaker((ref) => `machine${ref.slice(ref.indexOf('/'))}`);
const peerKey = (instance: Instance, peerId: number): string => `peer/${instance.link}/${peerId}/${instance.localId}`;
const deadlineOf = (instance: Instance | undefined): number | undefined =>
  instance?.timers.length ? Math.min(...instance.timers.map((timer) => timer.deadline)) : undefined;

export function readInstance({ partition, transaction }: Reader, ref: Ref): Instance | undefined {
  return ref[partition.length] === '/' && ref.startsWith(partition)
    ? (transaction.getOwned(instanceKey(ref)) as Instance | undefined)
    : undefined;
}

export function listRefs({ partition, transaction }: Reader, link: TnlAssociationId, peerId?: number): Ref[] {
  const ids = transaction.listOwned(peerId === undefined ? `machine/${link}` : `peer/${link}/${peerId}`);
  const refs = ids.map((id) => `${partition}/${link}/${id}` as Ref);
  transaction.prefetchOwned(refs.map(instanceKey));
  return refs;
}

/** Stores a machine's change, and keeps its deadline, the index of peer ids and the count in step with it. */
export function writeInstance(
  { transaction }: Reader,
  ref: Ref,
  before: Instance | undefined,
  after: Instance | undefined,
): void {
  transaction.setOwned(instanceKey(ref), after);
  const deadline = deadlineOf(after);
  if (deadline !== deadlineOf(before)) transaction.setDeadline(ref, deadline);
  if ((before ?? after)?.localId === undefined) return;
  if (before === undefined || after === undefined) transaction.count(ASSOCIATIONS, after ? 1 : -1);
  if (before?.peerIds === after?.peerIds) return;
  if (before) for (const id of before.peerIds) transaction.setOwned(peerKey(before, id), undefined);
  if (after) for (const id of after.peerIds) transaction.setOwned(peerKey(after, id), true);
}
