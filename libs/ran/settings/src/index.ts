export { type CellConfig, cell as cellSchema, type NeighbourOfCell, type Problem } from './cells.ts';
export { ConfigError } from './config-error.ts';
export * from './environment.ts';
export { network as networkSchema, withSuggestion } from './fields.ts';
export {
  type ConfiguredCell,
  type NeighbourSettings,
  neighbour as neighbourSchema,
  neighbourList as neighbourListSchema,
} from './neighbours.ts';
export { amf as amfSchema } from './ng.ts';
export { hostsOf, type PeerLists, type PeerSettings, peerListsOf, peerListsSchema, peerName } from './peer-lists.ts';
export type { Profile } from './profile.ts';
export {
  node as nodeSchema,
  radioProblems,
  trackingAreas as trackingAreasSchema,
} from './radio.ts';
export type { Config, ConfigInput } from './schema.ts';
export { configSchema } from './schema.ts';
export { peer as peerSchema } from './xn.ts';
