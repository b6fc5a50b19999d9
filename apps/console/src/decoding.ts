import { type AnyProtocol, CodecError } from '@xnplane/aper';
import { readHex } from '@xnplane/capture';
import { type AnyPdu, messageTitle, pduTree } from '@xnplane/display';
import { ngap } from '@xnplane/ngap';
import { xnap } from '@xnplane/xnap';
import type { Decoded } from './views.ts';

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

export function decodePasted(text: string, protocolName: string): Decoded[] {
  const findings = readHex(text, (bytes) => 'ies' in inspected(protocolNamed(protocolName), bytes));
  const shown = findings.slice(0, MAX_PASTED_PDUS);
  const results = shown.map((found): Decoded => {
    if (found.kind === 'pdu') return decoded(found.protocol ?? protocolName, found.bytes, MAX_NODES / shown.length);
    return { problem: [found.kind === 'problem' && found.place, found.message].filter(Boolean).join(': ') };
  });
  if (findings.length > shown.length)
    results.push({ problem: `${findings.length - shown.length} more are not shown.` });
  return results.length > 0 ? results : [{ problem: 'There is no hex in that.' }];
}
