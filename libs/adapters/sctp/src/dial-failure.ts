/** Why a dial has failed. The names are public: logs and the host API show them. */
export type DialCause =
  | 'no-answer'
  | 'refused'
  | 'aborted'
  | 'name-not-found'
  | 'name-lookup-failed'
  | 'no-route'
  | 'wrong-source'
  | 'cannot-dial';

export interface DialFailure {
  readonly cause: DialCause;
  /** The same for an operator, with what to look at. */
  readonly detail: string;
}

export const NO_ANSWER: DialFailure = { cause: 'no-answer', detail: 'no answer to SCTP INIT' };
export const REFUSED: DialFailure = { cause: 'refused', detail: 'SCTP INIT was refused: nothing listens on that port' };
export const ABORTED: DialFailure = {
  cause: 'aborted',
  detail: 'the peer ended the association at once: it may not accept our address',
};
export const CANNOT_DIAL: DialFailure = {
  cause: 'cannot-dial',
  detail: 'the SCTP stack does not start the association: another entry may have the same address and port',
};
