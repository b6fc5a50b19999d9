import { address, listOf, milliseconds, section, whole } from './fields.ts';

const sharedAssociation = section({
  address: address.describe("The peer's address."),
  interfaceInstances: listOf(whole(0, 255), 1, 256).describe(
    'The instances that this node sets up when it has dialled.',
  ),
});

/** The top-level keys of the global procedures. */
export const globalKeys = {
  ranSharing: listOf(sharedAssociation, 0, 4096)
    .default([])
    .describe('The peers whose association carries several interface instances.'),
  recentHandoversMs: milliseconds
    .default(60_000)
    .describe("How long after its end a handover is still matched to a neighbour's report."),
  setupAfterRemovalMs: milliseconds
    .default(3_600_000)
    .describe(
      'How long after Xn Removal the node starts no Xn Setup with that peer, unless `restoreInterface` asks for it.',
    ),
  ueRetentionMs: whole(0, 3_600_000)
    .default(10_000)
    .describe(
      'How long UE associations outlive the last TNL association with their neighbour or AMF, to carry on when it sets up again. With 0 they end at once.',
    ),
  maxHandoverTriggerChange: whole(0, 20)
    .default(12)
    .describe('The greatest change of a handover trigger that the simulated host accepts, in steps of 0.5 dB.'),
};
