export { familyOf, isWildcard } from './addresses.ts';
export type { Association, CloseReason } from './association.ts';
export type { DialFailure } from './dial-failure.ts';
export type { Peer } from './dialler.ts';
export { Endpoint, type EndpointOptions } from './endpoint.ts';
export { MAX_MESSAGE, SctpError, type SocketAddress, type Transport } from './socket.ts';
export { bestTransport, freeUdpPort, type OpenStack, openStack } from './stacks.ts';
