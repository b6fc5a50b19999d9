/**
 * A UE message can reach its partition before the global partition has committed the Xn Setup ahead of it.
 * It is then parked, and a barrier goes to the global partition and back. The barrier queues behind that setup.
 */
import type { Partition, PduTask, TaskStep, TnlAssociationId } from '@xnplane/engine';
import { keyMaker } from '@xnplane/engine';
import { operationalLinks } from './links.ts';
import { homeOf, interfaceLink } from './transport/records.ts';

/** For one TNL association in one partition. Further messages are judged at once, without waiting for the setup. */
const MAX_PARKED = 4096;
const MAX_PARKED_BYTES = 8 * 1024 * 1024;

const folderOf = keyMaker((link) => `parked/${link}`);

export function hasParked(step: TaskStep, link: TnlAssociationId): boolean {
  return step.transaction.listOwned(folderOf(link)).length > 0;
}

/** Short messages are only counted, which bounds them to as many bytes again. */
function hasRoom({ transaction }: TaskStep, { link, bytes }: PduTask): boolean {
  const seqs = transaction.listOwned(folderOf(link));
  if (seqs.length >= MAX_PARKED) return false;
  if (bytes.length <= MAX_PARKED_BYTES / MAX_PARKED) return true;
  const keys = seqs.map((seq) => `${folderOf(link)}/${seq}`);
  transaction.prefetchOwned(keys);
  const sizeOf = (key: string): number => (transaction.getOwned(key) as PduTask).bytes.length;
  return keys.reduce((sum, key) => sum + sizeOf(key), bytes.length) <= MAX_PARKED_BYTES;
}

export function park(step: TaskStep, { inspected: _, ...pdu }: PduTask): boolean {
  const { link, seq } = pdu;
  if (!hasRoom(step, pdu)) return false;
  step.transaction.setOwned(`${folderOf(link)}/${seq}`, pdu);
  step.dispatch(step.topology.byKey('global', link), { kind: 'barrier', link, from: step.partition });
  return true;
}

export function passBarrier(step: TaskStep, link: TnlAssociationId, from: Partition): void {
  const joined = interfaceLink(step, link);
  if (from !== step.partition) {
    // The setup on an association that joins an interface is completed in the partition of that interface.
    const home = homeOf(step, joined);
    step.dispatch(home === step.partition ? from : home, { kind: 'barrier', link, from });
    return;
  }
  const seqs = parkedSeqs(step, link);
  // Each parked message has a barrier of its own, but once the interface is operational all of them can go.
  const free = step.get(operationalLinks, joined) ? seqs : seqs.slice(0, 1);
  for (const pdu of unpark(step, link, free)) step.run.followers.push({ kind: 'parked', pdu });
}

/** Lets out all parked messages, each as an input of its own. */
export function repostParked(step: TaskStep, link: TnlAssociationId): void {
  for (const pdu of unpark(step, link, parkedSeqs(step, link)))
    step.transaction.emit({
      kind: 'post',
      to: step.partition,
      task: { kind: 'parked', pdu },
      at: step.now + step.wallOffset,
    });
}

function parkedSeqs(step: TaskStep, link: TnlAssociationId): string[] {
  return step.transaction.listOwned(folderOf(link)).sort((a, b) => Number(a) - Number(b));
}

function unpark({ transaction }: TaskStep, link: TnlAssociationId, seqs: readonly string[]): PduTask[] {
  const keys = seqs.map((seq) => `${folderOf(link)}/${seq}`);
  transaction.prefetchOwned(keys);
  const pdus = keys.map((key) => transaction.getOwned(key) as PduTask);
  for (const key of keys) transaction.setOwned(key, undefined);
  return pdus;
}

export function forgetParked(step: TaskStep, link: TnlAssociationId): void {
  for (const seq of step.transaction.listOwned(folderOf(link)))
    step.transaction.setOwned(`${folderOf(link)}/${seq}`, undefined);
}
