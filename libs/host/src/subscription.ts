/** What an attached host hears, in every version of the API. */
import { status } from '@grpc/grpc-js';
import { type JournalPosition, openQuestions, type QuestionEvent, systemClock, Topology } from '@xnplane/engine';
import { RpcError } from '@xnplane/grpc';
import type { Backend } from './backend.ts';
import { Batches, type Delivery } from './deliveries.ts';
import { entriesAfter, GONE } from './journal-reader.ts';
import { type Selection, selector, shareKey, shareOf } from './selection.ts';

export interface Subscription extends Selection {
  /** The last that the host has dealt with. Without it, the stream starts now. */
  readonly cursor?: string | undefined;
  /** Also gives the questions from before the cursor that still wait for their answer. */
  readonly openQuestions?: boolean | undefined;
}

export type { Delivery };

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

async function stillOpen(backend: Backend): Promise<QuestionEvent[]> {
  const { store, config } = backend;
  const now = (await backend.now?.()) ?? systemClock.now();
  return openQuestions(store, new Topology(config.partitions), now + config.timersMs.host + CLOCK_MARGIN_MS);
}

/** Gives a host's events until the signal fires, in batches that each fit a message. The first delivery is a bare cursor. */
export async function* subscribe(
  backend: Backend,
  subscription: Subscription,
  signal: AbortSignal,
): AsyncGenerator<readonly Delivery[]> {
  const { journal } = backend;
  const wants = selector(backend.application, subscription);
  const selective = subscription.names !== undefined || subscription.share !== undefined;
  const start = subscription.cursor ? parseCursor(subscription.cursor) : { ...(await journal.head()), taken: 0 };
  // A client repeats its open commands at the first response, which it must not do on a node that has lost its state.
  if (subscription.cursor && start.epoch !== (await journal.head()).epoch)
    throw new RpcError(status.OUT_OF_RANGE, GONE);
  let { number, taken } = start;
  const cursor = (events = taken): string => `${start.epoch}.${number}.${events}`;

  // The open questions of a share that the instance takes over are treated as those at its start.
  const alarm = new EventTarget();
  const added = new Set<number>();
  const toldSinceAdded = new Set<string>();
  if (subscription.standIn)
    subscription.standIn.onAdded = (indexes) => {
      for (const index of indexes) added.add(index);
      alarm.dispatchEvent(new Event('wake'));
    };

  // Each open question is in the journal by the head that is read after it. One that the stream has not met by then
  // is from before the cursor. So none is missed, and none comes twice.
  const open = subscription.openQuestions ? (await stillOpen(backend)).filter(wants) : [];
  const unmet = new Map(open.map((event) => [event.question, event]));
  let head = unmet.size > 0 ? await journal.head() : start;
  const batches = new Batches();
  const addUnmet = (): void => {
    if (unmet.size === 0 || number < head.number || head.epoch !== start.epoch) return;
    for (const event of unmet.values()) batches.addEvent(event, cursor(), cursor());
    unmet.clear();
  };

  const takeOver = async (): Promise<void> => {
    const [indexes, told] = [new Set(added), new Set(toldSinceAdded)];
    added.clear();
    toldSinceAdded.clear();
    const isAdded = (event: QuestionEvent): boolean =>
      indexes.has(shareOf(shareKey(event) ?? '', subscription.share?.count ?? 1));
    for (const event of await stillOpen(backend))
      if (wants(event) && isAdded(event) && !told.has(event.question)) unmet.set(event.question, event);
    head = await journal.head();
    addUnmet();
  };

  batches.addCursor(cursor());
  addUnmet();
  yield* batches.take();
  let lastTold = number;
  for await (const entries of entriesAfter(journal, start, signal, alarm)) {
    for (const { events } of entries) {
      for (const event of events.slice(taken)) {
        taken++;
        if (event.kind === 'question') unmet.delete(event.question);
        if (!wants(event)) continue;
        if (event.kind === 'question' && added.size > 0) toldSinceAdded.add(event.question);
        batches.addEvent(event, cursor(taken - 1), cursor());
      }
      number++;
      taken = 0;
      addUnmet();
    }
    if (added.size > 0) await takeOver();
    if (selective && batches.empty && number - lastTold >= MAX_SKIPPED) batches.addCursor(cursor());
    if (!batches.empty) lastTold = number;
    yield* batches.take();
  }
}
