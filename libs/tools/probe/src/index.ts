export { CHECKS } from './checks/index.ts';
export { courtesyTo } from './courtesies.ts';
export { junitXml } from './junit.ts';
export { type Acquaintance, handoverCancel, handoverRequest, setupRequest, statusTransfer } from './messages.ts';
export { probe, type Result } from './probe.ts';
export type { ProbeSettings } from './settings.ts';
export type { Verdict } from './verdict.ts';
