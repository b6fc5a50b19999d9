export type { Backend } from './backend.ts';
export { addCodecService } from './codec-service.ts';
export { HostClient } from './host-client.ts';
export { HostApi } from './host-service.ts';
export { LISTED_TABLES } from './listings.ts';
export { localBackend } from './local-backend.ts';
export { reloadOnHangUp, serveCells, servedBy } from './reload.ts';
