import type { host } from '@xnplane/contracts';
import type { Backend } from './backend.ts';

/** Passes on every PDU, and rejects when the signal fires or the watch breaks. */
export function watchPdus(
  backend: Backend,
  signal: AbortSignal,
  onPdu: (pdu: host.WatchMessagesResponse) => void,
): Promise<never> {
  return new Promise((_, reject) => {
    const stop = backend.watch(({ link, ...pdu }) => onPdu(pdu), reject);
    signal.addEventListener('abort', () => {
      stop();
      reject(signal.reason);
    });
  });
}
