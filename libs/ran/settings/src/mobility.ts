import { flag, listOf, milliseconds, section, whole } from './fields.ts';
import { slice } from './radio.ts';

/** The top-level keys of the mobility procedures. */
export const mobilityKeys = {
  mobility: section({
    emergencyArpLevels: listOf(whole(0, 15), 0, 16)
      .default([])
      .describe(
        'A UE with a flow of one of these ARP priority levels is free of its Mobility Restriction List (8.2.1.2).',
      ),
    wabSlices: listOf(slice, 0, 1024)
      .default([])
      .describe('The slices of WAB backhaul. A UE that has one is refused whole by a cell that lacks it (8.2.1.3).'),
    pduSetHandling: flag.default(false).describe('Whether the user plane handles PDU Sets.'),
    maxCandidates: whole(1, 8).default(8).describe('The most cells that one source may prepare here for one UE.'),
    candidateMs: milliseconds
      .default(600_000)
      .describe('How long a target keeps a candidate that the source neither uses nor renews.'),
    lateSuccessMs: milliseconds
      .default(1000)
      .describe(
        'How long a source still takes HANDOVER SUCCESS for a candidate that the target has cancelled (8.2.8.2).',
      ),
    statusMs: milliseconds
      .default(1000)
      .describe('How long a node whose UE has arrived waits for SN STATUS TRANSFER before it releases the other node.'),
    relaySmallData: flag
      .default(true)
      .describe('Whether this node relays small data for a UE whose context stays at its old node (8.2.13).'),
    smallDataMs: milliseconds.default(10_000).describe('The longest small data session without relocation.'),
    simulatedFlowBitRate: whole(0, 4_000_000_000_000)
      .default(1_000_000_000)
      .describe('The highest bit rate that the simulated host guarantees to one flow.'),
  })
    .prefault({})
    .describe('The [mobility procedures](mobility.md).'),
};
