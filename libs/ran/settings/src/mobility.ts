import { flag, listOf, milliseconds, section, text, whole } from './fields.ts';

const slice = section({
  sst: whole(0, 255),
  sd: text('six hex digits, such as "000001"', (value) => /^[0-9a-f]{6}$/i.test(value)).optional(),
});

/** The top-level keys of the mobility procedures. */
export const mobilityKeys = {
  mobility: section({
    /** A UE with a flow of one of these ARP priority levels is free of its Mobility Restriction List (8.2.1.2). */
    emergencyArpLevels: listOf(whole(0, 15), 0, 16).default([]),
    /** The slices of WAB backhaul. A UE that has one is refused whole by a cell that lacks it (8.2.1.3). */
    wabSlices: listOf(slice, 0, 1024).default([]),
    /** Whether the user plane handles PDU Sets. */
    pduSetHandling: flag.default(false),
    /** The most cells that one source may prepare here for one UE. */
    maxCandidates: whole(1, 8).default(8),
    /** How long a target keeps a candidate that the source neither uses nor renews. */
    candidateMs: milliseconds.default(600_000),
    /** How long a source still takes HANDOVER SUCCESS for a candidate that the target has cancelled (8.2.8.2). */
    lateSuccessMs: milliseconds.default(1000),
    /** How long a node whose UE has arrived waits for SN STATUS TRANSFER before it releases the other node. */
    statusMs: milliseconds.default(1000),
    /** Whether this node relays small data for a UE whose context stays at its old node (8.2.13). */
    relaySmallData: flag.default(true),
    /** The longest small data session without relocation. */
    smallDataMs: milliseconds.default(10_000),
    /** The highest bit rate that the simulated host guarantees to one flow. */
    simulatedFlowBitRate: whole(0, 4_000_000_000_000).default(1_000_000_000),
  }).prefault({}),
};
