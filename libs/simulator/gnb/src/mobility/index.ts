import type { Reaction } from '../reactions.ts';
import { handoverHost } from './handover.ts';
import { retrievalHost } from './retrieval.ts';

export const mobilityHost: readonly Reaction[] = [...handoverHost, ...retrievalHost];
