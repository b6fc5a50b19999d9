export type { Generated, Inspected, MessageInfo } from './codec.ts';
export { CodecError, expected, outside, within } from './codec-error.ts';
export { fromHex, toHex } from './hex.ts';
export { propertyTypes, toPlainJson } from './plain-json.ts';
export { type AnyProtocol, Protocol } from './protocol.ts';
export * from './schema.ts';
export * from './values.ts';
