import { type AnyProtocol, CodecError } from '@xnplane/aper';
import { type FoundPdu, readHex } from '@xnplane/capture';
import { type AnyPdu, messageTitle, PROTOCOL_TITLES, ProtocolGuesser, pduTree } from '@xnplane/display';
import { ngap } from '@xnplane/ngap';
import { xnap } from '@xnplane/xnap';
import type { Decoded } from './views.ts';
import { withSplitBytesJoined } from './wrapped-hex.ts';

/** Of one answer, so that neither the node nor the browser stalls on a long list. */
const MAX_NODES = 4000;
const MAX_PASTED_PDUS = 20;

export function protocolNamed(name: string): AnyProtocol {
  return name === 'ngap' ? ngap.untyped : xnap.untyped;
}

export function inspected(protocol: AnyProtocol, bytes: Uint8Array): AnyPdu | CodecError {
  try {
    return protocol.inspect(bytes).pdu;
  } catch (error) {
    if (error instanceof CodecError) return error;
    throw error;
  }
}

/** Keys are masked here, on the server, so that they never reach a browser. */
export function decoded(protocolName: string, bytes: Uint8Array, mostNodes = MAX_NODES): Decoded {
  const protocol = protocolNamed(protocolName);
  const pdu = inspected(protocol, bytes);
  if (pdu instanceof CodecError) return { problem: `${bytes.length} bytes do not decode: ${pdu.message}` };
  const heading = `${messageTitle(pdu.type)} · ${protocolName === 'ngap' ? 'NGAP' : 'XnAP'} · ${bytes.length} bytes`;
  return { heading, tree: pduTree(protocol, pdu, { mostNodes }) };
}

/** Unless `chosen` names a protocol, each PDU is read as the one that it fits. */
export function decodePasted(text: string, chosen: string): Decoded[] {
  const guesser = new ProtocolGuesser({ xnap: xnap.untyped, ngap: ngap.untyped });
  const findings = readHex(withSplitBytesJoined(text, guesser.isPdu), guesser.isPdu);
  const shown = findings.slice(0, MAX_PASTED_PDUS);
  const given = chosen === 'xnap' || chosen === 'ngap' ? chosen : undefined;
  const pasted = ({ protocol, place, bytes }: FoundPdu): Decoded[] => {
    const mostNodes = MAX_NODES / shown.length;
    if (protocol) return [decoded(protocol, bytes, mostNodes)];
    const { name, doubt } = guesser.guess(bytes, given);
    const result = decoded(given ?? name, bytes, mostNodes);
    const remark = given ? name !== given && `looks like ${PROTOCOL_TITLES[name]}` : 'tree' in result && doubt;
    return remark ? [{ problem: `${place}: ${remark}` }, result] : [result];
  };
  const results = shown.flatMap((found): Decoded[] => {
    if (found.kind === 'pdu') return pasted(found);
    return [{ problem: [found.kind === 'problem' && found.place, found.message].filter(Boolean).join(': ') }];
  });
  if (findings.length > shown.length)
    results.push({ problem: `${findings.length - shown.length} more are not shown.` });
  return results.length > 0 ? results : [{ problem: 'There is no hex in that.' }];
}
