/** XnAP and NGAP have messages of the same name, so within the engine an NGAP message is `ngap:Name`. */
import { type AnyProtocol, CodecError, type Inspected, type MessageInfo } from '@xnplane/aper';
import type { InboundMessages, ProtocolName } from '@xnplane/engine';
import { ngap, type Messages as PlainNgapMessages } from '@xnplane/ngap';
import { type Messages, xnap } from '@xnplane/xnap';

export type NgapMessages = { [Name in keyof PlainNgapMessages as `ngap:${Name}`]: PlainNgapMessages[Name] };
export interface AnyMessages extends Messages, NgapMessages {}
export type AnyMessageName = keyof AnyMessages;

const PREFIX = 'ngap:';

export const CODECS: Readonly<Record<ProtocolName, AnyProtocol>> = { xnap: xnap.untyped, ngap: ngap.untyped };

export function protocolOf(type: AnyMessageName): ProtocolName {
  return type.startsWith(PREFIX) ? 'ngap' : 'xnap';
}

/** The name that the message has in its protocol's schema. */
export function plainName(type: AnyMessageName): string {
  return type.startsWith(PREFIX) ? type.slice(PREFIX.length) : type;
}

export function qualified(protocol: ProtocolName, name: string): AnyMessageName {
  return (protocol === 'ngap' ? PREFIX + name : name) as AnyMessageName;
}

export function infoOf(type: AnyMessageName): MessageInfo {
  return CODECS[protocolOf(type)].message(plainName(type)) as MessageInfo;
}

export function isErrorIndication(type: AnyMessageName): boolean {
  return plainName(type) === 'ErrorIndication';
}

/** Absent on a transfer syntax error. An IE whose value does not decode is none: it is not comprehended (10.3.4). */
export function inspect(protocol: ProtocolName, bytes: Uint8Array): Inspected<InboundMessages> | undefined {
  try {
    const inspected = CODECS[protocol].inspectTolerantly(bytes);
    const { pdu } = inspected;
    const asItIs = protocol === 'xnap' || pdu.type === 'Unknown';
    return (
      asItIs ? inspected : { ...inspected, pdu: { ...pdu, type: PREFIX + pdu.type } }
    ) as Inspected<InboundMessages>;
  } catch (error) {
    if (error instanceof CodecError) return undefined;
    throw error;
  }
}
