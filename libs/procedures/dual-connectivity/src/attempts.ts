/** The S-node additions that are counted, as the states of the two machines show them. */
import { attemptsOf, type Definition } from '@xnplane/engine';
import { MASTER } from './master/state.ts';
import { secondary } from './secondary/machine.ts';

/** An acknowledge that the master cannot use leads straight to the release, and so is a failure. */
const atMaster = attemptsOf(MASTER, {
  inState: ({ name }) =>
    name === 'describing' || name === 'releasing' || name === 'released'
      ? []
      : [{ stage: 'preparation', kind: 'addition', succeeded: name !== 'adding' }],
});

const atSecondary = attemptsOf(secondary, {
  inState: ({ name }) => [{ stage: 'resource-allocation', kind: 'addition', succeeded: name !== 'admitting' }],
});

export const additionAttempts: readonly Definition[] = [atMaster, atSecondary];
