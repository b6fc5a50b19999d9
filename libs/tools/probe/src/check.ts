import type { Session } from './session.ts';

/** `inconclusive`: the node did what it may, or an earlier check failed, so that the clause was not put to the test. */
export type Verdict = 'pass' | 'fail' | 'not-supported' | 'inconclusive';

export interface Check {
  /** It never changes, so that reports can be compared. */
  readonly id: string;
  /** Clause 10 is that of TS 38.413, which TS 38.423 adopts. */
  readonly clause: string;
  readonly title: string;
  /** These must have passed for this one to mean anything. */
  readonly needs?: readonly Check[];
  /** Set where the check begins on an association without Xn Setup. */
  readonly beforeSetup?: true;
  /** It passes by returning, and ends otherwise through `conclude`. */
  run(session: Session): Promise<unknown>;
}

export class Conclusion extends Error {
  readonly verdict: Exclude<Verdict, 'pass'>;

  constructor(verdict: Exclude<Verdict, 'pass'>, detail: string) {
    super(detail);
    this.verdict = verdict;
  }
}

export function conclude(verdict: Exclude<Verdict, 'pass'>, detail: string): never {
  throw new Conclusion(verdict, detail);
}

export function demand(holds: unknown, otherwise: string): asserts holds {
  if (!holds) conclude('fail', otherwise);
}
