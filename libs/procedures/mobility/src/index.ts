import type { Definition } from '@xnplane/engine';
import { handoverDefinitions } from './handover/index.ts';

export * from './handover/index.ts';

export const mobilityDefinitions: readonly Definition[] = [...handoverDefinitions];
