/**
 * Every result with which a command or a machine can end, and whether it says that a command did what it was asked.
 * The names are public: hosts, logs and metrics see them.
 */
const SUCCEEDED = {
  done: true,
  completed: true,
  prepared: true,
  executed: true,
  retrieved: true,
  'small-data': true,
  paged: true,
  added: true,
  modified: true,
  released: true,
  closed: true,
  changed: true,
  unchanged: true,
  updated: true,
  coordinated: true,
  started: true,
  stopped: true,

  rejected: false,
  refused: false,
  declined: false,
  'not-admitted': false,
  failed: false,
  'path-switch-failed': false,
  'timed-out': false,
  'host-late': false,
  expired: false,
  cancelled: false,
  withdrawn: false,
  aborted: false,
  interrupted: false,
  overtaken: false,
  kept: false,
  replaced: false,
  rerouted: false,
  'handed-on': false,
  'handed-over': false,
  'taken-over': false,
  answered: false,
  reported: false,
} as const;

export type Result = keyof typeof SUCCEEDED;

export interface Outcome {
  readonly result: Result;
}

/** A result that this release does not know is no success. */
export function isSuccess(result: string): boolean {
  return (SUCCEEDED as Readonly<Record<string, unknown>>)[result] === true;
}

export type RejectionCode = 'invalid' | 'not-found' | 'already-exists' | 'wrong-state' | 'not-allowed' | 'exhausted';

/** Throw it to refuse the current command. What its handler did so far is undone. */
export class Rejection extends Error {
  override readonly name = 'Rejection';
  readonly code: RejectionCode;

  constructor(code: RejectionCode, reason: string) {
    super(reason);
    this.code = code;
  }
}

export interface Rejected {
  readonly result: 'rejected';
  readonly code: RejectionCode;
  readonly reason: string;
}

/** Runs checks that were written for a command where there is none to reject. They must not have written anything. */
export function catchRejection<Value>(check: () => Value): Value | Rejection {
  try {
    return check();
  } catch (error) {
    if (error instanceof Rejection) return error;
    throw error;
  }
}
