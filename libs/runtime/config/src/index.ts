export { apiTarget, readEnvironment } from './environment.ts';
export { loadConfig, makeConfig, parseConfig } from './load.ts';
