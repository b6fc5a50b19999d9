import { command, type Ref, type Step } from '@xnplane/engine';
import { requireUe } from '@xnplane/ran';
import { z } from 'zod';
import { demand } from '../association/causes.ts';
import { type Address, partitionOfLegs, requireLeg } from '../association/directory.ts';
import { addressShape } from '../association/inputs.ts';
import { reconfigurationShape } from '../host-contract.ts';
import { openLeg } from './addition.ts';
import { likeServing } from './change.ts';
import { additionInput, changeInput, modificationInput, releaseInput } from './inputs.ts';
import { liveLegs, type MasterEvents, standingOf } from './state.ts';

const legAt = (step: Step, address: Address): Ref<MasterEvents> => requireLeg(step, address, 'master').ref;

/** 9.1.2.5: maxnoofTargetSNs, beside the one that serves. */
const MAX_LEGS = 9;

/** With `conditional` it prepares a candidate: for addition, or for a change if the UE has a secondary. */
export const addSecondary = command({
  name: 'addSecondary',
  input: additionInput,
  partition: partitionOfLegs,
  run(wish, step) {
    const { ue, neighbour, conditional, prepareOnly } = wish;
    const context = requireUe(step, ue);
    // At the target of a handover, a secondary can be made ready for the UE's arrival.
    const ready =
      context.state === 'connected' ? context.mobility.length === 0 : context.state === 'expected' && prepareOnly;
    demand(ready, `${ue} is not connected, or a handover is under way`, 'wrong-state');
    const legs = liveLegs(step, ue);
    demand(
      !legs.some((leg) => leg.neighbour === neighbour),
      `${neighbour} is a secondary of ${ue} already`,
      'already-exists',
    );
    demand(legs.length < MAX_LEGS, `${ue} has too many candidates`, 'exhausted');
    const settled = legs.filter(({ state }) => standingOf(state) !== 'candidate');
    const serving = settled.find(({ state }) => standingOf(state) === 'serving' && state.name === 'active');
    demand(settled.length === 0 || conditional, `${ue} has a secondary: change it`, 'already-exists');
    demand(settled.length === (serving ? 1 : 0), `another procedure for ${ue} is under way`, 'wrong-state');
    if (serving)
      openLeg(step, { ...likeServing(serving.state.leg, wish, step), trigger: 'change' }, { predecessor: serving.ref });
    else openLeg(step, { ...wish, trigger: 'addition' }, { held: prepareOnly });
  },
});

export const modifySecondary = command({
  name: 'modifySecondary',
  input: modificationInput,
  partition: partitionOfLegs,
  run: (wish, step) => step.forward(legAt(step, wish), 'modify', wish),
});

/** After `prepareOnly`, and when the UE has executed a conditional configuration or an LTM cell switch. */
export const completeReconfiguration = command({
  name: 'completeReconfiguration',
  input: z.strictObject({ ...addressShape, ...reconfigurationShape }),
  partition: partitionOfLegs,
  run: (wish, step) => step.forward(legAt(step, wish), 'complete', wish),
});

/** The whole change, to the secondary `neighbour`. It ends when the old one is released. */
export const changeSecondary = command({
  name: 'changeSecondary',
  input: changeInput,
  partition: partitionOfLegs,
  run: (wish, step) => step.forward(legAt(step, { ue: wish.ue }), 'change', wish),
});

/** Also cancels a candidate, or an addition under way. */
export const releaseSecondary = command({
  name: 'releaseSecondary',
  input: releaseInput,
  partition: partitionOfLegs,
  run: ({ ue, neighbour, ...wish }, step) => step.forward(legAt(step, { ue, neighbour }), 'release', wish),
});
