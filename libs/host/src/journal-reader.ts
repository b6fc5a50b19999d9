import { status } from '@grpc/grpc-js';
import { JOURNAL_LIMITS, type Journal, type JournalEntry, type JournalPosition } from '@xnplane/engine';
import { RpcError } from '@xnplane/grpc';

/** A host that is further behind than this reads from the journal again, and so costs no memory. */
const MAX_LIVE = 1024;
const MAX_LIVE_BYTES = 2 * JOURNAL_LIMITS.pageBytes;
export const GONE =
  'the events after this cursor are no longer kept. List the UEs and neighbours, and attach without a cursor';

/**
 * Gives every entry after a position once and in order, as many at a time as are at hand, until the signal fires.
 * The event `wake` of `alarm` makes it give what is at hand even if that is nothing.
 */
export async function* entriesAfter(
  journal: Journal,
  { epoch, number }: JournalPosition,
  signal: AbortSignal,
  alarm?: EventTarget,
): AsyncGenerator<readonly JournalEntry[]> {
  let live: JournalEntry[] = [];
  let liveBytes = 0;
  let behind = true;
  let woken = false;
  let wake: () => void = () => {};
  const onEntry = (entry: JournalEntry): void => {
    // The entry that passes the bound still counts as live, so that a host which keeps up gets one of any size at once.
    const full = live.push(entry) > MAX_LIVE || liveBytes > MAX_LIVE_BYTES;
    liveBytes += entry.bytes;
    if (full) {
      live = [];
      liveBytes = 0;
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
  alarm?.addEventListener('wake', () => {
    woken = true;
    wake();
  });
  try {
    while (!signal.aborted) {
      let entries = live.splice(0).filter((entry) => entry.epoch !== epoch || entry.number > number);
      liveBytes = 0;
      if (behind || (entries[0] && (entries[0].epoch !== epoch || entries[0].number !== number + 1))) {
        behind = false;
        const page = await journal.read({ epoch, number });
        if (page === undefined) throw new RpcError(status.OUT_OF_RANGE, GONE);
        behind ||= page.length > 0;
        entries = page;
      } else if (entries.length === 0 && !woken) {
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      }
      number += entries.length;
      if (entries.length === 0 && !woken) continue;
      woken = false;
      yield entries;
    }
  } finally {
    journal.off('entry', onEntry).off('lost', onLost);
  }
}
