import { type AnyProtocol, CodecError } from '@xnplane/aper';
import type { AnyPdu } from '@xnplane/display';
import type { ProtocolName } from '@xnplane/engine';

export async function loadProtocol(name: ProtocolName): Promise<AnyProtocol> {
  return name === 'ngap' ? (await import('@xnplane/ngap')).ngap.untyped : (await import('@xnplane/xnap')).xnap.untyped;
}

/** The work's result, or the codec's reason for refusing it. */
export function orCodecError<T>(work: () => T): T | CodecError {
  try {
    return work();
  } catch (error) {
    if (error instanceof CodecError) return error;
    throw error;
  }
}

export function inspect(protocol: AnyProtocol, bytes: Uint8Array): AnyPdu | CodecError {
  return orCodecError(() => protocol.inspect(bytes).pdu);
}
