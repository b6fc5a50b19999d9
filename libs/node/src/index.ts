export { applicationFor, procedures } from './application.ts';
export type { HostListener, HostPort } from './host-port.ts';
export { LocalNode, type LocalNodeOptions, type SetAside, type Wire } from './local-node.ts';
export { createSctpNode, type SctpNode } from './sctp-node.ts';
