export type { Verdict } from './check.ts';
export { CHECKS } from './checks/index.ts';
export { junitXml } from './junit.ts';
export { probe, type Result } from './probe.ts';
export type { ProbeSettings } from './settings.ts';
