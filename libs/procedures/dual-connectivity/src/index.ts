import type { Definition } from '@xnplane/engine';

export const dualConnectivityDefinitions: readonly Definition[] = [];
