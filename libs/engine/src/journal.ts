import type { EventEmitter } from 'node:events';
import type { CommandId, Effect, HostEvent } from './envelopes.ts';
import type { Outcome, Rejected } from './outcomes.ts';

export const JOURNAL_LIMITS = {
  /** These two bound how long a host can be away and miss nothing. The latest entry is kept, whatever its size. */
  entries: 50_000,
  bytes: 64 * 1024 * 1024,
  /** Of one read. A page ends with the entry that fills it. */
  pageEntries: 256,
  pageBytes: 4 * 1024 * 1024,
} as const;

/** The outcomes of repeatable commands that are larger than this share `MAX_LARGE_OUTCOMES_BYTES` in two minutes. */
export const LARGE_OUTCOME_BYTES = 4096;
export const MAX_LARGE_OUTCOMES_BYTES = 64 * 1024 * 1024;
/** Stands in for an outcome beyond that, so that its command does not run twice. */
export const OUTCOME_NOT_KEPT: Rejected = {
  result: 'rejected',
  code: 'exhausted',
  reason: 'the command has already run, and there was no room to keep its outcome',
};

export interface JournalPosition {
  /** Changes when the journal is lost, with all of the node's state. */
  readonly epoch: string;
  /** Entries are numbered from 1, without gaps. */
  readonly number: number;
}

export interface JournalEntry extends JournalPosition {
  readonly events: readonly HostEvent[];
  /** About how much memory the events take. */
  readonly bytes: number;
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
  /** Of a repeatable command that ended within `OUTCOME_KEPT_MS`. */
  outcomeOf(command: CommandId): Promise<Outcome | undefined>;
  /**
   * Binds the id of a repeatable command to a fingerprint, unless it has one, and gives the one that it has. The id
   * is bound while the command runs, and for as long as its outcome is kept. In a journal that replicas share, a claim
   * that is no command's ends after `seconds`.
   */
  claim(command: CommandId, fingerprint: string, seconds?: number): Promise<string>;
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
