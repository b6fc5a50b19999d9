export type { Cable } from './cable.ts';
export { DistantStore } from './distant-store.ts';
export { FakeClock } from './fake-clock.ts';
export * from './handover-messages.ts';
export { Lab, withXnUp } from './lab.ts';
export type { LabNode, LabNodeOptions, OpenQuestion } from './lab-node.ts';
export type { Peer } from './peer.ts';
export { markNextLinkResync, restart } from './restart.ts';
export { smallestValue } from './smallest-value.ts';
