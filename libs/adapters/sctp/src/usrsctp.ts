/** usrsctp (`<usrsctp.h>`), on raw sockets or over UDP (RFC 6951). It runs its own threads, and one stack in a process. */
import koffi from 'koffi';
import { check, sendResult, wouldBlock } from './libc.ts';
import { withoutRawSockets } from './raw-sockets.ts';
import {
  type Chunk,
  SctpError,
  SEND_BUFFER,
  type SendResult,
  type Socket,
  type SocketAddress,
  type Stack,
} from './socket.ts';
import * as c from './structs.ts';
import { Carriers } from './usrsctp-carriers.ts';
import { loadUsrsctp } from './usrsctp-library.ts';
import { addLoopbackAddress } from './usrsctp-loopback.ts';
import { Wakeups } from './wakeups.ts';

const OPTION = {
  rtoInfo: 1,
  initMessage: 3,
  noDelay: 4,
  primary: 7,
  peerParameters: 10,
  event: 0x1e,
  receiveInfo: 0x1f,
  remoteUdpPort: 0x24,
};
const MSG_NOTIFICATION = 0x2000;
const SCTP_ASSOC_CHANGE = 1;
const SENDV_SNDINFO = 1;
const BINDX_ADD = 0x8001;
const SPP_DSCP = 0x200;
/** usrsctp's UDP socket has a receive buffer of 128 KiB. A larger window would only overrun it. */
const RECEIVE_BUFFER = 128 * 1024;

const SYSCTLS = {
  no_csum_on_loopback: 0,
  auto_asconf: 0,
  heartbeat_interval_default: c.TIMING.heartbeat,
  assoc_rtx_max_default: c.TIMING.retries,
  path_rtx_max_default: c.TIMING.pathRetries,
  // RFC 7829: move to another path at the first timeout.
  path_pf_threshold: 0,
  // Its default of 512 would stop a sender of small messages long before the send buffer does.
  max_chunks_on_queue: 16384,
};

class Calls {
  readonly library = loadUsrsctp();
  readonly socket = this.library.func('void *usrsctp_socket(int, int, int, void *, void *, uint32_t, void *)');
  readonly setsockopt = this.library.func('int usrsctp_setsockopt(void *, int, int, void *, uint32_t)');
  readonly getsockopt = this.library.func('int usrsctp_getsockopt(void *, int, int, void *, void *)');
  readonly nonBlocking = this.library.func('int usrsctp_set_non_blocking(void *, int)');
  readonly setUpcall = this.library.func('int usrsctp_set_upcall(void *, void *, void *)');
  readonly bindx = this.library.func('int usrsctp_bindx(void *, void *, int, int)');
  readonly listen = this.library.func('int usrsctp_listen(void *, int)');
  readonly connectx = this.library.func('int usrsctp_connectx(void *, void *, int, void *)');
  readonly peeloff = this.library.func('void *usrsctp_peeloff(void *, uint32_t)');
  readonly sendv = this.library.func(
    'long usrsctp_sendv(void *, void *, size_t, void *, int, void *, uint32_t, uint32_t, int)',
  );
  readonly recvv = this.library.func(
    'long usrsctp_recvv(void *, void *, size_t, void *, void *, void *, void *, void *, void *)',
  );
  readonly shutdown = this.library.func('int usrsctp_shutdown(void *, int)');
  readonly close = this.library.func('void usrsctp_close(void *)');
  readonly wakeups = new Wakeups();

  readonly sendInfo = Buffer.allocUnsafeSlow(16).fill(0);
  readonly receiveInfo = Buffer.allocUnsafeSlow(64).fill(0);
  readonly infoLength = c.words(0);
  readonly infoType = c.words(0);
  readonly flags = c.words(0);
}

/** What the sockets of a process have in common. */
interface Shared {
  readonly calls: Calls;
  readonly carriers: Carriers;
  readonly overUdp: boolean;
  /** The addresses of each endpoint's socket. */
  readonly bound: Map<Socket, readonly string[]>;
}

/** With `udpPort` 0 it uses raw sockets. Call it once in a process. */
export function usrsctpStack(udpPort: number): Stack {
  const calls = new Calls();
  const init = (): void => calls.library.func('void usrsctp_init(uint16_t, void *, void *)')(udpPort, null, null);
  // Where it may, usrsctp opens raw sockets even over UDP. It then sees every SCTP packet of the host, and must not
  // abort those of other stacks. Without them it can, and so the peers of a restarted node learn of it at once.
  if (udpPort === 0) init();
  const blackhole = udpPort !== 0 && withoutRawSockets(init) ? 0 : 2;
  for (const [name, value] of Object.entries({ blackhole, ...SYSCTLS }))
    calls.library.func(`int usrsctp_sysctl_set_sctp_${name}(uint32_t)`)(value);
  const carriers = new Carriers(udpPort);
  const shared: Shared = { calls, carriers, overUdp: udpPort !== 0, bound: new Map() };
  return {
    transport: udpPort === 0 ? 'raw' : 'udp',
    leavesSourceToSystem: (family) => carriers.isUnbound(family),
    dscpScope(family) {
      if (!carriers.carries(family)) return 'socket';
      return carriers.reaches(family) ? 'process' : 'none';
    },
    open(ipv6, streams) {
      const handle = calls.socket(ipv6 ? c.AF_INET6 : c.AF_INET, c.SOCK_SEQPACKET, c.IPPROTO_SCTP, null, null, 0, null);
      if (!handle) throw new SctpError('cannot open an SCTP socket');
      const socket = new UserSocket(shared, handle);
      const options: [number, Buffer][] = [
        [OPTION.rtoInfo, c.rtoInfo()],
        [OPTION.initMessage, c.initMessage(streams)],
        [OPTION.event, c.halfWords(0, 0, SCTP_ASSOC_CHANGE, 1)],
      ];
      for (const [name, value] of options) check(socket.set(c.IPPROTO_SCTP, name, value), `set SCTP option ${name}`);
      return socket;
    },
  };
}

class UserSocket implements Socket {
  private readonly calls: Calls;
  private readonly handle: unknown;
  private readonly shared: Shared;
  private callback: (() => void) | undefined;
  private unwatch: (() => void) | undefined;

  constructor(shared: Shared, handle: unknown) {
    const { calls } = shared;
    this.calls = calls;
    this.handle = handle;
    this.shared = shared;
    calls.nonBlocking(handle, 1);
    calls.setUpcall(handle, calls.wakeups.upcall, calls.wakeups.argument);
    this.set(c.SOL_SOCKET, c.SO_SNDBUF, c.words(SEND_BUFFER));
    this.set(c.SOL_SOCKET, c.SO_RCVBUF, c.words(RECEIVE_BUFFER));
    this.set(c.IPPROTO_SCTP, OPTION.noDelay, c.words(1));
    this.set(c.IPPROTO_SCTP, OPTION.receiveInfo, c.words(1));
  }

  set(level: number, name: number, value: Buffer): number {
    return this.calls.setsockopt(this.handle, level, name, value, value.length);
  }

  bind(addresses: readonly SocketAddress[]): void {
    for (const one of addresses) {
      addLoopbackAddress(this.calls.library, one.address);
      check(
        this.calls.bindx(this.handle, c.packAddresses([one]), 1, BINDX_ADD),
        `listen on ${one.address} port ${one.port}`,
      );
    }
    const { bound, carriers } = this.shared;
    bound.set(
      this,
      addresses.map(({ address }) => address),
    );
    carriers.serve([...new Set([...bound.values()].flat())]);
  }

  mark(dscp: number): void {
    const parameters = Buffer.alloc(c.SOCKADDR_STORAGE + 24);
    parameters.writeUInt32LE(SPP_DSCP, c.SOCKADDR_STORAGE + 12);
    parameters.writeUInt8(dscp << 2, c.SOCKADDR_STORAGE + 22);
    check(this.set(c.IPPROTO_SCTP, OPTION.peerParameters, parameters), `set DSCP ${dscp}`);
    this.shared.carriers.mark(dscp);
  }

  listen(): void {
    check(this.calls.listen(this.handle, 1024), 'listen');
  }

  connect(addresses: readonly SocketAddress[], udpPort: number): number | undefined {
    if (this.shared.overUdp) {
      const encapsulation = Buffer.alloc(c.SOCKADDR_STORAGE + 8);
      encapsulation.writeUInt16BE(udpPort, c.SOCKADDR_STORAGE + 4);
      this.set(c.IPPROTO_SCTP, OPTION.remoteUdpPort, encapsulation);
    }
    const id = c.words(0);
    return this.calls.connectx(this.handle, c.packAddresses(addresses), addresses.length, id) < 0
      ? undefined
      : id.readUInt32LE(0);
  }

  peelOff(association: number): Socket | undefined {
    const handle = this.calls.peeloff(this.handle, association);
    return handle ? new UserSocket(this.shared, handle) : undefined;
  }

  primaryAddress(association: number): SocketAddress | undefined {
    const value = Buffer.concat([Buffer.alloc(c.SOCKADDR_STORAGE), c.words(association, 0)]);
    return this.calls.getsockopt(this.handle, c.IPPROTO_SCTP, OPTION.primary, value, c.words(value.length)) < 0
      ? undefined
      : c.unpackAddress(value);
  }

  remoteUdpPort(): number | undefined {
    // Both structures begin with an address and an association's id, so the first answer is the second question.
    const value = Buffer.alloc(c.SOCKADDR_STORAGE + 8);
    const get = (name: number): boolean =>
      this.calls.getsockopt(this.handle, c.IPPROTO_SCTP, name, value, c.words(value.length)) >= 0;
    return this.shared.overUdp && get(OPTION.primary) && get(OPTION.remoteUdpPort)
      ? value.readUInt16BE(c.SOCKADDR_STORAGE + 4)
      : undefined;
  }

  send(bytes: Uint8Array, stream: number, ppid: number): SendResult {
    const { sendInfo, sendv } = this.calls;
    sendInfo.writeUInt16LE(stream, 0);
    sendInfo.writeUInt32BE(ppid, 4);
    return sendResult(sendv(this.handle, bytes, bytes.length, null, 0, sendInfo, sendInfo.length, SENDV_SNDINFO, 0));
  }

  bundle(on: boolean): void {
    this.set(c.IPPROTO_SCTP, OPTION.noDelay, on ? c.OFF : c.ON);
  }

  receive(into: Buffer): Chunk | 'empty' | 'closed' {
    const { recvv, receiveInfo, infoLength, infoType, flags } = this.calls;
    infoLength.writeUInt32LE(receiveInfo.length);
    flags.writeUInt32LE(0);
    koffi.errno(0);
    const length = Number(recvv(this.handle, into, into.length, null, null, receiveInfo, infoLength, infoType, flags));
    if (length <= 0) return length < 0 && wouldBlock() ? 'empty' : 'closed';
    const bits = flags.readUInt32LE(0);
    const complete = (bits & c.MSG_EOR) !== 0;
    return {
      length,
      notification: (bits & MSG_NOTIFICATION) !== 0,
      complete,
      stream: receiveInfo.readUInt16LE(0),
      ppid: receiveInfo.readUInt32BE(8),
    };
  }

  /** Its upcalls come once for each packet, not for as long as data waits, so interest needs no tracking. */
  watch(callback: () => void): void {
    this.callback = callback;
    this.unwatch ??= this.calls.wakeups.watch(this.handle, () => this.callback?.());
  }

  shutDown(): void {
    this.calls.shutdown(this.handle, c.SHUT_WR);
  }

  close(): void {
    this.shared.bound.delete(this);
    this.unwatch?.();
    this.set(c.SOL_SOCKET, c.SO_LINGER, c.words(1, 0));
    this.calls.close(this.handle);
  }
}
