import type { Scenario } from '../scenario.ts';
import { handoverScenarios } from './handovers.ts';

export const mobilityScenarios: readonly Scenario[] = [...handoverScenarios];
