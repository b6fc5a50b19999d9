export { applicationFor, createApplication, procedures } from './application.ts';

export { type DeadLetter, LocalNode, type LocalNodeOptions, type Wire } from './local-node.ts';
export { createSctpNode, type SctpNode } from './sctp-node.ts';
