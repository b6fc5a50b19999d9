import { status } from '@grpc/grpc-js';
import type { Journal, JournalEntry, JournalPosition } from '@xnplane/engine';
import { RpcError } from '@xnplane/grpc';

/** A host that is further behind than this reads from the journal again, and so costs no memory. */
const MAX_LIVE = 1024;
export const GONE =
  'the events after this cursor are no longer kept. List the UEs and neighbours, and attach without a cursor';

/** Gives every entry after a position once and in order, as many at a time as are at hand, until the signal fires. */
export async function* entriesAfter(
  journal: Journal,
  { epoch, number }: JournalPosition,
  signal: AbortSignal,
): AsyncGenerator<readonly JournalEntry[]> {
  let live: JournalEntry[] = [];
  let behind = true;
  let wake: () => void = () => {};
  const onEntry = (entry: JournalEntry): void => {
    if (live.push(entry) > MAX_LIVE) {
      live = [];
      behind = true;
    }
    wake();
  };
  const onLost = (): void => {
    behind = true;
    wake();
  };
  journal.on('entry', onEntry).on('lost', onLost);
  signal.addEventListener('abort', () => wake());
  try {
    while (!signal.aborted) {
      let entries = live.splice(0).filter((entry) => entry.epoch !== epoch || entry.number > number);
      if (behind || (entries[0] && (entries[0].epoch !== epoch || entries[0].number !== number + 1))) {
        behind = false;
        const page = await journal.read({ epoch, number });
        if (page === undefined) throw new RpcError(status.OUT_OF_RANGE, GONE);
        behind ||= page.length > 0;
        entries = page;
      } else if (entries.length === 0) {
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      }
      number += entries.length;
      if (entries.length > 0) yield entries;
    }
  } finally {
    journal.off('entry', onEntry).off('lost', onLost);
  }
}
