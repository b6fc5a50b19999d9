import type { EventEmitter } from 'node:events';
import type { CommandId, Effect, HostEvent } from './envelopes.ts';
import type { Outcome } from './outcomes.ts';

export interface JournalPosition {
  /** Changes when the journal is lost, with all of the node's state. */
  readonly epoch: string;
  /** Entries are numbered from 1, without gaps. */
  readonly number: number;
}

export interface JournalEntry extends JournalPosition {
  readonly events: readonly HostEvent[];
}

export interface JournalEvents {
  entry: [entry: JournalEntry];
  /** A new epoch has begun. No command of the old one will get an outcome. */
  lost: [];
}

/** The latest of what the node has told its host, so that a host which reconnects misses nothing. */
export interface Journal extends EventEmitter<JournalEvents> {
  head(): Promise<JournalPosition>;
  /** Some of the entries after a position, or nothing if the next one is no longer kept. */
  read(after: JournalPosition): Promise<JournalEntry[] | undefined>;
  /** Of a repeatable command that ended within the last two minutes. */
  outcomeOf(command: CommandId): Promise<Outcome | undefined>;
  /**
   * Binds the id of a repeatable command to a fingerprint, unless it has one, and gives the one that it has. The id
   * is bound while the command runs, and for as long as its outcome is kept.
   */
  claim(command: CommandId, fingerprint: string): Promise<string>;
}

export function isHostEvent(effect: Effect): effect is HostEvent {
  return effect.kind === 'indication' || effect.kind === 'question' || effect.kind === 'outcome';
}

const REPEATABLE = 'request:';

/** The id of a command that the host has named, and so may send again. */
export function repeatableId(requestId: string): CommandId {
  return REPEATABLE + requestId;
}

export function isRepeatable(command: CommandId): boolean {
  return command.startsWith(REPEATABLE);
}

export function requestIdOf(command: CommandId): string {
  return command.slice(REPEATABLE.length);
}
