export { jsonLine, jsonTree, maskedJson } from './json.ts';
export { PROTOCOL_TITLES, ProtocolGuesser } from './protocol-guesser.ts';
export { isSecret } from './secrets.ts';
export { printable, spell } from './spellings.ts';
export { messageTitle, summarise, ueIds } from './summary.ts';
export { type AnyPdu, pduTree, type TreeNode, treeText } from './tree.ts';
export { typeNames } from './type-names.ts';
