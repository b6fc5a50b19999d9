import { command, internalMessage, partitionOf, type Ref } from '@xnplane/engine';
import { type Standing, ues } from '@xnplane/ran';
import type { UEAggregateMaximumBitRate } from '@xnplane/xnap';
import { z } from 'zod';
import type { Subject } from '../host-contract.ts';
import { demand } from './causes.ts';
import { type Address, partitionOfLegs, requireLeg } from './directory.ts';
import { addressShape } from './inputs.ts';
import type { Leg, LegState } from './leg.ts';

export interface DualConnectivity
  extends Subject,
    Pick<Leg, 'configuration' | 'traces' | 'inactive' | 'changeTargets' | 'scgHistory' | 'scgFailure'> {
  readonly result: 'done';
  readonly standing: Standing | undefined;
  /** At the master: what is left of the UE-AMBR. */
  readonly masterAmbr?: UEAggregateMaximumBitRate | undefined;
}

export const legInspected = internalMessage<{ readonly ref: Ref; readonly standing: Standing | undefined }>(
  'dc-leg-inspected',
  ({ ref, standing }, step) => {
    const instance = step.instance(ref);
    demand(instance, 'the association has ended', 'not-found');
    const { ue, role, configuration, traces, inactive, changeTargets, scgHistory, scgFailure } = (
      instance.state as LegState
    ).leg;
    const whole = role === 'master' ? step.get(ues, ue)?.ambr : undefined;
    const masterAmbr = whole && {
      dlUEAMBR: Math.max(0, whole.dlUEAMBR - configuration.ambr.dlUEAMBR),
      ulUEAMBR: Math.max(0, whole.ulUEAMBR - configuration.ambr.ulUEAMBR),
    };
    const neighbour = instance.neighbour ?? '';
    step.reply<DualConnectivity>({
      result: 'done',
      ue,
      role,
      neighbour,
      standing,
      configuration,
      masterAmbr,
      traces,
      inactive,
      changeTargets,
      scgHistory,
      scgFailure,
    });
  },
  { carriesCommand: true },
);

/** One association's state, at either node, keys included: the host needs them. */
export const getDualConnectivity = command<Address, Address, DualConnectivity>({
  name: 'getDualConnectivity',
  input: z.strictObject(addressShape),
  partition: partitionOfLegs,
  run(address, step) {
    const { ref, standing } = requireLeg(step, address);
    step.post(legInspected, partitionOf(ref), { ref, standing });
  },
});
