/**
 * The epochs of the gateways, as one partition knows them. A TNL association's id is its gateway's epoch, a hyphen and
 * a number. An epoch is a digest of the gateway's name, an underscore and a random part, so it says which epochs it
 * replaces. One without an underscore is that of a node's only gateway: it replaces all others, and any replaces it.
 */
import type { TnlAssociationId } from '../envelopes.ts';
import { NO_LINK } from '../machine.ts';
import type { TaskStep } from './task-step.ts';
import type { Transaction } from './transaction.ts';

/** Those that have begun, the latest first. */
const BEGUN = 'gateway/epochs';
/** Those of gateways that were declared dead. */
const ENDED = 'gateway/ended-epochs';
/** An input of an epoch that is older than this many others has long left the bus. */
const MAX_EPOCHS = 64;

export function epochOf(link: TnlAssociationId): string {
  return link.slice(0, Math.max(0, link.indexOf('-')));
}

function replaces(later: string, earlier: string): boolean {
  const [one, other] = [later, earlier].map((epoch) => epoch.slice(0, epoch.indexOf('_') + 1));
  return later !== earlier && (one === '' || other === '' || one === other);
}

function listed(transaction: Transaction, key: string): readonly string[] {
  return (transaction.getOwned(key) as readonly string[] | undefined) ?? [];
}

export function hasEnded(transaction: Transaction, epoch: string): boolean {
  const begun = listed(transaction, BEGUN);
  const later = begun.slice(0, Math.max(0, begun.indexOf(epoch)));
  return later.some((other) => replaces(other, epoch)) || listed(transaction, ENDED).includes(epoch);
}

/** Notes that a gateway has begun an epoch, and loses the TNL associations of those that it replaces. */
export function beginEpoch(step: TaskStep, epoch: string): void {
  const { transaction } = step;
  const begun = listed(transaction, BEGUN);
  if (begun.includes(epoch) || hasEnded(transaction, epoch)) return;
  transaction.setOwned(BEGUN, [epoch, ...begun].slice(0, MAX_EPOCHS));
  loseLinks(step, (other) => replaces(epoch, other));
}

/** Notes that the gateways of these epochs are dead, and loses their TNL associations. */
export function endEpochs(step: TaskStep, epochs: readonly string[]): void {
  const ended = listed(step.transaction, ENDED);
  const added = epochs.filter((epoch) => !ended.includes(epoch));
  if (added.length === 0) return;
  step.transaction.setOwned(ENDED, [...added, ...ended].slice(0, MAX_EPOCHS));
  loseLinks(step, (epoch) => added.includes(epoch));
}

function loseLinks({ transaction, run }: TaskStep, isGone: (epoch: string) => boolean): void {
  const origins = transaction.listOwned('seen').filter((origin) => !origin.includes('.'));
  for (const link of new Set([...origins, ...transaction.listFolders('machine')]))
    if (link !== NO_LINK && isGone(epochOf(link))) run.followers.push({ kind: 'link-down', link });
}
