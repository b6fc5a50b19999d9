import { internalMessage, type Ref, Rejection } from '@xnplane/engine';
import { type LegStatus, ues } from '@xnplane/ran';
import type { DualConnectivity } from './host-contract.ts';
import type { LegState } from './leg.ts';

export const legInspected = internalMessage<{ readonly ref: Ref; readonly standing: LegStatus | undefined }>(
  'dc-leg-inspected',
  ({ ref, standing }, step) => {
    const instance = step.instance(ref);
    if (!instance) throw new Rejection('not-found', 'the association has ended');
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
