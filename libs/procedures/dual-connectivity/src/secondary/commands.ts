import { command, type Ref, type Step } from '@xnplane/engine';
import { type Address, placeOfLegs, requireLeg } from '../association/directory.ts';
import { requiredChangeInput, requiredModificationInput, requiredReleaseInput } from './inputs.ts';
import type { SecondaryEvents } from './state.ts';

const legAt = (step: Step, address: Address): Ref<SecondaryEvents> => requireLeg(step, address, 'secondary').ref;

export const requireSecondaryModification = command({
  name: 'requireSecondaryModification',
  input: requiredModificationInput,
  place: placeOfLegs,
  run: (wish, step) => step.forward(legAt(step, wish), 'requireModification', wish),
});

export const requireSecondaryChange = command({
  name: 'requireSecondaryChange',
  input: requiredChangeInput,
  place: placeOfLegs,
  run: (wish, step) => step.forward(legAt(step, wish), 'requireChange', wish),
});

/** It ends with UE CONTEXT RELEASE. */
export const requireSecondaryRelease = command({
  name: 'requireSecondaryRelease',
  input: requiredReleaseInput,
  place: placeOfLegs,
  run: (wish, step) => step.forward(legAt(step, wish), 'requireRelease', wish),
});
