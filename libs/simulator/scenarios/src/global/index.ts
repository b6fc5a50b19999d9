import type { Scenario } from '../scenario.ts';
import { configurationScenarios } from './configuration.ts';
import { measurementScenarios } from './measurements.ts';
import { reportScenarios } from './reports.ts';
import { resetScenarios } from './reset.ts';
import { setupScenarios } from './setup.ts';

export const globalScenarios: readonly Scenario[] = [
  ...setupScenarios,
  ...configurationScenarios,
  ...resetScenarios,
  ...measurementScenarios,
  ...reportScenarios,
];
