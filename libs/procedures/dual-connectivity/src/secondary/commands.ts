import { command, type Ref, type Step } from '@xnplane/engine';
import { type Address, partitionOfLegs, requireLeg } from '../association/directory.ts';
import { requiredChangeInput, requiredModificationInput, requiredReleaseInput } from './inputs.ts';
import type { SecondaryEvents } from './state.ts';

const legAt = (step: Step, address: Address): Ref<SecondaryEvents> => requireLeg(step, address, 'secondary').ref;

export const requireSecondaryModification = command({
  name: 'requireSecondaryModification',
  input: requiredModificationInput,
  partition: partitionOfLegs,
  run: (wish, step) => step.forward(legAt(step, wish), 'requireModification', wish),
});

export const requireSecondaryChange = command({
  name: 'requireSecondaryChange',
  input: requiredChangeInput,
  partition: partitionOfLegs,
  run: (wish, step) => step.forward(legAt(step, wish), 'requireChange', wish),
});

/** It ends with UE CONTEXT RELEASE. */
export const requireSecondaryRelease = command({
  name: 'requireSecondaryRelease',
  input: requiredReleaseInput,
  partition: partitionOfLegs,
  run: (wish, step) => step.forward(legAt(step, wish), 'requireRelease', wish),
});
