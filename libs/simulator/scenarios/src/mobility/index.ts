import type { Scenario } from '../scenario.ts';
import { candidateScenarios } from './candidates.ts';
import { handoverScenarios } from './handovers.ts';
import { retrievalScenarios } from './retrievals.ts';

export const mobilityScenarios: readonly Scenario[] = [
  ...handoverScenarios,
  ...candidateScenarios,
  ...retrievalScenarios,
];
