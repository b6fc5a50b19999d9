/** The C structures of RFC 6458 as bytes, for 64-bit little-endian Linux and macOS. */
import ipaddr from 'ipaddr.js';
import type { SocketAddress } from './socket.ts';

export const DARWIN = process.platform === 'darwin';
export const AF_INET = 2;
export const AF_INET6 = DARWIN ? 30 : 10;
export const SOCK_SEQPACKET = 5;
export const IPPROTO_SCTP = 132;
export const SOL_SOCKET = DARWIN ? 0xffff : 1;
export const SO_SNDBUF = DARWIN ? 0x1001 : 7;
export const SO_RCVBUF = DARWIN ? 0x1002 : 8;
export const SO_LINGER = DARWIN ? 0x80 : 13;
export const MSG_EOR = DARWIN ? 0x8 : 0x80;
export const SHUT_WR = 1;
export const SOCKADDR_STORAGE = 128;

/** Xn runs within one operator's network, so a dead path is noticed far sooner than by the defaults for the Internet. */
export const TIMING = {
  rtoInitial: 500,
  rtoMin: 200,
  rtoMax: 3000,
  heartbeat: 3000,
  pathRetries: 3,
  retries: 6,
  initAttempts: 2,
} as const;

export function words(...values: readonly number[]): Buffer {
  return Buffer.from(Uint32Array.from(values).buffer);
}

export function halfWords(...values: readonly number[]): Buffer {
  return Buffer.from(Uint16Array.from(values).buffer);
}

export function packAddresses(addresses: readonly SocketAddress[]): Buffer {
  return Buffer.concat(
    addresses.map(({ address, port }) => {
      const bytes = ipaddr.parse(address).toByteArray();
      const packed = Buffer.alloc(bytes.length === 4 ? 16 : 28);
      const family = bytes.length === 4 ? AF_INET : AF_INET6;
      packed.set(DARWIN ? [packed.length, family] : [family, 0]);
      packed.writeUInt16BE(port, 2);
      packed.set(bytes, bytes.length === 4 ? 4 : 8);
      return packed;
    }),
  );
}

export function unpackAddress(packed: Buffer): SocketAddress {
  const bytes = packed[DARWIN ? 1 : 0] === AF_INET ? packed.subarray(4, 8) : packed.subarray(8, 24);
  return {
    address: ipaddr.process(ipaddr.fromByteArray([...bytes]).toString()).toString(),
    port: packed.readUInt16BE(2),
  };
}

export const rtoInfo = (): Buffer => words(0, TIMING.rtoInitial, TIMING.rtoMax, TIMING.rtoMin);
export const initMessage = (streams: number): Buffer => halfWords(streams, 1024, TIMING.initAttempts, TIMING.rtoMax);

const ABORT_CHUNK = 6;
const ASSOCIATION_STATES = ['up', 'lost', 'restarted', 'shut-down', 'cannot-start'] as const;

export interface AssociationChange {
  readonly state: (typeof ASSOCIATION_STATES)[number] | undefined;
  readonly streams: number;
  readonly association: number;
  /** The peer's ABORT chunk is attached. */
  readonly withAbort: boolean;
}

/** Reads an `sctp_assoc_change`, the only notification that we ask for. The kernel numbers its states from 0, usrsctp from 1. */
export function associationChange(bytes: Buffer): AssociationChange {
  const first = bytes.readUInt16LE(0) === 0x8001 ? 0 : 1;
  return {
    state: ASSOCIATION_STATES[bytes.readUInt16LE(8) - first],
    streams: bytes.readUInt16LE(12),
    association: bytes.readUInt32LE(16),
    withAbort: bytes.readUInt32LE(4) > 20 && bytes[20] === ABORT_CHUNK,
  };
}

/** The values of an option that is a flag. */
export const [OFF, ON] = [words(0), words(1)];
