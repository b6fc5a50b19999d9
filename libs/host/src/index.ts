export type { Backend, PeerStatus } from './backend.ts';
export { addCodecService } from './codec-service.ts';
export { STATUS_OF_REJECTION } from './commands.ts';
export { HostClient } from './host-client.ts';
export type { HostListener, HostPort } from './host-port.ts';
export { HostApi } from './host-service.ts';
export { LISTED_TABLES } from './listings.ts';
export { shareOf } from './selection.ts';
export { Version2Port } from './v2/version-2-port.ts';
