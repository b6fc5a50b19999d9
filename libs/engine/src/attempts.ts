import type { MachineId, State } from './machine.ts';

/** The phases that TS 28.552 5.1.1.6 counts. The requesting node has the first and the last, and its peer the second. */
export type Stage = 'preparation' | 'resource-allocation' | 'execution';
export type HandoverVariant = 'immediate' | 'daps' | 'conditional' | 'ltm';

/** One counted phase of a handover or of an S-node addition. */
export interface Attempt {
  readonly stage: Stage;
  readonly kind: HandoverVariant | 'addition';
  /** Tells apart the attempts that one machine has in one stage. */
  readonly cell?: string | undefined;
  /** Without it, the attempt is under way. */
  readonly succeeded?: boolean | undefined;
}

interface Reading<S> {
  inState(state: S): readonly Attempt[];
  /** The attempt that has succeeded if the machine ends as `completed`, whether or not it was under way. */
  onCompletion?(state: S): Attempt;
}

/**
 * Reads a machine's attempts from its states, for the observer. An attempt is requested when a state first has it under
 * way, and has failed if it goes without having succeeded. So each one ends exactly once, whichever replica sees that.
 */
export interface Attempts extends Reading<State> {
  readonly kind: 'attempts';
  readonly name: string;
}

export function attemptsOf<S extends State>(
  { name }: Pick<MachineId<S, never>, 'name' | 'stateAt'>,
  reading: Reading<S>,
): Attempts {
  return { kind: 'attempts', name, ...reading };
}
