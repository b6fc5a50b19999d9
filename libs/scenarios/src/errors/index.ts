import type { Scenario } from '../scenario.ts';

export const errorScenarios: readonly Scenario[] = [];
