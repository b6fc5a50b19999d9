import { randomBytes } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { packSmall, unpack } from '@xnplane/contracts/packing';
import {
  type CommandId,
  type HostEvent,
  isRepeatable,
  JOURNAL_LIMITS,
  type Journal,
  type JournalEntry,
  type JournalEvents,
  type JournalPosition,
  KEYS_KEPT_MS,
  type Outcome,
  weightOf,
  withKeysWithheld,
} from '@xnplane/engine';
import { MemoryOutcomes } from './memory-outcomes.ts';

const SWEEP_MS = 2000;
/** A heavier event is kept deflated. Most of one are lists of cells, which then take a fiftieth of the room. */
const MAX_PLAIN_BYTES = 64 * 1024;

interface Kept {
  readonly at: number;
  readonly event: HostEvent | Uint8Array;
  /** Of the event in plain form. */
  readonly weight: number;
}

const bytesOf = ({ event, weight }: Kept): number => (event instanceof Uint8Array ? event.length : weight);
const eventOf = ({ event }: Kept): HostEvent => (event instanceof Uint8Array ? (unpack(event) as HostEvent) : event);

function keep(event: HostEvent, at: number, weight: number): Kept {
  // A copy, because zlib's result is a view of a larger buffer.
  return { at, weight, event: weight > MAX_PLAIN_BYTES ? new Uint8Array(packSmall(event)) : event };
}

/** The journal of a node that runs as one process: a ring of the latest events. */
export class MemoryJournal extends EventEmitter<JournalEvents> implements Journal {
  private readonly epoch = randomBytes(4).toString('hex');
  private readonly ring: (Kept | undefined)[] = [];
  private readonly outcomes = new MemoryOutcomes();
  private readonly length: number;
  private readonly maxBytes: number;
  private number = 0;
  /** The entries up to this one are no longer kept. */
  private dropped = 0;
  /** The entries up to this one hold no keys. */
  private swept = 0;
  private bytes = 0;
  private sweeper: NodeJS.Timeout | undefined;

  constructor(length: number = JOURNAL_LIMITS.entries, maxBytes: number = JOURNAL_LIMITS.bytes) {
    super();
    this.setMaxListeners(0);
    this.length = length;
    this.maxBytes = maxBytes;
  }

  append(event: HostEvent): void {
    const kept = keep(event, performance.now(), weightOf(event));
    if (event.kind === 'outcome' && isRepeatable(event.command))
      this.outcomes.add(event.command, event.outcome, kept.at);
    while (this.dropped < this.number && this.isFull(bytesOf(kept))) this.put(++this.dropped, undefined);
    this.put(++this.number, kept);
    this.sweeper ??= setTimeout(() => this.sweep(), SWEEP_MS).unref();
    this.emit('entry', { epoch: this.epoch, number: this.number, events: [event], bytes: kept.weight });
  }

  async head(): Promise<JournalPosition> {
    return { epoch: this.epoch, number: this.number };
  }

  async read({ epoch, number: after }: JournalPosition): Promise<JournalEntry[] | undefined> {
    if (epoch !== this.epoch || after < this.dropped) return undefined;
    const last = Math.min(this.number, after + JOURNAL_LIMITS.pageEntries);
    const page: JournalEntry[] = [];
    for (let number = after + 1, bytes = 0; number <= last && bytes < JOURNAL_LIMITS.pageBytes; number++) {
      const kept = this.at(number);
      page.push({ epoch, number, events: [eventOf(kept)], bytes: kept.weight });
      bytes += kept.weight;
    }
    return page;
  }

  async outcomeOf(command: CommandId): Promise<Outcome | undefined> {
    return this.outcomes.get(command);
  }

  async claim(command: CommandId, fingerprint: string): Promise<string> {
    return this.outcomes.claim(command, fingerprint);
  }

  private isFull(coming: number): boolean {
    return this.number - this.dropped >= this.length || this.bytes + coming > this.maxBytes;
  }

  private at(number: number): Kept {
    return this.ring[number % this.length] as Kept;
  }

  private put(number: number, kept: Kept | undefined): void {
    const before = this.ring[number % this.length];
    this.bytes += (kept ? bytesOf(kept) : 0) - (before ? bytesOf(before) : 0);
    this.ring[number % this.length] = kept;
  }

  /** Withholds the keys of old events, a page at a time, and forgets old outcomes. */
  private sweep(): void {
    const now = performance.now();
    this.outcomes.forgetOld(now);
    this.swept = Math.max(this.swept, this.dropped);
    let room: number = JOURNAL_LIMITS.pageBytes;
    while (room > 0 && this.swept < this.number && now - this.at(this.swept + 1).at >= KEYS_KEPT_MS) {
      const kept = this.at(++this.swept);
      const event = eventOf(kept);
      const bare = withKeysWithheld(event);
      if (bare !== event) this.put(this.swept, keep(bare, kept.at, kept.weight));
      room -= kept.weight;
    }
    const finished = this.swept === this.number && this.outcomes.empty;
    this.sweeper = finished ? undefined : setTimeout(() => this.sweep(), room > 0 ? SWEEP_MS : 0).unref();
  }
}
