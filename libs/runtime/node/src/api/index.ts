export { peersChanged } from '../peers/host-contract.ts';
export { peerStatuses } from '../peers/status.ts';
export { readLists } from '../peers/stored-lists.ts';
export { logFileWarnings } from './file-warnings.ts';
export { localBackend } from './local-backend.ts';
export { FILE_PARTS, type FilePart, reloadOnHangUp, takeFilePart } from './reload.ts';
export { nodeInMemory, type WholeNode } from './whole-node.ts';
