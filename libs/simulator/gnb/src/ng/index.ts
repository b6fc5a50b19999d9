import { reportArrival } from '@xnplane/mobility';
import { describeNgHandover, describePathSwitch, ranStatusOverdue } from '@xnplane/ng';
import type { InitialUEMessage } from '@xnplane/ngap';
import { ues } from '@xnplane/ran';
import { forwardingOffers } from '../mobility/bearers.ts';
import { handoverPreparationInformation } from '../mobility/rrc-containers.ts';
import { decider, listener, type Reaction } from '../reactions.ts';

/** A 5GMM Service Request with a made-up 5G-S-TMSI (TS 24.501 8.2.16). */
export const sampleInitialUeMessage: Partial<InitialUEMessage> = {
  nasPDU: Uint8Array.of(0x7e, 0, 0x4c, 0x10, 0, 7, 0xf4, 0, 0x40, 0, 0, 0, 1),
  rrcEstablishmentCause: 'mo-Data',
};

export const ngHost: readonly Reaction[] = [
  decider(describeNgHandover, ({ ue, rat }, step) => ({
    rrcContext: handoverPreparationInformation(rat),
    forwarding: forwardingOffers(step.get(ues, ue)?.sessions ?? []),
    // All simulated user planes are on loopback.
    directForwarding: true,
  })),
  decider(describePathSwitch, () => ({})),
  // The status stands for the UE's arrival. Where the AMF relays none, the time that has passed does.
  listener(ranStatusOverdue, ({ ue }, step) => step.command(reportArrival, { ue })),
];

export * from './proposal-samples.ts';
