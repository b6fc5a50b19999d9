import type { Definition } from '@xnplane/engine';

export const dualConnectivityHost: readonly Definition[] = [];
