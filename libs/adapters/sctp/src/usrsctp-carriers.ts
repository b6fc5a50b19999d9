/**
 * The system's sockets that carry usrsctp's packets: UDP for each family, or raw IPv6. usrsctp binds them to the wildcard
 * address and hands them no IP header, so the system would choose each packet's source address, and leave its DSCP 0.
 * usrsctp has no call to change that, so the sockets are found among the process's descriptors. On raw IPv4 usrsctp
 * writes the header itself.
 */
import { existsSync, readdirSync } from 'node:fs';
import { FAMILIES, type Family, isWildcard, ownAddressesIn } from './addresses.ts';
import { check } from './libc.ts';
import * as c from './structs.ts';
import {
  bindTo,
  domainOf,
  getOption,
  IPPROTO_IP,
  IPPROTO_IPV6,
  localAddressOf,
  markSocket,
  SOCK_CLOEXEC,
  SOCK_DGRAM,
  setOption,
  system,
} from './system-sockets.ts';

const DESCRIPTORS = '/proc/self/fd';
const SOCK_RAW = 3;
const SO_REUSEADDR = 2;
const SO_TYPE = 3;
const SO_RCVTIMEO = 20;
const SO_PROTOCOL = 38;
const SO_DOMAIN = 39;
const IP_PKTINFO = 8;
const IPV6_V6ONLY = 26;
const IPV6_RECVPKTINFO = 49;
const F_DUPFD_CLOEXEC = 1030;
const SHUT_RD = 0;
const WILDCARD: Readonly<Record<Family, string>> = { 4: '0.0.0.0', 6: '::' };

export class Carriers {
  private readonly udpPort: number;
  private readonly descriptors = new Map<Family, number>();
  private dscp = 0;

  /** With `udpPort` 0 it looks for the raw socket. Off Linux it finds none, and changes nothing. */
  constructor(udpPort: number) {
    this.udpPort = udpPort;
    if (process.platform !== 'linux' || !existsSync(DESCRIPTORS)) return;
    for (const fd of readdirSync(DESCRIPTORS).map(Number)) {
      const option = (name: number): number | undefined => getOption(fd, c.SOL_SOCKET, name)?.readInt32LE();
      const family = FAMILIES.find((one) => domainOf(one) === option(SO_DOMAIN));
      if (family === undefined) continue;
      const carries =
        udpPort === 0
          ? family === 6 && option(SO_TYPE) === SOCK_RAW && option(SO_PROTOCOL) === c.IPPROTO_SCTP
          : option(SO_TYPE) === SOCK_DGRAM && localAddressOf(fd).port === udpPort;
      if (carries) this.descriptors.set(family, fd);
    }
  }

  /** Whether usrsctp's own IP header is dropped in this family. */
  carries(family: Family): boolean {
    return this.udpPort !== 0 || family === 6;
  }

  reaches(family: Family): boolean {
    return this.descriptors.has(family);
  }

  /** Whether the system chooses the source address in this family. */
  isUnbound(family: Family): boolean {
    const fd = this.descriptors.get(family);
    return this.carries(family) && (fd === undefined || isWildcard(localAddressOf(fd).address));
  }

  /** `addresses` are those of all the process's endpoints. One socket serves them, so it can be bound only to a sole one. */
  serve(addresses: readonly string[]): void {
    for (const [family, fd] of this.descriptors) {
      const [first, second] = ownAddressesIn(family, addresses);
      const wanted = second === undefined ? first : WILDCARD[family];
      // A link-local address cannot be bound without its interface.
      if (wanted === undefined || wanted.startsWith('fe80:') || wanted === localAddressOf(fd).address) continue;
      if (this.udpPort === 0) check(bindTo(fd, wanted, 0), `send from ${wanted}`);
      else this.replace(fd, family, wanted);
    }
  }

  mark(dscp: number): void {
    this.dscp = dscp;
    for (const [family, fd] of this.descriptors) markSocket(fd, family, dscp);
  }

  /** A UDP socket cannot be bound twice, so a new one with the same options takes over its descriptor. */
  private replace(fd: number, family: Family, address: string): void {
    const { socket, fcntl, dup3, shutdown, close } = system();
    const doing = `use UDP port ${this.udpPort} on ${address}`;
    const fresh = check(socket(domainOf(family), SOCK_DGRAM | SOCK_CLOEXEC, 0), doing);
    const old: number = fcntl(fd, F_DUPFD_CLOEXEC, 0);
    try {
      if (family === 4) setOption(fresh, IPPROTO_IP, IP_PKTINFO, c.ON);
      else for (const name of [IPV6_V6ONLY, IPV6_RECVPKTINFO]) setOption(fresh, IPPROTO_IPV6, name, c.ON);
      setOption(fresh, c.SOL_SOCKET, SO_RCVTIMEO, getOption(fd, c.SOL_SOCKET, SO_RCVTIMEO, 16) ?? Buffer.alloc(16));
      // Linux reports twice the size that was set.
      for (const name of [c.SO_RCVBUF, c.SO_SNDBUF])
        setOption(fresh, c.SOL_SOCKET, name, c.words((getOption(fd, c.SOL_SOCKET, name)?.readInt32LE() ?? 0) / 2));
      markSocket(fresh, family, this.dscp);
      // The two sockets share the port for a moment. Afterwards no other may.
      for (const one of [fd, fresh]) setOption(one, c.SOL_SOCKET, SO_REUSEADDR, c.ON);
      check(bindTo(fresh, address, this.udpPort), doing);
      check(dup3(fresh, fd, SOCK_CLOEXEC), doing);
      // This wakes usrsctp's thread, which waits on the old socket.
      shutdown(old, SHUT_RD);
    } finally {
      setOption(fd, c.SOL_SOCKET, SO_REUSEADDR, c.OFF);
      close(old);
      close(fresh);
    }
  }
}
