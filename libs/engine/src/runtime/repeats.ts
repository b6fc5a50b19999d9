import type { Input } from '../envelopes.ts';
import { epochOf, hasEnded } from './epochs.ts';
import { keyMaker } from './record-keys.ts';
import type { Transaction } from './transaction.ts';

/** A command's id is kept for two whole periods after its own, so for at least a minute. */
const PERIOD_MS = 30_000;
const CLOSED = 'gateway/closed';
const MAX_CLOSED = 256;

export const seenKey = keyMaker((origin) => `seen/${origin}`);

/** Whether an input is new to this partition. It is remembered, so a copy that a crash leaves has no effect. */
export function takeOnce(transaction: Transaction, { origin, once, at }: Input, wallOffset: number): boolean {
  if (once !== undefined)
    return takeCommand(transaction, encodeURIComponent(once), Math.floor((at - wallOffset) / PERIOD_MS));
  if (origin === undefined) return true;
  const seen = transaction.getOwned(seenKey(origin.name)) as number | undefined;
  if (seen === undefined ? isClosed(transaction, origin.name) : origin.seq <= seen) return false;
  transaction.setOwned(seenKey(origin.name), origin.seq);
  return true;
}

function isClosed(transaction: Transaction, origin: string): boolean {
  return closedOrigins(transaction).includes(origin) || hasEnded(transaction, epochOf(origin));
}

function closedOrigins(transaction: Transaction): readonly string[] {
  return (transaction.getOwned(CLOSED) as readonly string[] | undefined) ?? [];
}

/** Nothing more is taken from a TNL association that is down, though a codec that was frozen may yet repeat its PDUs. */
export function closeOrigin(transaction: Transaction, origin: string): void {
  transaction.setOwned(seenKey(origin), undefined);
  const closed = closedOrigins(transaction);
  if (!closed.includes(origin)) transaction.setOwned(CLOSED, [...closed, origin].slice(-MAX_CLOSED));
}

function takeCommand(transaction: Transaction, id: string, period: number): boolean {
  const periods = (transaction.getOwned('once/periods') as readonly number[] | undefined) ?? [];
  const kept = periods.filter((other) => other >= period - 2);
  if (kept.some((other) => transaction.hasOwned(`once/${other}/${id}`))) return false;
  if (!periods.includes(period)) {
    for (const old of periods.filter((other) => !kept.includes(other))) {
      for (const key of transaction.listOwned(`once/${old}`)) transaction.setOwned(`once/${old}/${key}`, undefined);
    }
    transaction.setOwned('once/periods', [...kept, period]);
  }
  transaction.setOwned(`once/${period}/${id}`, true);
  return true;
}
