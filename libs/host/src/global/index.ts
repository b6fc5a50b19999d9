import type { Definition } from '@xnplane/engine';

export const globalHost: readonly Definition[] = [];
