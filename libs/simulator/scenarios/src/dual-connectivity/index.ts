import type { Scenario } from '../scenario.ts';
import { changeScenarios } from './changes.ts';
import { lifeCycleScenarios } from './life-cycle.ts';
import { masterChangeScenarios } from './master-changes.ts';
import { raceScenarios } from './races.ts';
import { sharedResourceScenarios } from './shared-resources.ts';

export const dualConnectivityScenarios: readonly Scenario[] = [
  ...lifeCycleScenarios,
  ...changeScenarios,
  ...masterChangeScenarios,
  ...raceScenarios,
  ...sharedResourceScenarios,
];
