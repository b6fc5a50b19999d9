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

/** The journal of a node that runs as one process: a ring of the latest events. */
export class MemoryJournal extends EventEmitter<JournalEvents> implements Journal {
  private readonly epoch = randomBytes(4).toString('hex');
  private readonly ring: JournalEntry[] = [];
  private readonly outcomes = new Map<CommandId, Outcome>();
  private readonly length: number;
  private number = 0;

  constructor(length = 50_000) {
    super();
    this.setMaxListeners(0);
    this.length = length;
  }

  append(event: HostEvent): void {
    const entry = { epoch: this.epoch, number: ++this.number, events: [event] };
    const [dropped] = this.ring[entry.number % this.length]?.events ?? [];
    if (dropped?.kind === 'outcome') this.outcomes.delete(dropped.command);
    if (event.kind === 'outcome' && isRepeatable(event.command)) this.outcomes.set(event.command, event.outcome);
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
    return this.outcomes.get(command);
  }
}
