import { StepFailure } from '../failure.ts';
import { Memory, Neighbourhood } from '../memory.ts';
import { compose } from '../messages/compose.ts';
import { smallest } from '../messages/smallest.ts';
import { everyStep, ROUND, type Scenario } from './steps.ts';

const ANYONE = { identity: { plmn: 0x00f110, gnbId: 1, tac: 1, amfRegion: 1, amfSet: 1, amfPointer: 0 } };

/** Builds each message once, with stand-ins for what the node will say. Gives the mistakes, each led by its line. */
export function rehearse(scenario: Scenario): string[] {
  const memory = new Memory(new Neighbourhood(ANYONE));
  memory.variables.set(ROUND, { value: 1, secret: false });
  return everyStep(scenario.steps).flatMap((step) => {
    if (step.kind === 'expect')
      for (const { name, place } of step.options.flatMap(({ saves }) => saves))
        memory.variables.set(name, { value: smallest(place, memory.neighbourhood), secret: false });
    if (step.kind !== 'send') return [];
    try {
      compose(step, memory);
      return [];
    } catch (error) {
      if (!(error instanceof StepFailure)) throw error;
      // A stand-in may be out of a range that the node's own value is in.
      const varies = step.entries.some(({ term }) => term.kind === 'variable');
      return varies && /is outside/.test(error.message) ? [] : [`${step.at.replace('line ', '')}: ${error.message}.`];
    }
  });
}
