import type { Reaction } from '../reactions.ts';
import { iabDonorHost } from './iab-donor.ts';
import { secondaryNodeHost } from './secondary-node.ts';

export const dualConnectivityHost: readonly Reaction[] = [...secondaryNodeHost, ...iabDonorHost];
