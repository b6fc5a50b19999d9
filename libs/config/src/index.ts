export { ConfigError, loadConfig, makeConfig, parseConfig } from './load.ts';
export { type CellConfig, cell as cellSchema, radioProblems } from './radio.ts';
export type { Config, ConfigInput } from './schema.ts';
