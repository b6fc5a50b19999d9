import { randomBytes } from 'node:crypto';
import { EventEmitter } from 'node:events';
import type { CommandId, HostEvent, Outcome } from '@xnplane/engine';
import {
  isRepeatable,
  type Journal,
  type JournalEntry,
  type JournalEvents,
  type JournalPosition,
} from '@xnplane/engine';

const PAGE = 256;
/** An outcome outlives its event by as much as it takes to be this old, because a partition remembers the id so long. */
const OUTCOME_MS = 120_000;

interface Ended {
  readonly outcome: Outcome;
  readonly number: number;
  readonly at: number;
}

/** The journal of a node that runs as one process: a ring of the latest events. */
export class MemoryJournal extends EventEmitter<JournalEvents> implements Journal {
  private readonly epoch = randomBytes(4).toString('hex');
  private readonly ring: JournalEntry[] = [];
  /** The oldest first. */
  private readonly outcomes = new Map<CommandId, Ended>();
  private readonly claims = new Map<CommandId, string>();
  private readonly length: number;
  private number = 0;

  constructor(length = 50_000) {
    super();
    this.setMaxListeners(0);
    this.length = length;
  }

  append(event: HostEvent): void {
    const entry = { epoch: this.epoch, number: ++this.number, events: [event] };
    if (event.kind === 'outcome' && isRepeatable(event.command))
      this.outcomes.set(event.command, { outcome: event.outcome, number: entry.number, at: Date.now() });
    if (entry.number % Math.min(PAGE, this.length) === 0) this.forgetOldOutcomes();
    this.ring[entry.number % this.length] = entry;
    this.emit('entry', entry);
  }

  async head(): Promise<JournalPosition> {
    return { epoch: this.epoch, number: this.number };
  }

  async read({ epoch, number }: JournalPosition): Promise<JournalEntry[] | undefined> {
    if (epoch !== this.epoch || number < this.number - this.length) return undefined;
    const count = Math.max(0, Math.min(PAGE, this.number - number));
    return Array.from({ length: count }, (_, index) => this.ring[(number + 1 + index) % this.length] as JournalEntry);
  }

  async outcomeOf(command: CommandId): Promise<Outcome | undefined> {
    return this.outcomes.get(command)?.outcome;
  }

  async claim(command: CommandId, fingerprint: string): Promise<string> {
    const bound = this.claims.get(command) ?? fingerprint;
    this.claims.set(command, bound);
    return bound;
  }

  private forgetOldOutcomes(): void {
    const oldest = Date.now() - OUTCOME_MS;
    for (const [command, { number, at }] of this.outcomes) {
      if (number > this.number - this.length || at > oldest) return;
      this.outcomes.delete(command);
      this.claims.delete(command);
    }
  }
}
