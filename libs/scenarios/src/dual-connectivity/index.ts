import type { Scenario } from '../scenario.ts';

export const dualConnectivityScenarios: readonly Scenario[] = [];
