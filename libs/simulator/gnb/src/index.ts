import { dualConnectivityHost } from './dual-connectivity/index.ts';
import { globalHost } from './global/index.ts';
import { mobilityHost } from './mobility/index.ts';
import { ngHost } from './ng/index.ts';
import type { Reaction } from './reactions.ts';

export * from './ng/index.ts';
export * from './reactions.ts';
export * from './sample-config.ts';
export * from './sample-ue.ts';

/** Stands in for a gNB-CU. It runs inside the procedures' steps, so its decisions are committed with them. */
export const simulatedHost: readonly Reaction[] = [...mobilityHost, ...dualConnectivityHost, ...globalHost, ...ngHost];
