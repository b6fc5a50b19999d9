/**
 * A UE message can reach its partition before the global partition has committed the Xn Setup ahead of it.
 * It is then parked, and a barrier goes to the global partition and back. The barrier queues behind that setup.
 */
import type { LinkId, PduTask } from '../envelopes.ts';
import { forgetAllowance } from '../errors/allowance.ts';
import { operationalLinks } from '../links.ts';
import type { Place } from '../places.ts';
import { forgetProfile } from '../profiles/link-profiles.ts';
import { keyMaker } from './record-keys.ts';
import { TurnStep } from './steps.ts';
import type { Turn } from './turn.ts';

/** For one link in one place. Messages beyond it are judged at once, by what is known. */
const MOST_PARKED = 4096;

const folderOf = keyMaker((link) => `parked/${link}`);

export function hasParked(turn: Turn, link: LinkId): boolean {
  return turn.transaction.listOwned(folderOf(link)).length > 0;
}

export function park(turn: Turn, { inspected: _, ...pdu }: PduTask): boolean {
  const { link, seq } = pdu;
  if (turn.transaction.listOwned(folderOf(link)).length >= MOST_PARKED) return false;
  turn.transaction.setOwned(`${folderOf(link)}/${seq}`, pdu);
  turn.dispatch(turn.setting.topology.byKey('global', link), { kind: 'barrier', link, from: turn.setting.place });
  return true;
}

export function passBarrier(turn: Turn, link: LinkId, from: Place): void {
  if (from !== turn.setting.place) {
    turn.dispatch(from, { kind: 'barrier', link, from });
    return;
  }
  const seqs = parkedSeqs(turn, link);
  // Each parked message has a barrier of its own, but once the link is up none needs to wait for it.
  const free = new TurnStep(turn).get(operationalLinks, link) ? seqs : seqs.slice(0, 1);
  for (const pdu of unpark(turn, link, free)) turn.followers.push({ kind: 'parked', pdu });
}

/** Lets out all parked messages, each as an input of its own. */
export function repostParked(turn: Turn, link: LinkId): void {
  for (const pdu of unpark(turn, link, parkedSeqs(turn, link)))
    turn.transaction.emit({ kind: 'post', to: turn.setting.place, task: { kind: 'parked', pdu }, at: turn.now });
}

function parkedSeqs(turn: Turn, link: LinkId): string[] {
  return turn.transaction.listOwned(folderOf(link)).sort((a, b) => Number(a) - Number(b));
}

function unpark({ transaction }: Turn, link: LinkId, seqs: readonly string[]): PduTask[] {
  const keys = seqs.map((seq) => `${folderOf(link)}/${seq}`);
  transaction.prefetchOwned(keys);
  const pdus = keys.map((key) => transaction.getOwned(key) as PduTask);
  for (const key of keys) transaction.setOwned(key, undefined);
  return pdus;
}

/** Runs in every place when a link is lost. The last place to write one of the link's records thus removes it. */
export function forgetParked(turn: Turn, link: LinkId): void {
  forgetAllowance(new TurnStep(turn), link);
  forgetProfile(new TurnStep(turn), link);
  for (const seq of turn.transaction.listOwned(folderOf(link)))
    turn.transaction.setOwned(`${folderOf(link)}/${seq}`, undefined);
}
