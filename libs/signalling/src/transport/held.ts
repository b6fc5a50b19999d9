/** The UE-associated messages that wait, in their sender's partition, until the interface has a TNL association again. */
import { ownedTable, type TaskStep, type TnlAssociationId } from '@xnplane/engine';
import { chooseForUe } from './choice.ts';
import type { Transport } from './records.ts';

interface Held {
  readonly bytes: Uint8Array;
  readonly streamKey: number;
}

/** For one interface in one partition. */
const MAX_HELD = 4096;

/** By `link/number`, counted from 0. */
const held = ownedTable<Held>('held-message');

/** Gives false where there is no room. */
export function hold(step: TaskStep, link: TnlAssociationId, message: Held): boolean {
  const count = step.keys(held, link).length;
  if (count < MAX_HELD) step.put(held, `${link}/${count}`, message);
  return count < MAX_HELD;
}

export function sendHeld(step: TaskStep, link: TnlAssociationId, transport: Transport): void {
  const keys = step.keys(held, link).map((_, index) => `${link}/${index}`);
  if (keys.length === 0 || chooseForUe(transport, 0) === undefined) return;
  step.prefetch(held, keys);
  for (const key of keys) {
    const { bytes, streamKey } = step.get(held, key) as Held;
    step.transaction.emit({ kind: 'send', link: chooseForUe(transport, streamKey) ?? link, bytes, lane: streamKey });
    step.remove(held, key);
  }
}

export function forgetHeld(step: TaskStep, link: TnlAssociationId): void {
  for (const number of step.keys(held, link)) step.remove(held, `${link}/${number}`);
}
