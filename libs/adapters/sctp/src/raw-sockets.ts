import { canOpen, libc } from './libc.ts';
import { AF_INET, IPPROTO_SCTP } from './structs.ts';

const SOCK_RAW = 3;
const CAPABILITY_VERSION_3 = 0x20080522;
const CAP_NET_RAW = 1 << 13;

export function mayOpenRawSockets(): boolean {
  return canOpen(AF_INET, SOCK_RAW, IPPROTO_SCTP);
}

/** Runs `work` without this thread's CAP_NET_RAW. Says whether raw sockets were really out of its reach. */
export function withoutRawSockets(work: () => void): boolean {
  const header = Uint32Array.of(CAPABILITY_VERSION_3, 0);
  const held = new Uint32Array(6);
  const known = process.platform === 'linux' && libc().func('int capget(void *, void *)')(header, held) === 0;
  const set = (capabilities: Uint32Array): unknown =>
    known && libc().func('int capset(void *, void *)')(header, capabilities);
  set(held.map((word, index) => (index === 0 ? word & ~CAP_NET_RAW : word)));
  try {
    work();
    return !mayOpenRawSockets();
  } finally {
    set(held);
  }
}
