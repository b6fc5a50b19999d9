import type { Session } from './session.ts';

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
