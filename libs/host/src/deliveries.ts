import type { HostEvent } from '@xnplane/engine';
import { estimateOf, partsOf } from './parts.ts';

export interface Delivery {
  /** Where the stream goes on once the host has dealt with this delivery. */
  readonly cursor: string;
  /** Absent where only the cursor is news. An outcome is always that of a command with a request id. */
  readonly event?: HostEvent;
  /** Set where the event is too large for one message, and this is a part of it. The last part has 0. */
  readonly partsLeft?: number;
}

/** Of the estimate. A batch is then small enough to be one message, whatever its events hold. */
const MAX_BATCH_BYTES = 1024 * 1024;
/** For a delivery's cursor, names and ids. */
const OVERHEAD_BYTES = 256;

/** Gathers deliveries into batches, of which each fits into one message. */
export class Batches {
  private batches: Delivery[][] = [];
  private room = 0;

  get empty(): boolean {
    return this.batches.length === 0;
  }

  addCursor(cursor: string): void {
    this.push({ cursor }, 0);
  }

  /** Only an event's last part moves the cursor, so a host that attaches again gets all its parts again. */
  addEvent(event: HostEvent, before: string, cursor: string): void {
    const estimate = estimateOf(event.kind === 'outcome' ? event.outcome : event.payload);
    const parts =
      event.kind === 'outcome'
        ? partsOf(event.outcome, estimate).map((outcome) => ({ ...event, outcome }))
        : partsOf(event.payload, estimate).map((payload) => ({ ...event, payload }));
    if (parts.length === 1) {
      this.push({ cursor, event }, estimate);
      return;
    }
    for (const [index, part] of parts.entries()) {
      const partsLeft = parts.length - 1 - index;
      this.push({ cursor: partsLeft > 0 ? before : cursor, event: part, partsLeft }, MAX_BATCH_BYTES);
    }
  }

  take(): readonly (readonly Delivery[])[] {
    const { batches } = this;
    this.batches = [];
    this.room = 0;
    return batches;
  }

  private push(delivery: Delivery, estimate: number): void {
    const bytes = estimate + OVERHEAD_BYTES;
    if (bytes > this.room) {
      this.batches.push([]);
      this.room = MAX_BATCH_BYTES;
    }
    this.batches.at(-1)?.push(delivery);
    this.room -= bytes;
  }
}
