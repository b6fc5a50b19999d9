import { dualConnectivityScenarios } from './dual-connectivity/index.ts';
import { errorScenarios } from './errors/index.ts';
import { globalScenarios } from './global/index.ts';
import { mobilityScenarios } from './mobility/index.ts';
import { ngScenarios } from './ng/ng-scenarios.ts';
import { proposalScenarios } from './proposals/proposal-scenarios.ts';
import type { Scenario } from './scenario.ts';

export { Actor, ScenarioError } from './actor.ts';
export { partiesOf, type Scenario } from './scenario.ts';
export {
  inThisProcess,
  type Launched,
  type Launcher,
  type LaunchHooks,
  loopbackStack,
  perform,
  type StageEvents,
} from './stage.ts';

export const scenarios: readonly Scenario[] = [
  ...mobilityScenarios,
  ...dualConnectivityScenarios,
  ...globalScenarios,
  ...ngScenarios,
  ...proposalScenarios,
  ...errorScenarios,
];
