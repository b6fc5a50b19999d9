import { command, type Ref, Rejection, type Step } from '@xnplane/engine';
import { requireUe } from '@xnplane/ran';
import { partitionOfLegs, requireLeg } from '../association/directory.ts';
import type { Address } from '../association/host-contract.ts';
import { openLeg } from './addition.ts';
import { likeServing } from './change-targets.ts';
import {
  additionInput,
  changeInput,
  completeReconfigurationInput,
  modificationInput,
  releaseInput,
} from './host-contract.ts';
import { requireUnrestricted } from './restrictions.ts';
import { liveLegs, type MasterEvents, statusOf } from './state.ts';

const legAt = (step: Step, address: Address): Ref<MasterEvents> =>
  requireLeg<MasterEvents>(step, address, 'master').ref;

/** 9.1.2.5: maxnoofTargetSNs, beside the one that serves. */
const MAX_LEGS = 9;

/** With `conditional` it prepares a candidate: for addition, or for a change if the UE has a secondary. */
export const addSecondary = command({
  name: 'addSecondary',
  input: additionInput,
  partition: partitionOfLegs,
  run(request, step) {
    const { ue, neighbour, conditional, prepareOnly } = request;
    const context = requireUe(step, ue);
    // At the target of a handover, a secondary can be made ready for the UE's arrival.
    const ready =
      context.state === 'connected' ? context.mobility.length === 0 : context.state === 'expected' && prepareOnly;
    if (!ready) throw new Rejection('wrong-state', `${ue} is not connected, or a handover is under way`);
    const legs = liveLegs(step, ue);
    if (legs.some((leg) => leg.neighbour === neighbour))
      throw new Rejection('already-exists', `${neighbour} is a secondary of ${ue} already`);
    if (legs.length >= MAX_LEGS) throw new Rejection('exhausted', `${ue} has too many candidates`);
    const settled = legs.filter(({ state }) => statusOf(state) !== 'candidate');
    const serving = settled.find(({ state }) => statusOf(state) === 'serving' && state.name === 'active');
    if (settled.length > 0 && !conditional) throw new Rejection('already-exists', `${ue} has a secondary: change it`);
    if (settled.length !== (serving ? 1 : 0))
      throw new Rejection('wrong-state', `another procedure for ${ue} is under way`);
    requireUnrestricted(step, request);
    if (serving)
      openLeg(
        step,
        { ...likeServing(serving.state.leg, request, step), trigger: 'change' },
        { predecessor: serving.ref },
      );
    else openLeg(step, { ...request, trigger: 'addition' }, { held: prepareOnly });
  },
});

export const modifySecondary = command({
  name: 'modifySecondary',
  input: modificationInput,
  partition: partitionOfLegs,
  run: (request, step) => step.forward(legAt(step, request), 'modify', request),
});

/** After `prepareOnly`, and when the UE has executed a conditional configuration or an LTM cell switch. */
export const completeReconfiguration = command({
  name: 'completeReconfiguration',
  input: completeReconfigurationInput,
  partition: partitionOfLegs,
  run: (request, step) => step.forward(legAt(step, request), 'complete', request),
});

/** The whole change, to the secondary `neighbour`. It ends when the old one is released. */
export const changeSecondary = command({
  name: 'changeSecondary',
  input: changeInput,
  partition: partitionOfLegs,
  run: (request, step) => step.forward(legAt(step, { ue: request.ue }), 'change', request),
});

/** Also cancels a candidate, or an addition under way. */
export const releaseSecondary = command({
  name: 'releaseSecondary',
  input: releaseInput,
  partition: partitionOfLegs,
  run: ({ ue, neighbour, ...request }, step) => step.forward(legAt(step, { ue, neighbour }), 'release', request),
});
