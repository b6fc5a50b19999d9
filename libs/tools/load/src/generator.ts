import { setTimeout as pause } from 'node:timers/promises';
import type { Scenario } from '@xnplane/play';
import type { ProbeSettings } from '@xnplane/probe';
import { Caller } from './caller.ts';
import type { LoadProcedure } from './dialogues.ts';
import { ScenarioCaller } from './scenario-caller.ts';
import { type LoadReport, Tally } from './tally.ts';

export interface Offer {
  /** Open loop: so many a second, however the node answers. */
  readonly rate?: number | undefined;
  /** Closed loop, in place of `rate`: so many under way at all times, which finds the node's peak. */
  readonly inFlight?: number | undefined;
  readonly seconds: number;
  readonly signal?: AbortSignal | undefined;
  /** Hears the totals so far, once a second. */
  readonly onProgress?: ((report: LoadReport) => void) | undefined;
}

/** So many neighbours dial at a time. A burst of all would overflow the node's socket, and wait for retransmissions. */
const DIALS = 32;
/** A generator that has fallen behind catches up in steps, so that it still reads its answers. */
const MAX_AT_ONCE = 256;

/** Plays neighbours that offer procedures to a node. */
export class Generator {
  private readonly callers: (Caller | ScenarioCaller)[] = [];
  private turn = 0;

  /** Each further neighbour has the next gNB id and the next local port. */
  static async connect(
    settings: ProbeSettings,
    procedure: LoadProcedure | Scenario,
    neighbours = 1,
  ): Promise<Generator> {
    const generator = new Generator();
    const { identity, local } = settings;
    try {
      for (let first = 0; first < neighbours; first += DIALS) {
        for (let index = first; index < Math.min(neighbours, first + DIALS); index++) {
          const own = {
            ...settings,
            identity: { ...identity, gnbId: identity.gnbId + index },
            local: { ...local, port: local.port + index },
          };
          generator.callers.push(
            typeof procedure === 'string' ? new Caller(own, procedure) : new ScenarioCaller(own, procedure),
          );
        }
        await Promise.all(
          generator.callers.slice(first).map((caller) => caller.setUp(Math.max(settings.timeoutMs, 5000))),
        );
      }
    } catch (error) {
      await generator.close();
      throw error;
    }
    return generator;
  }

  /** Offers procedures, and then waits until each has ended or timed out. */
  async offer({ rate, inFlight = 0, seconds, signal, onProgress }: Offer): Promise<LoadReport> {
    const tally = new Tally();
    const start = performance.now();
    const elapsed = (): number => (performance.now() - start) / 1000;
    let offering = true;
    let open = 0;
    const offerOne = (): void => {
      if (this.callers[this.turn++ % this.callers.length]?.offer(tally)) open++;
    };
    for (const caller of this.callers) {
      caller.onEnd = () => {
        open--;
        if (offering && rate === undefined) offerOne();
      };
    }
    const expiry = setInterval(() => {
      for (const caller of this.callers) caller.expire(performance.now());
    }, 100);
    const progress = setInterval(() => offering && onProgress?.(tally.report(elapsed())), 1000);

    while (elapsed() < seconds && !signal?.aborted) {
      const due = rate === undefined ? inFlight - open : Math.floor(elapsed() * rate) + 1 - tally.offered;
      if (rate !== undefined) tally.behindMs = Math.max(tally.behindMs, ((due - 1) / rate) * 1000);
      for (let count = Math.min(due, MAX_AT_ONCE); count > 0; count--) offerOne();
      await pause(rate === undefined ? 20 : Math.min(100, Math.max(1, (tally.offered / rate - elapsed()) * 1000)));
    }
    offering = false;
    const offeredFor = elapsed();
    while (open > 0) await pause(5);
    clearInterval(expiry);
    clearInterval(progress);
    return tally.report(offeredFor);
  }

  async close(): Promise<void> {
    await Promise.all(this.callers.map((caller) => caller.close()));
  }
}
