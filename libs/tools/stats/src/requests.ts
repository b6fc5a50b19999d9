/** The requests that wait for their answer. */
import type { Tally } from './tally.ts';

export interface Request {
  readonly key: string;
  readonly tally: Tally;
  readonly time: number | undefined;
  /** The target cell of a conditional handover, of which one UE may have several under way (8.2.1.1). */
  readonly cell: string | undefined;
}

const MAX_WAITING = 200_000;
const MAX_OF_ONE_KEY = 64;
/** Requests without an id may follow each other closely. After so long, a second one is a new try at the first. */
const RETRY_MS = 900;

export class Requests {
  /** Two generations, of which the older is given up when the newer is full. */
  private newer = new Map<string, Request[]>();
  private older = new Map<string, Request[]>();
  private added = 0;
  /** How many were counted as unanswered only to make room. */
  givenUp = 0;

  /** An id that is used again shows that the earlier request with it got no answer. */
  add(request: Request, hasId: boolean): void {
    const { key, cell, time } = request;
    const isParallel = (earlier: Request): boolean =>
      hasId
        ? cell !== undefined && earlier.cell !== undefined && earlier.cell !== cell
        : (time ?? 0) - (earlier.time ?? 0) < RETRY_MS;
    const earlier = this.of(key);
    const kept = earlier.filter(isParallel).slice(1 - MAX_OF_ONE_KEY);
    for (const one of earlier) if (!kept.includes(one)) one.tally.counts.unanswered++;
    this.added -= this.newer.get(key)?.length ?? 0;
    this.older.delete(key);
    this.newer.set(key, [...kept, request]);
    this.added += kept.length + 1;
    if (this.added < MAX_WAITING / 2) return;
    this.givenUp += abandon(this.older);
    [this.older, this.newer, this.added] = [this.newer, new Map(), 0];
  }

  of(key: string): readonly Request[] {
    return this.newer.get(key) ?? this.older.get(key) ?? [];
  }

  remove(request: Request): void {
    const generation = this.newer.has(request.key) ? this.newer : this.older;
    const rest = this.of(request.key).filter((one) => one !== request);
    if (generation === this.newer) this.added--;
    if (rest.length > 0) generation.set(request.key, rest);
    else generation.delete(request.key);
  }

  end(): void {
    abandon(this.older);
    abandon(this.newer);
  }
}

function abandon(generation: Map<string, Request[]>): number {
  const requests = [...generation.values()].flat();
  for (const { tally } of requests) tally.counts.unanswered++;
  generation.clear();
  return requests.length;
}
