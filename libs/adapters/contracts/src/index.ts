export * as bus from '../generated/xnplane/bus/v1/bus.ts';
export * as codec from '../generated/xnplane/codec/v1/codec.ts';
export * as gateway from '../generated/xnplane/gateway/v1/gateway.ts';
export * as host from '../generated/xnplane/host/v1/host.ts';
export { decodeEnvelope, type Enveloped, encodeEnvelope } from './envelope.ts';
export type { Beat, LeaseTable, Mark, Member, MemberStatus, Roster } from './leases.ts';
export { FormatError, pack, packSmall, unpack } from './packing.ts';
