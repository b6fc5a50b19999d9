import type { Clock } from '@xnplane/engine';

interface Alarm {
  readonly deadline: number;
  readonly callback: () => void;
}

export class FakeClock implements Clock {
  private time = 1_800_000_000_000;
  private offset = 0;
  private readonly alarms = new Set<Alarm>();

  now(): number {
    return this.time;
  }

  wallOffset(): number {
    return this.offset;
  }

  /** Sets the wall clock forward, or back. No time passes. */
  stepWall(ms: number): void {
    this.offset += ms;
  }

  /** Time passes within a handler, so no alarm can ring. */
  spend(ms: number): void {
    this.time += ms;
  }

  at(deadline: number, callback: () => void): () => void {
    const alarm = { deadline, callback };
    this.alarms.add(alarm);
    return () => this.alarms.delete(alarm);
  }

  /** Moves to the next alarm up to `until` and rings it, or else to `until`. Says whether one rang. */
  tick(until: number): boolean {
    const [alarm] = [...this.alarms]
      .filter(({ deadline }) => deadline <= until)
      .sort((a, b) => a.deadline - b.deadline);
    this.time = Math.max(this.time, alarm?.deadline ?? until);
    if (alarm === undefined) return false;
    this.alarms.delete(alarm);
    alarm.callback();
    return true;
  }
}
