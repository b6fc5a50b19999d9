import type { Definition } from '@xnplane/engine';
import { handoverHost } from './handover.ts';

export const mobilityHost: readonly Definition[] = [...handoverHost];
