/** What an attached host hears, in every version of the API. */
import { status } from '@grpc/grpc-js';
import { type HostEvent, type JournalPosition, openQuestions, type QuestionEvent, Topology } from '@xnplane/engine';
import { RpcError } from '@xnplane/grpc';
import type { Backend } from './backend.ts';
import { entriesAfter } from './journal-reader.ts';
import { type Selection, selector } from './selection.ts';

export interface Subscription extends Selection {
  /** The last that the host has dealt with. Without it, the stream starts now. */
  readonly cursor?: string | undefined;
  /** Also gives the questions from before the cursor that still wait for their answer. */
  readonly openQuestions?: boolean | undefined;
}

export interface Delivery {
  /** Where the stream goes on once the host has dealt with this delivery. */
  readonly cursor: string;
  /** Absent where only the cursor is news. An outcome is always that of a command with a request id. */
  readonly event?: HostEvent;
}

/** A host that selects rare events gets a bare cursor after this many entries, or its own would grow too old. */
const MAX_SKIPPED = 1000;
/** Allows for a partition whose clock is ahead of this process's. */
const CLOCK_MARGIN_MS = 1000;

/** A cursor is `epoch.entry.taken`: all up to that entry is dealt with, and so many events of the next. */
function parseCursor(cursor: string): JournalPosition & { taken: number } {
  const [, epoch, number, taken] = /^(\w+)\.(\d{1,15})\.(\d{1,9})$/.exec(cursor) ?? [];
  if (epoch === undefined) throw new RpcError(status.INVALID_ARGUMENT, 'cursor: is not one that Attach gave');
  return { epoch, number: Number(number), taken: Number(taken) };
}

function stillOpen({ store, config }: Backend): Promise<QuestionEvent[]> {
  return openQuestions(store, new Topology(config.partitions), Date.now() + config.timersMs.host + CLOCK_MARGIN_MS);
}

/** Gives a host's events in batches, none empty, until the signal fires. The first delivery is a bare cursor. */
export async function* subscribe(
  backend: Backend,
  subscription: Subscription,
  signal: AbortSignal,
): AsyncGenerator<readonly Delivery[]> {
  const { journal } = backend;
  const wants = selector(backend.application, subscription);
  const selective = subscription.names !== undefined || subscription.share !== undefined;
  const start = subscription.cursor ? parseCursor(subscription.cursor) : { ...(await journal.head()), taken: 0 };
  let { number, taken } = start;
  const cursor = (): string => `${start.epoch}.${number}.${taken}`;

  // Each open question is in the journal by the head that is read after it. One that the stream has not met by then
  // is from before the cursor. So none is missed, and none comes twice.
  const open = subscription.openQuestions ? (await stillOpen(backend)).filter(wants) : [];
  const unmet = new Map(open.map((event) => [event.question, event]));
  const head = unmet.size > 0 ? await journal.head() : start;
  const overdue = (): Delivery[] => {
    if (unmet.size === 0 || number < head.number || head.epoch !== start.epoch) return [];
    const deliveries = [...unmet.values()].map((event) => ({ cursor: cursor(), event }));
    unmet.clear();
    return deliveries;
  };

  yield [{ cursor: cursor() }, ...overdue()];
  let lastTold = number;
  for await (const entries of entriesAfter(journal, start, signal)) {
    const batch: Delivery[] = [];
    for (const { events } of entries) {
      for (const event of events.slice(taken)) {
        taken++;
        if (event.kind === 'question') unmet.delete(event.question);
        if (wants(event)) batch.push({ cursor: cursor(), event });
      }
      number++;
      taken = 0;
      for (const delivery of overdue()) batch.push(delivery);
    }
    if (selective && batch.length === 0 && number - lastTold >= MAX_SKIPPED) batch.push({ cursor: cursor() });
    if (batch.length === 0) continue;
    lastTold = number;
    yield batch;
  }
}
