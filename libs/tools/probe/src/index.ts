export { CHECKS } from './checks/index.ts';
export { courtesyTo } from './courtesies.ts';
export { junitXml } from './junit.ts';
export {
  type Acquaintance,
  additionRequest,
  handoverCancel,
  handoverRequest,
  NOWHERE,
  ownCell,
  pduSession,
  resetRequest,
  servedCells,
  setupRequest,
  statusTransfer,
  supportedSlice,
} from './messages.ts';
export { probe, type Result } from './probe.ts';
export type { Persona, ProbeSettings } from './settings.ts';
export type { Verdict } from './verdict.ts';
