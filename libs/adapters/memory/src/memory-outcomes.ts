import {
  type CommandId,
  LARGE_OUTCOME_BYTES,
  MAX_LARGE_OUTCOMES_BYTES,
  OUTCOME_KEPT_MS,
  OUTCOME_NOT_KEPT,
  type Outcome,
  weightOf,
  withoutKeys,
} from '@xnplane/engine';

interface Ended {
  readonly at: number;
  /** Of a large outcome only. */
  readonly bytes: number;
  outcome: Outcome | undefined;
}

/** The ids of repeatable commands, and the outcomes of those that ended lately. */
export class MemoryOutcomes {
  /** The oldest first. */
  private readonly ended = new Map<CommandId, Ended>();
  /** Those of them that hold keys, likewise. */
  private readonly withKeys = new Set<Ended>();
  private readonly claims = new Map<CommandId, string>();
  private largeBytes = 0;

  get empty(): boolean {
    return this.ended.size === 0;
  }

  get(command: CommandId): Outcome | undefined {
    return this.ended.get(command)?.outcome;
  }

  claim(command: CommandId, fingerprint: string): string {
    const bound = this.claims.get(command) ?? fingerprint;
    this.claims.set(command, bound);
    return bound;
  }

  add(command: CommandId, outcome: Outcome, at: number): void {
    this.remove(command);
    const weight = weightOf(outcome);
    const bytes = weight > LARGE_OUTCOME_BYTES ? weight : 0;
    const fits = this.largeBytes + bytes <= MAX_LARGE_OUTCOMES_BYTES;
    const ended = fits ? { at, bytes, outcome } : { at, bytes: 0, outcome: OUTCOME_NOT_KEPT };
    this.ended.set(command, ended);
    this.largeBytes += ended.bytes;
    if (fits && withoutKeys(outcome) !== outcome) this.withKeys.add(ended);
  }

  forgetOld(now: number): void {
    for (const ended of this.withKeys) {
      if (now - ended.at < OUTCOME_KEPT_MS.withKeys) break;
      ended.outcome = undefined;
      this.withKeys.delete(ended);
    }
    for (const [command, { at }] of this.ended) {
      if (now - at < OUTCOME_KEPT_MS.plain) break;
      this.remove(command);
      this.claims.delete(command);
    }
  }

  private remove(command: CommandId): void {
    this.largeBytes -= this.ended.get(command)?.bytes ?? 0;
    this.ended.delete(command);
  }
}
