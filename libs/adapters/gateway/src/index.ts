export type { PeerTransport, RequestedDial } from './dial-list.ts';
export type { DialStatus } from './dialled-peer.ts';
export { Gateway, type Passing } from './gateway.ts';
export { watchGateway } from './watch.ts';
