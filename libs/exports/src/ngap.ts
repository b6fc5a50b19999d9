/** `xnplane/ngap`: the codec of NGAP (TS 38.413), as the package offers it. */
import type { PduOf, UnknownPdu } from '@xnplane/aper';
import { ngap } from '@xnplane/ngap';
import type { Messages } from '@xnplane/ngap/types';

export type { BitString, UnknownPdu } from '@xnplane/aper';
export { bitString, bitStringValue, CodecError, hasBit } from '@xnplane/aper';
export type * from '@xnplane/ngap/types';

export type MessageName = keyof Messages;
export type Pdu<Name extends MessageName = MessageName> = PduOf<Messages, Name>;

/** From aligned PER. What a later release adds is kept. Bad input throws a `CodecError`. */
export function decode(bytes: Uint8Array): Pdu | UnknownPdu {
  return ngap.decode(bytes);
}

/** To aligned PER. A value that is missing or out of range throws a `CodecError` with its path. */
export function encode(pdu: Pdu | UnknownPdu): Uint8Array {
  return ngap.encode(pdu);
}

/** To one line of JSON (X.697). */
export function toJer(pdu: Pdu | UnknownPdu): string {
  return ngap.toJer(pdu);
}

/** From JSON (X.697). Bad input throws a `CodecError`. */
export function fromJer(text: string): Pdu | UnknownPdu {
  return ngap.fromJer(text);
}
