import { constants } from 'node:os';
import { getSystemErrorMap } from 'node:util';
import koffi from 'koffi';
import { SctpError, type SendResult } from './socket.ts';
import { DARWIN } from './structs.ts';

export const ERRNO = constants.errno;

let library: ReturnType<typeof koffi.load> | undefined;

export function libc(): ReturnType<typeof koffi.load> {
  library ??= koffi.load(DARWIN ? 'libSystem.dylib' : 'libc.so.6');
  return library;
}

/** Throws with the system's own words if a call failed. */
export function check(result: number, doing: string): number {
  if (result >= 0) return result;
  const errno = koffi.errno();
  throw new SctpError(`cannot ${doing}: ${getSystemErrorMap().get(-errno)?.[1] ?? `error ${errno}`}`);
}

export function wouldBlock(): boolean {
  const errno = koffi.errno();
  return errno === ERRNO.EAGAIN || errno === ERRNO.EINTR;
}

export function sendResult(result: number): SendResult {
  if (result >= 0) return 'sent';
  if (wouldBlock()) return 'full';
  return koffi.errno() === ERRNO.EMSGSIZE ? 'too-large' : 'closed';
}

/** Whether this process may open such a socket. */
export function canOpen(family: number, type: number, protocol: number): boolean {
  const fd = libc().func('int socket(int, int, int)')(family, type, protocol);
  if (fd >= 0) libc().func('int close(int)')(fd);
  return fd >= 0;
}
