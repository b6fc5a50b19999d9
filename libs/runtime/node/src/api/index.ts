export { localBackend } from './local-backend.ts';
export { reloadOnHangUp, serveCells, servedBy } from './reload.ts';
