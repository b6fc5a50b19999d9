/** The causes that every family gives. They are the same in XnAP and NGAP. */

/** The host did not answer in time. */
export const HOST_LATE = { misc: 'control-processing-overload' } as const;
export const WRONG_STATE = { protocol: 'message-not-compatible-with-receiver-state' } as const;
export const SEMANTIC_ERROR = { protocol: 'semantic-error' } as const;
