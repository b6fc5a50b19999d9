/** Linux's own SCTP (`<linux/sctp.h>`), called through the C library. */
import koffi from 'koffi';
import { canOpen, check, ERRNO, libc, sendResult, wouldBlock } from './libc.ts';
import {
  type Chunk,
  type Interest,
  SEND_BUFFER,
  type SendResult,
  type Socket,
  type SocketAddress,
  type Stack,
} from './socket.ts';
import * as c from './structs.ts';
import { markSocket } from './system-sockets.ts';

const OPTION = {
  rtoInfo: 0,
  associationInfo: 1,
  initMessage: 2,
  noDelay: 3,
  primary: 6,
  peerParameters: 9,
  receiveInfo: 32,
  bind: 100,
  connect: 111,
  peelOff: 122,
  event: 127,
};
const NONBLOCK_CLOEXEC = 0o4000 | 0o2000000;
const SO_SNDBUFFORCE = 32;
const MSG_NOTIFICATION = 0x8000;
const MSG_NOSIGNAL = 0x4000;
const SCTP_ASSOC_CHANGE = 0x8001;
const SCTP_SNDINFO = 2;
const SCTP_EOF = 0x200;

export function kernelHasSctp(): boolean {
  return process.platform === 'linux' && canOpen(c.AF_INET, c.SOCK_SEQPACKET, c.IPPROTO_SCTP);
}

class Calls {
  readonly socket = libc().func('int socket(int, int, int)');
  readonly setsockopt = libc().func('int setsockopt(int, int, int, void *, uint32_t)');
  readonly getsockopt = libc().func('int getsockopt(int, int, int, void *, void *)');
  readonly listen = libc().func('int listen(int, int)');
  readonly sendmsg = libc().func('long sendmsg(int, void *, int)');
  readonly recvmsg = libc().func('long recvmsg(int, void *, int)');
  readonly close = libc().func('int close(int)');

  /** A `msghdr`, then its one `iovec` at 56, then room for one control message at 72. */
  readonly header = Buffer.allocUnsafeSlow(136).fill(0);

  constructor() {
    const base = koffi.address(this.header);
    this.header.writeBigUInt64LE(base + 56n, 16);
    this.header.writeUInt32LE(1, 24);
    this.header.writeBigUInt64LE(base + 72n, 32);
  }

  point(data: Uint8Array, controlLength: number): Buffer {
    // Reading `buffer` moves a small array off V8's heap, so that its address holds.
    this.header.writeBigUInt64LE(koffi.address(data.buffer) + BigInt(data.byteOffset), 56);
    this.header.writeUInt32LE(data.length, 64);
    this.header.writeUInt32LE(controlLength, 40);
    return this.header.fill(0, 72);
  }
}

export function kernelStack(): Stack {
  const calls = new Calls();
  return {
    transport: 'kernel',
    leavesSourceToSystem: () => false,
    dscpScope: () => 'socket',
    open(ipv6, streams) {
      const fd = check(
        calls.socket(ipv6 ? c.AF_INET6 : c.AF_INET, c.SOCK_SEQPACKET | NONBLOCK_CLOEXEC, c.IPPROTO_SCTP),
        'open an SCTP socket',
      );
      const socket = new KernelSocket(calls, fd, ipv6);
      const heartbeat = Buffer.alloc(156);
      heartbeat.writeUInt32LE(c.TIMING.heartbeat, 132);
      heartbeat.writeUInt16LE(c.TIMING.pathRetries, 136);
      heartbeat.writeUInt32LE(1, 146);
      const options: [number, Buffer][] = [
        [OPTION.rtoInfo, c.rtoInfo()],
        [OPTION.associationInfo, c.words(0, c.TIMING.retries, 0, 0, 0)],
        [OPTION.initMessage, c.initMessage(streams)],
        [OPTION.noDelay, c.words(1)],
        [OPTION.receiveInfo, c.words(1)],
        [OPTION.peerParameters, heartbeat],
        [OPTION.event, c.halfWords(0, 0, SCTP_ASSOC_CHANGE, 1)],
      ];
      for (const [name, value] of options) check(socket.set(c.IPPROTO_SCTP, name, value), `set SCTP option ${name}`);
      return socket;
    },
  };
}

class KernelSocket implements Socket {
  private readonly calls: Calls;
  private readonly fd: number;
  private readonly ipv6: boolean;
  private dscp: number | undefined;
  private poll: ReturnType<typeof koffi.node.poll> | undefined;

  constructor(calls: Calls, fd: number, ipv6: boolean) {
    this.calls = calls;
    this.ipv6 = ipv6;
    this.fd = fd;
    // Without CAP_NET_ADMIN, net.core.wmem_max caps the buffer, and so the largest message.
    if (this.set(c.SOL_SOCKET, SO_SNDBUFFORCE, c.words(SEND_BUFFER)) < 0)
      this.set(c.SOL_SOCKET, c.SO_SNDBUF, c.words(SEND_BUFFER));
  }

  set(level: number, name: number, value: Buffer): number {
    return this.calls.setsockopt(this.fd, level, name, value, value.length);
  }

  private get(name: number, value: Buffer): Buffer | undefined {
    return this.calls.getsockopt(this.fd, c.IPPROTO_SCTP, name, value, c.words(value.length)) < 0 ? undefined : value;
  }

  bind(addresses: readonly SocketAddress[]): void {
    for (const one of addresses)
      check(this.set(c.IPPROTO_SCTP, OPTION.bind, c.packAddresses([one])), `listen on ${one.address} port ${one.port}`);
  }

  listen(): void {
    check(this.calls.listen(this.fd, 1024), 'listen');
  }

  /** An IPv6 socket carries IPv4 too. */
  mark(dscp: number): void {
    this.dscp = dscp;
    markSocket(this.fd, 4, dscp);
    if (this.ipv6) markSocket(this.fd, 6, dscp);
  }

  /** A non-blocking connect ends with EINPROGRESS, and only SCTP_SOCKOPT_CONNECTX3 then gives the association's id. */
  connect(addresses: readonly SocketAddress[]): number | undefined {
    const packed = c.packAddresses(addresses);
    // An `sctp_getaddrs_old` of 16 bytes, and behind it the addresses that it points to.
    const request = Buffer.allocUnsafeSlow(16 + packed.length).fill(0);
    request.writeUInt32LE(packed.length, 4);
    request.writeBigUInt64LE(koffi.address(request) + 16n, 8);
    request.set(packed, 16);
    const started = this.get(OPTION.connect, request) !== undefined || koffi.errno() === ERRNO.EINPROGRESS;
    return started ? request.readUInt32LE(0) : undefined;
  }

  peelOff(association: number): Socket | undefined {
    const result = this.get(OPTION.peelOff, c.words(association, 0, NONBLOCK_CLOEXEC));
    const socket = result && new KernelSocket(this.calls, result.readInt32LE(4), this.ipv6);
    // Not every kernel hands the mark down to the new socket.
    if (this.dscp !== undefined) socket?.mark(this.dscp);
    return socket;
  }

  primaryAddress(association: number): SocketAddress | undefined {
    const result = this.get(OPTION.primary, Buffer.concat([c.words(association), Buffer.alloc(c.SOCKADDR_STORAGE)]));
    return result && c.unpackAddress(result.subarray(4));
  }

  send(bytes: Uint8Array, stream: number, ppid: number, flags = 0): SendResult {
    const header = this.calls.point(bytes, 32);
    header.writeUInt32LE(32, 72);
    header.writeUInt32LE(c.IPPROTO_SCTP, 80);
    header.writeUInt32LE(SCTP_SNDINFO, 84);
    header.writeUInt16LE(stream, 88);
    header.writeUInt16LE(flags, 90);
    header.writeUInt32BE(ppid, 92);
    return sendResult(this.calls.sendmsg(this.fd, header, MSG_NOSIGNAL));
  }

  bundle(on: boolean): void {
    this.set(c.IPPROTO_SCTP, OPTION.noDelay, on ? c.OFF : c.ON);
  }

  receive(into: Buffer): Chunk | 'empty' | 'closed' {
    const header = this.calls.point(into, 64);
    const length = Number(this.calls.recvmsg(this.fd, header, 0));
    if (length <= 0) return length < 0 && wouldBlock() ? 'empty' : 'closed';
    const flags = header.readUInt32LE(48);
    const complete = (flags & c.MSG_EOR) !== 0;
    return {
      length,
      notification: (flags & MSG_NOTIFICATION) !== 0,
      complete,
      stream: header.readUInt16LE(88),
      ppid: header.readUInt32BE(96),
    };
  }

  watch(callback: () => void, interest: Interest): void {
    if (!interest.readable && !interest.writable) this.poll?.stop();
    else if (this.poll) this.poll.start(interest, callback);
    else this.poll = koffi.node.poll(this.fd, interest, callback);
  }

  /** The kernel ignores shutdown(2) on a socket that was peeled off. */
  shutDown(): void {
    this.send(this.calls.header.subarray(0, 0), 0, 0, SCTP_EOF);
  }

  close(): void {
    this.poll?.close();
    this.set(c.SOL_SOCKET, c.SO_LINGER, c.words(1, 0));
    this.calls.close(this.fd);
  }
}
