import { SETUP_MACHINE } from '../interface/release.ts';

export const RESET_REQUESTER = 'reset-requester';
export const RESET_RESPONDER = 'reset-responder';

/** The machines that a full Reset leaves running. 8.4.4.4: it aborts no other Reset, so two that cross are both answered. */
export const SPARED_BY_RESET = [SETUP_MACHINE, RESET_REQUESTER, RESET_RESPONDER];
