import type { Definition } from '@xnplane/engine';
import { iabDonorHost } from './iab-donor.ts';
import { secondaryNodeHost } from './secondary-node.ts';

export const dualConnectivityHost: readonly Definition[] = [...secondaryNodeHost, ...iabDonorHost];
