/**
 * The node's time, in milliseconds. It begins as the wall clock's, and does not follow when that is set. Timers, and all
 * times in the store, are in it. What is stamped on an input, or shown to a host or a person, is wall time.
 */
export interface Clock {
  now(): number;
  /** Calls back once, at or after `deadline`. The result cancels it. */
  at(deadline: number, callback: () => void): () => void;
  /** How far this machine's wall clock is ahead of `now`. */
  wallOffset(): number;
}

/** The two clocks are not read at the same instant, so a smaller difference between them is no step. */
const MIN_STEP_MS = 50;

/** The wall clock, less the steps that the monotonic clock shows it to have taken. */
export class SteadyClock implements Clock {
  private readonly wall: () => number;
  private readonly monotonic: () => number;
  /** The node's time at which the monotonic clock read 0. */
  private origin: number;
  private elapsed: number;
  private offset = 0;

  constructor(wall = (): number => Date.now(), monotonic = (): number => performance.now()) {
    this.wall = wall;
    this.monotonic = monotonic;
    this.elapsed = monotonic();
    this.origin = wall() - this.elapsed;
  }

  now(): number {
    const wall = this.wall();
    const elapsed = this.monotonic();
    // Only a test's fake timers set the monotonic clock back.
    if (elapsed < this.elapsed) this.origin = wall - this.offset - elapsed;
    this.elapsed = elapsed;
    const offset = wall - elapsed - this.origin;
    if (Math.abs(offset - this.offset) > MIN_STEP_MS)
      this.offset = Math.abs(offset) > MIN_STEP_MS ? Math.round(offset) : 0;
    return wall - this.offset;
  }

  at(deadline: number, callback: () => void): () => void {
    const timer = setTimeout(callback, Math.min(Math.max(0, deadline - this.now()), 2 ** 31 - 1));
    return () => clearTimeout(timer);
  }

  wallOffset(): number {
    this.now();
    return this.offset;
  }

  /** Moves the node's time on, or back, to agree with the node's other processes. */
  protected shift(ms: number): void {
    this.origin += ms;
    this.offset -= ms;
  }
}

export const systemClock: Clock = new SteadyClock();
