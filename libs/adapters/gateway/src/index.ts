export type { DialStatus } from './dialled-peer.ts';
export { Gateway, type Passing } from './gateway.ts';
export { watchGateway } from './watch.ts';
