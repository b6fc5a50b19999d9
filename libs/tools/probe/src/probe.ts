import { randomInt } from 'node:crypto';
import type { Check } from './check.ts';
import { setup } from './checks/interface.ts';
import { type Memory, Session } from './session.ts';
import type { ProbeSettings } from './settings.ts';
import { Conclusion, conclude, type Verdict } from './verdict.ts';
import { Wire } from './wire.ts';

export interface Result extends Pick<Check, 'id' | 'clause' | 'title'> {
  readonly verdict: Verdict;
  /** Why it did not pass. It holds names and numbers, and never a peer's text or a key. */
  readonly detail?: string;
  /** More on a failure, in several lines. */
  readonly report?: string;
  readonly ms: number;
}

/**
 * Plays a neighbour to a node, and gives a result for each check. Those that the checks need are run and given too.
 * Each has an association of its own, so that one fault of the node is not counted again in the checks after it.
 */
export async function* probe(settings: ProbeSettings, checks: readonly Check[]): AsyncGenerator<Result> {
  const run = new Run(settings);
  const withNeeds = (check: Check): Check[] => [...needsOf(check).flatMap(withNeeds), check];
  for (const check of new Set(checks.flatMap(withNeeds))) yield await run.judge(check);
}

function needsOf(check: Check): readonly Check[] {
  return check === setup ? [] : [setup, ...(check.needs ?? [])];
}

class Run {
  private readonly settings: ProbeSettings;
  /** Ids begin at random, so that a run meets nothing that an earlier one left. */
  private readonly memory: Memory = { lastUeId: randomInt(2 ** 24, 2 ** 28) };
  private readonly verdicts = new Map<Check, Verdict>();
  private lastPlayed: Check | undefined;
  private gone: string | undefined;

  constructor(settings: ProbeSettings) {
    this.settings = settings;
  }

  async judge(check: Check): Promise<Result> {
    const { id, clause, title } = check;
    const start = performance.now();
    const outcome = await this.play(check).then(
      () => ({ verdict: 'pass' as const }),
      (error) => {
        if (!(error instanceof Conclusion)) throw error;
        return { verdict: error.verdict, detail: error.message };
      },
    );
    this.verdicts.set(check, outcome.verdict);
    return { id, clause, title, ...outcome, ms: Math.round(performance.now() - start) };
  }

  private async play(check: Check): Promise<void> {
    for (const need of needsOf(check)) {
      const verdict = this.verdicts.get(need);
      if (verdict !== 'pass')
        conclude(verdict === 'not-supported' ? verdict : 'inconclusive', `needs the check ${need.id} to pass`);
    }
    if (this.gone) conclude('inconclusive', this.gone);
    const wire = await Wire.dial(this.settings);
    if (wire === undefined) {
      this.gone = `the node takes no SCTP association${this.lastPlayed ? ` since the check ${this.lastPlayed.id}` : ''}`;
      // A node that has just failed a check is not blamed twice. One that seemed to pass must not get away.
      conclude(this.lastPlayed && this.verdicts.get(this.lastPlayed) === 'fail' ? 'inconclusive' : 'fail', this.gone);
    }
    this.lastPlayed = check;
    try {
      const session = new Session(this.settings, wire, this.memory);
      if (!check.beforeSetup) await session.setUp().catch(asPreamble);
      await check.run(session);
    } finally {
      await wire.close();
    }
  }
}

function asPreamble(error: unknown): never {
  if (error instanceof Conclusion) conclude(error.verdict, `in the Xn Setup before the check: ${error.message}`);
  throw error;
}
