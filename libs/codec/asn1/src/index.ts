export { compile } from './compiler.ts';
export { emitCodec } from './emit-codec.ts';
export { ASN1_LAYOUT, type EmittedProtobuf, emitProtobuf, type FieldType, type ProposedIe } from './emit-protobuf.ts';
export { emitTypes } from './emit-types.ts';
export { formatSchema } from './schema-file.ts';
export { Asn1Error } from './tokens.ts';
