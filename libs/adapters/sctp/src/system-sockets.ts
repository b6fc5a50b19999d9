/** Calls on the system's own sockets, by their descriptors. The constants are Linux's. */
import { type Family, familyOf } from './addresses.ts';
import { check, libc } from './libc.ts';
import * as c from './structs.ts';

export const SOCK_DGRAM = 2;
export const SOCK_CLOEXEC = 0o2000000;
export const IPPROTO_IP = 0;
export const IPPROTO_IPV6 = 41;
const IP_TOS = 1;
const IPV6_TCLASS = 67;

function declare() {
  const library = libc();
  return {
    socket: library.func('int socket(int, int, int)'),
    bind: library.func('int bind(int, void *, uint32_t)'),
    connect: library.func('int connect(int, void *, uint32_t)'),
    getsockname: library.func('int getsockname(int, void *, void *)'),
    getsockopt: library.func('int getsockopt(int, int, int, void *, void *)'),
    setsockopt: library.func('int setsockopt(int, int, int, void *, uint32_t)'),
    fcntl: library.func('int fcntl(int, int, int)'),
    dup3: library.func('int dup3(int, int, int)'),
    shutdown: library.func('int shutdown(int, int)'),
    close: library.func('int close(int)'),
  };
}

let declared: ReturnType<typeof declare> | undefined;

export function system(): ReturnType<typeof declare> {
  declared ??= declare();
  return declared;
}

export function domainOf(family: Family): number {
  return family === 4 ? c.AF_INET : c.AF_INET6;
}

export function setOption(fd: number, level: number, name: number, value: Buffer): number {
  return system().setsockopt(fd, level, name, value, value.length);
}

export function getOption(fd: number, level: number, name: number, length = 4): Buffer | undefined {
  const value = Buffer.alloc(length);
  return system().getsockopt(fd, level, name, value, c.words(length)) < 0 ? undefined : value;
}

export function bindTo(fd: number, address: string, port: number): number {
  const packed = c.packAddresses([{ address, port }]);
  return system().bind(fd, packed, packed.length);
}

export function localAddressOf(fd: number): ReturnType<typeof c.unpackAddress> {
  const packed = Buffer.alloc(c.SOCKADDR_STORAGE);
  system().getsockname(fd, packed, c.words(packed.length));
  return c.unpackAddress(packed);
}

/** The DSCP is the upper six bits of the IPv4 TOS byte, and of the IPv6 traffic class (RFC 2474). */
export function markSocket(fd: number, family: Family, dscp: number): void {
  const [level, name] = family === 4 ? [IPPROTO_IP, IP_TOS] : [IPPROTO_IPV6, IPV6_TCLASS];
  check(setOption(fd, level, name, c.words(dscp << 2)), `set DSCP ${dscp}`);
}

/**
 * The source address that the system gives a packet to `destination` from a socket bound to `from`, or nothing if it has
 * no route. Connecting a UDP socket asks the routing table, and sends nothing.
 */
export function routedSource(destination: string, from?: string): string | undefined {
  const { socket, connect, close } = system();
  const fd: number = socket(domainOf(familyOf(destination)), SOCK_DGRAM, 0);
  if (fd < 0) return undefined;
  const packed = c.packAddresses([{ address: destination, port: 9 }]);
  const routed = (from === undefined || bindTo(fd, from, 0) >= 0) && connect(fd, packed, packed.length) >= 0;
  const source = routed ? localAddressOf(fd).address : undefined;
  close(fd);
  return source;
}
