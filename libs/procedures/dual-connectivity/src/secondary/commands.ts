import { command, type Ref, type Step } from '@xnplane/engine';
import { partitionOfLegs, requireLeg } from '../association/directory.ts';
import type { Address } from '../association/host-contract.ts';
import { requiredChangeInput, requiredModificationInput, requiredReleaseInput } from './host-contract.ts';
import type { SecondaryEvents } from './state.ts';

const legAt = (step: Step, address: Address): Ref<SecondaryEvents> =>
  requireLeg<SecondaryEvents>(step, address, 'secondary').ref;

export const requireSecondaryModification = command({
  name: 'requireSecondaryModification',
  input: requiredModificationInput,
  partition: partitionOfLegs,
  run: (request, step) => step.forward(legAt(step, request), 'requireModification', request),
});

export const requireSecondaryChange = command({
  name: 'requireSecondaryChange',
  input: requiredChangeInput,
  partition: partitionOfLegs,
  run: (request, step) => step.forward(legAt(step, request), 'requireChange', request),
});

/** It ends with UE CONTEXT RELEASE. */
export const requireSecondaryRelease = command({
  name: 'requireSecondaryRelease',
  input: requiredReleaseInput,
  partition: partitionOfLegs,
  run: (request, step) => step.forward(legAt(step, request), 'requireRelease', request),
});
