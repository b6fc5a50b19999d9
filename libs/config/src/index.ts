export * from './environment.ts';
export { ConfigError, loadConfig, makeConfig, parseConfig } from './load.ts';
export {
  type CellConfig,
  cell as cellSchema,
  node as nodeSchema,
  radioProblems,
  trackingAreas as trackingAreasSchema,
} from './radio.ts';
export type { Config, ConfigInput } from './schema.ts';
