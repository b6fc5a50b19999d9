import { flag, milliseconds, section, whole } from './fields.ts';

/** The top-level keys of the dual-connectivity procedures. */
export const dualConnectivityKeys = {
  dualConnectivity: section({
    secondaryUes: whole(0, 2 ** 31)
      .default(100_000)
      .describe('How many UEs and mobile IAB-MTs this node serves as their secondary node.'),
    secondaryAmbrPercent: whole(0, 100)
      .default(50)
      .describe("The secondary's share of the UE-AMBR and of a split session's AMBR, where a command names none."),
    firstSecondaryDrbId: whole(2, 32)
      .default(17)
      .describe('The master keeps the DRB ids below this one, and lends out the others.'),
    keepSecondaryAtHandover: flag
      .default(true)
      .describe("Whether the target of a handover tries to keep the UE's secondary node."),
    askBeforeConfirm: flag
      .default(false)
      .describe(
        'Whether a master asks its host about a change or a release that the secondary requires. The host must then answer `admitRequiredChange`, `confirmRequiredChange` and `confirmRequiredRelease`.',
      ),
    statusWaitMs: milliseconds
      .default(1000)
      .describe('How long the master, and a handover, wait for the PDCP status of a released secondary.'),
    releaseGuardMs: milliseconds
      .default(15_000)
      .describe('How long a released secondary waits for UE CONTEXT RELEASE, or a kept one for its new master.'),
    forwardingMs: milliseconds.default(5000).describe('How long a data forwarding tunnel stays allocated.'),
  })
    .prefault({})
    .describe('The [dual-connectivity procedures](dual-connectivity.md).'),
};
