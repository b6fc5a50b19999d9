export { neighbourOn, openEndpoint } from './association.ts';
export { Calls, splitAtSetup } from './calls.ts';
export type { Traffic } from './neighbour.ts';
export { type Outcome, play } from './play.ts';
export { replayOf, type Sides } from './replay.ts';
export { type Failure, failedStep } from './run.ts';
export { ScenarioFileError } from './scenario/mistake.ts';
export { readScenario } from './scenario/read.ts';
export { type Scenario, type Step, stepTitle } from './scenario/steps.ts';
