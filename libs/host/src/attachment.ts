import { once } from 'node:events';
import { type ServerWritableStream, status } from '@grpc/grpc-js';
import type { host } from '@xnplane/contracts';
import {
  type HostEvent,
  isRepeatable,
  type Journal,
  type JournalEntry,
  type JournalPosition,
  requestIdOf,
} from '@xnplane/engine';
import { RpcError } from '@xnplane/grpc';
import { outcomeMessage, toJson } from './json.ts';

type Call = ServerWritableStream<host.AttachRequest, host.AttachResponse>;

/** A host that is further behind than this reads from the journal again, and so costs no memory. */
const MAX_LIVE = 1024;
const GONE =
  'the events after this cursor are no longer kept. List the UEs and neighbours, and attach without a cursor';

/** A cursor is `epoch.entry.taken`: all up to that entry is dealt with, and so many events of the next. */
function parseCursor(cursor: string): JournalPosition & { taken: number } {
  const [, epoch, number, taken] = /^(\w+)\.(\d{1,15})\.(\d{1,9})$/.exec(cursor) ?? [];
  if (epoch === undefined) throw new RpcError(status.INVALID_ARGUMENT, 'cursor: is not one that Attach gave');
  return { epoch, number: Number(number), taken: Number(taken) };
}

function eventMessage(event: HostEvent): Omit<host.AttachResponse, 'cursor'> | undefined {
  if (event.kind !== 'outcome') {
    const told = { name: event.name, json: toJson(event.payload), traceparent: event.traceparent };
    return event.kind === 'question' ? { question: { id: event.question, ...told } } : { indication: told };
  }
  return isRepeatable(event.command)
    ? { finished: { requestId: requestIdOf(event.command), outcome: outcomeMessage(event.outcome) } }
    : undefined;
}

/** Streams the journal to one host, from its cursor on, until the signal fires. */
export async function attach(journal: Journal, call: Call, signal: AbortSignal): Promise<void> {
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
    let { epoch, number, taken } = call.request.cursor
      ? parseCursor(call.request.cursor)
      : { ...(await journal.head()), taken: 0 };
    call.write({ cursor: `${epoch}.${number}.${taken}` });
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
      for (const { events } of entries) {
        for (const event of events.slice(taken)) {
          const message = eventMessage(event);
          taken++;
          if (message && !call.write({ ...message, cursor: `${epoch}.${number}.${taken}` }))
            await once(call, 'drain', { signal });
        }
        number++;
        taken = 0;
      }
    }
  } finally {
    journal.off('entry', onEntry).off('lost', onLost);
  }
}
