import type { Beat, Member, MemberStatus, Roster } from '@xnplane/contracts';
import { assign, candidatesOf } from './assignment.ts';

export const BEAT_MS = 100;
/** A member that is silent for this long loses its partitions. */
const SILENCE_MS = 500;
/** A longer gap between our own beats was a stall of ours, of the machine or of the store, and says nothing of the others. */
const MAX_STEP_MS = 150;
const PROBATION_MS = 1000;
const MAX_PROBATION_MS = 60_000;
const MAX_SILENCE_MS = 4000;
/** Expiries this far apart do not add up. */
const FORGIVEN_MS = 120_000;

export interface Decision extends Pick<Beat, 'expired' | 'claims'> {
  /** The partitions whose leases it holds, and should keep. */
  readonly keeps: readonly number[];
  /** The partitions whose leases it holds, and should hand over. */
  readonly yields: readonly number[];
  /** Whether every partition that it should have is among `keeps`. */
  readonly complete: boolean;
}

/** One replica's reading of its family's leases. All times are the store's. */
export class Membership {
  readonly id: string;
  private readonly partitions: number;
  private silences = new Map<string, { readonly beatAt: number; readonly ms: number }>();
  private lastAt: number | undefined;
  /** How often it has lately been expired while it was alive. */
  private strikes = 0;
  private struckAt = 0;
  /** How much longer it must beat steadily before it is given partitions again. */
  private probationMs = 0;

  constructor(id: string, partitions: number) {
    this.id = id;
    this.partitions = partitions;
  }

  /** Its status while nothing else keeps it from work. */
  get status(): MemberStatus {
    return this.probationMs > 0 ? 'probation' : 'ready';
  }

  /** The store has begun a new generation, with an empty table. */
  reset(): void {
    this.lastAt = undefined;
    this.silences.clear();
  }

  read(roster: Roster): Decision {
    const gap = Math.max(0, roster.now - (this.lastAt ?? roster.now));
    this.lastAt = roster.now;
    this.judgeItself(roster, gap);
    const expired = this.judgeOthers(roster, Math.min(gap, MAX_STEP_MS));
    const members = new Map([...roster.members].filter(([id]) => !expired.has(id)));
    const holders = new Map([...roster.holders].filter(([, id]) => members.has(id)));
    const plan = assign(this.partitions, holders, candidatesOf(members));
    const mine = (table: ReadonlyMap<number, string>): number[] =>
      [...table].flatMap(([index, id]) => (id === this.id ? [index] : [])).sort((a, b) => a - b);
    const [held, planned] = [mine(holders), mine(plan)];
    const keeps = held.filter((index) => plan.get(index) === this.id);
    return {
      expired,
      claims: planned.filter((index) => !holders.has(index)),
      keeps,
      yields: held.filter((index) => plan.get(index) !== this.id),
      complete: keeps.length === planned.length,
    };
  }

  /** Each expiry doubles the time for which it must beat steadily, so a replica that keeps stalling stays without work. */
  private judgeItself({ joined, now }: Roster, gap: number): void {
    const stalled = gap > SILENCE_MS - BEAT_MS;
    if (now - this.struckAt > FORGIVEN_MS) this.strikes = 0;
    if (joined && stalled) {
      this.strikes++;
      this.struckAt = now;
    }
    if (stalled && (joined || this.probationMs > 0))
      this.probationMs = Math.min(PROBATION_MS * 2 ** Math.max(0, this.strikes - 1), MAX_PROBATION_MS);
    else this.probationMs = Math.max(0, this.probationMs - gap);
  }

  /** A replica that keeps stalling is slower to take from others. Where all of them stall, the partitions so stay put. */
  private judgeOthers({ members }: Roster, step: number): Map<string, Member> {
    const patience = this.probationMs > 0 ? 2 ** Math.max(0, this.strikes - 1) : 1;
    const limit = Math.min(SILENCE_MS * patience, MAX_SILENCE_MS);
    const before = this.silences;
    const expired = new Map<string, Member>();
    this.silences = new Map();
    for (const [id, member] of members) {
      const known = before.get(id);
      const ms = known?.beatAt === member.beatAt ? known.ms + step : 0;
      this.silences.set(id, { beatAt: member.beatAt, ms });
      // The last beat came up to one step before it was first seen.
      if (id !== this.id && ms + BEAT_MS / 2 >= limit) expired.set(id, member);
    }
    return expired;
  }
}
