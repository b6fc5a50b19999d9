import { Rejection } from '@xnplane/engine';
import type { Cause, CauseRadioNetworkLayer } from '@xnplane/xnap';

export const radio = (radioNetwork: CauseRadioNetworkLayer): Cause => ({ radioNetwork });

export const UNSPECIFIED: Cause = radio('unspecified');

export function demand(holds: unknown, reason: string, code: Rejection['code'] = 'invalid'): asserts holds {
  if (!holds) throw new Rejection(code, reason);
}
