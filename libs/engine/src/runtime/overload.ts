import type { Input, TnlAssociationId } from '../envelopes.ts';

/** An input that has waited longer than this is late. It is a quarter of the shortest timer that neighbours are known to use. */
const LATE_MS = 250;
/** Lateness that does not shrink in this time is overload. The backlog of a takeover shrinks, and is served in full. */
const SUSTAINED_MS = 1000;

/** Refuses new work while its partitions are overloaded, so that the procedures under way still end in time. */
export class Shedder {
  private late: { readonly since: number; readonly waited: number } | undefined;
  private lastLate = 0;
  private lateLink: TnlAssociationId | undefined;
  private overloadedUntil = 0;

  /** The input, marked if it is to be refused. `now` is the node's time. */
  filter(input: Input, now: number, waited: number): Input {
    const { task } = input;
    if (task.kind !== 'pdu') return input;
    if (waited <= LATE_MS) {
      // Within one process each TNL association has a backlog of its own, so a quiet one says little about a busy one.
      if (task.link === this.lateLink || now - this.lastLate > LATE_MS) this.late = undefined;
      return input;
    }
    // A pause, as in a rebalance, is not time spent on a backlog.
    if (this.late === undefined || now - this.lastLate > SUSTAINED_MS / 2) this.late = { since: now, waited };
    this.lastLate = now;
    this.lateLink = task.link;
    if (now > this.overloadedUntil) {
      if (now - this.late.since < SUSTAINED_MS) return input;
      const shrinking = waited < this.late.waited;
      this.late = { since: now, waited };
      if (shrinking) return input;
    }
    this.overloadedUntil = now + SUSTAINED_MS;
    return { ...input, task: { ...task, shed: true } };
  }
}
