import type { Definition } from '@xnplane/engine';
import { handoverDefinitions } from './handover/index.ts';
import { ltmDefinitions } from './ltm/index.ts';
import { pagingDefinitions } from './paging/index.ts';
import { retrievalDefinitions } from './retrieval/index.ts';

export * from './handover/index.ts';
export * from './ltm/index.ts';
export * from './paging/index.ts';
export * from './retrieval/index.ts';

export const mobilityDefinitions: readonly Definition[] = [
  ...handoverDefinitions,
  ...ltmDefinitions,
  ...retrievalDefinitions,
  ...pagingDefinitions,
];
export * from './ng/index.ts';
