/** `inconclusive`: the node did what it may, or an earlier check failed, so that the clause was not put to the test. */
export type Verdict = 'pass' | 'fail' | 'not-supported' | 'inconclusive';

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
