import { Rejection } from '@xnplane/engine';
import type { Cause, CauseRadioNetworkLayer } from '@xnplane/xnap';

export const radio = (radioNetwork: CauseRadioNetworkLayer): Cause => ({ radioNetwork });

export const UNSPECIFIED: Cause = radio('unspecified');
export const HOST_LATE: Cause = { misc: 'control-processing-overload' };
export const NOT_NOW: Cause = { protocol: 'message-not-compatible-with-receiver-state' };
export const MEANINGLESS: Cause = { protocol: 'semantic-error' };

/** Runs checks that were written for a command where there is none to reject. They must not have written anything. */
export function attempt<Value>(check: () => Value): Value | Rejection {
  try {
    return check();
  } catch (error) {
    if (error instanceof Rejection) return error;
    throw error;
  }
}

export function demand(holds: unknown, reason: string, code: Rejection['code'] = 'invalid'): asserts holds {
  if (!holds) throw new Rejection(code, reason);
}
