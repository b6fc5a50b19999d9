/** How long partitions may work before sockets, probes and the process's own timers get their turn. */
export const TURN_MS = 20;

/** Shares one thread between its partitions and its event loop. */
class Turns {
  private spentMs = 0;
  private pause: Promise<void> | undefined;

  /** Absent while there is time left. Otherwise it settles after a round of the event loop, for each waiter in order. */
  get over(): Promise<void> | undefined {
    return this.pause;
  }

  spend(ms: number): void {
    this.spentMs += ms;
    if (this.spentMs < TURN_MS) return;
    this.pause ??= new Promise((resolve) =>
      setImmediate(() => {
        this.spentMs = 0;
        this.pause = undefined;
        resolve();
      }),
    );
  }
}

export const turns: Turns = new Turns();
