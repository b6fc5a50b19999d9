import type koffi from 'koffi';
import { libc } from './libc.ts';
import { packAddresses } from './structs.ts';

const ADD_ADDRESS =
  'void *sctp_add_addr_to_vrf(uint32_t, void *, uint32_t, uint32_t, const char *, void *, void *, uint32_t, int)';

const added = new Set(['127.0.0.1']);

/**
 * Linux takes all of 127.0.0.0/8 as its own, but usrsctp knows only the addresses that an interface lists. This tells it
 * of another. The function is outside usrsctp's API, so a build may hide it. Binding then fails, and names the address.
 */
export function addLoopbackAddress(library: ReturnType<typeof koffi.load>, address: string): void {
  if (process.platform !== 'linux' || !address.startsWith('127.') || added.has(address)) return;
  added.add(address);
  let add: (...args: unknown[]) => unknown;
  try {
    add = library.func(ADD_ADDRESS);
  } catch {
    return;
  }
  const index = libc().func('uint32_t if_nametoindex(const char *)')('lo');
  add(0, null, index, 0, 'lo', null, packAddresses([{ address, port: 0 }]), 0, 0);
}
