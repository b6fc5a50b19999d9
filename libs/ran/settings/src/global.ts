import { address, listOf, milliseconds, section, whole } from './fields.ts';

/** The top-level keys of the global procedures. */
export const globalKeys = {
  /** The peers whose association carries several interface instances, and the ones that we set up on it. */
  ranSharing: listOf(section({ address, interfaceInstances: listOf(whole(0, 255), 1, 256) }), 0, 4096).default([]),
  /** How long after its end a handover is still matched to a neighbour's report. */
  recentHandoversMs: milliseconds.default(60_000),
  /** How long after Xn Removal we start no Xn Setup with that peer. */
  setupAfterRemovalMs: milliseconds.default(3_600_000),
  /** The greatest change of a handover trigger that the simulated host accepts, in steps of 0.5 dB. */
  maxHandoverTriggerChange: whole(0, 20).default(12),
};
