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
const MAX_HELD_BYTES = 8 * 1024 * 1024;

/** By `link/number`, counted from 0. `total` is the size of a message and of all before it. */
const held = ownedTable<Held & { readonly total: number }>('held-message');

/** Gives false where there is no room. */
export function hold(step: TaskStep, link: TnlAssociationId, message: Held): boolean {
  const count = step.keys(held, link).length;
  const total = (step.get(held, `${link}/${count - 1}`)?.total ?? 0) + message.bytes.length;
  if (count >= MAX_HELD || total > MAX_HELD_BYTES) return false;
  step.put(held, `${link}/${count}`, { ...message, total });
  return true;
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
