import type { Scenario } from '../scenario.ts';
import { setupScenarios } from './setup.ts';

export const globalScenarios: readonly Scenario[] = [...setupScenarios];
