import type { Family } from './addresses.ts';

export interface SocketAddress {
  readonly address: string;
  readonly port: number;
}

export class SctpError extends Error {
  override readonly name = 'SctpError';
}

/** One read: a whole message or notification, or a part of one. */
export interface Chunk {
  readonly length: number;
  readonly notification: boolean;
  readonly complete: boolean;
  readonly stream: number;
  readonly ppid: number;
}

export type SendResult = 'sent' | 'full' | 'too-large' | 'closed';

/** What the kernel's stack and usrsctp have in common: a non-blocking socket of RFC 6458. */
export interface Socket {
  bind(addresses: readonly SocketAddress[]): void;
  listen(): void;
  /** Sets the DSCP of the socket's packets, and of those of the associations that it will have. */
  mark(dscp: number): void;
  /** Starts an association, and gives its id. Gives nothing if it cannot start, or exists already. */
  connect(addresses: readonly SocketAddress[], udpPort: number): number | undefined;
  /** Moves an association to a socket of its own. Gives nothing if it has already ended. */
  peelOff(association: number): Socket | undefined;
  /** The peer's address that the association was set up over. */
  primaryAddress(association: number): SocketAddress | undefined;
  /** Of an association's own socket, under SCTP over UDP: the peer's UDP port. */
  remoteUdpPort?(): number | undefined;
  send(bytes: Uint8Array, stream: number, ppid: number): SendResult;
  /** While it is on, small messages may wait to share a packet (Nagle). The first send after it is off takes them along. */
  bundle(on: boolean): void;
  receive(into: Buffer): Chunk | 'empty' | 'closed';
  /** Calls back whenever reading or writing may have become possible. */
  watch(callback: () => void, interest: Interest): void;
  /** Starts the graceful end: queued data is still delivered. */
  shutDown(): void;
  /** Frees the socket. An association that is still up is aborted. */
  close(): void;
}

export interface Interest {
  readonly readable: boolean;
  readonly writable: boolean;
}

export type Transport = 'kernel' | 'raw' | 'udp';

export interface Stack {
  readonly transport: Transport;
  /** A one-to-many socket that reports association changes. */
  open(ipv6: boolean, streams: number): Socket;
  /** Whether a packet's source address is the routing table's choice, which need not be one that its socket is bound to. */
  leavesSourceToSystem(family: Family): boolean;
  /** What one DSCP applies to. */
  dscpScope(family: Family): 'socket' | 'process' | 'none';
}

export const MAX_MESSAGE = 4 * 1024 * 1024;
/** A message must fit in the send buffer whole. */
export const SEND_BUFFER = MAX_MESSAGE + 512 * 1024;
