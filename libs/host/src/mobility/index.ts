import type { Definition } from '@xnplane/engine';
import { handoverHost } from './handover.ts';
import { retrievalHost } from './retrieval.ts';

export const mobilityHost: readonly Definition[] = [...handoverHost, ...retrievalHost];
