import type { Cause, CauseRadioNetworkLayer } from '@xnplane/xnap';

export const radio = (radioNetwork: CauseRadioNetworkLayer): Cause => ({ radioNetwork });

export const UNSPECIFIED: Cause = radio('unspecified');
