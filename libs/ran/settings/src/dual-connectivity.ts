import { flag, milliseconds, section, whole } from './fields.ts';

/** The top-level keys of the dual-connectivity procedures. */
export const dualConnectivityKeys = {
  dualConnectivity: section({
    /** How many UEs this node serves as their secondary node. */
    secondaryUes: whole(0, 2 ** 31).default(100_000),
    /** The secondary's share of an aggregate bit rate, where a command names none. */
    secondaryAmbrPercent: whole(0, 100).default(50),
    /** The master keeps the DRB ids below this one, and lends out the others. */
    firstSecondaryDrbId: whole(2, 32).default(17),
    /** Whether the target of a handover tries to keep the UE's secondary node. */
    keepSecondaryAtHandover: flag.default(true),
    /** How long the master waits for the PDCP status of a secondary that it has released. */
    statusWaitMs: milliseconds.default(1000),
    /** How long a released secondary waits for UE CONTEXT RELEASE, or a kept one for its new master. */
    releaseGuardMs: milliseconds.default(15_000),
    /** How long a data forwarding tunnel stays allocated. */
    forwardingMs: milliseconds.default(5000),
  }).prefault({}),
};
