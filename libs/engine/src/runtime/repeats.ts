import type { Input, TnlAssociationId } from '../envelopes.ts';
import { NO_LINK } from '../machine.ts';
import { keyMaker } from './record-keys.ts';
import type { Transaction } from './transaction.ts';

/** A command's id is kept for two whole periods after its own, so for at least a minute. */
const PERIOD_MS = 30_000;
const EPOCHS = 'gateway/epochs';

export const seenKey = keyMaker((origin) => `seen/${origin}`);

/** Whether an input is new to this partition. It is remembered, so a copy that a crash leaves has no effect. */
export function takeOnce(transaction: Transaction, { origin, once, at }: Input): boolean {
  if (once !== undefined) return takeCommand(transaction, encodeURIComponent(once), Math.floor(at / PERIOD_MS));
  if (origin === undefined) return true;
  const seen = transaction.getOwned(seenKey(origin.name)) as number | undefined;
  if (seen === undefined ? endedEpochs(transaction).includes(epochOf(origin.name)) : origin.seq <= seen) return false;
  transaction.setOwned(seenKey(origin.name), origin.seq);
  return true;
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

/** A TNL association's id is its gateway's epoch, a hyphen, and a number. */
function epochOf(link: TnlAssociationId): string {
  return link.slice(0, Math.max(0, link.indexOf('-')));
}

/** The latest first. */
function knownEpochs(transaction: Transaction): readonly string[] {
  return (transaction.getOwned(EPOCHS) as readonly string[] | undefined) ?? [];
}

function endedEpochs(transaction: Transaction): readonly string[] {
  return knownEpochs(transaction).slice(1);
}

/** Notes that the gateway has started again, and gives the TNL associations that died with its last run. */
export function beginEpoch(transaction: Transaction, epoch: string): TnlAssociationId[] {
  const known = knownEpochs(transaction);
  if (known.includes(epoch)) return [];
  transaction.setOwned(EPOCHS, [epoch, ...known].slice(0, 16));
  const origins = transaction.listOwned('seen').filter((origin) => !origin.includes('.'));
  const links = new Set([...origins, ...transaction.listFolders('machine')]);
  return [...links].filter((link) => link !== NO_LINK && epochOf(link) !== epoch);
}
