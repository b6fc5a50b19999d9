/** A PDU as a line of plain JSON, which `ctl watch --json` and `decode --format json` print. */
import { type AnyProtocol, CodecError, fromHex } from '@xnplane/aper';
import type { AnyPdu } from '@xnplane/display';

export type PlainLine = Readonly<Record<string, unknown>>;

const MASKED = '(masked)';

/** Nothing for any other text. JER has one key at the top, the kind of the message. */
export function plainLine(text: string): PlainLine | undefined {
  if (/^\s*{\s*"(initiatingMessage|(un)?successfulOutcome)"/.test(text)) return undefined;
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    return undefined;
  }
  const isPlain =
    typeof json === 'object' && json !== null && ('type' in json || ('error' in json && 'protocol' in json));
  return isPlain ? (json as PlainLine) : undefined;
}

export function encodePlain(protocol: AnyProtocol, line: PlainLine): Uint8Array {
  const { type, ies, criticality, kind, procedureCode, bytes } = line;
  if (type === undefined) throw new CodecError('stands for a PDU that did not decode, and does not hold its bytes');
  const name = typeof type === 'string' ? protocol.message(type)?.name : undefined;
  try {
    const pdu =
      type === 'Unknown'
        ? { type, kind, procedureCode, criticality, bytes: fromHex(bytes) }
        : { type, criticality, ies: name && protocol.fromPlainJson(name, ies) };
    // The encoder checks every value.
    return protocol.encode(pdu as AnyPdu);
  } catch (error) {
    if (!(error instanceof CodecError) || !JSON.stringify(line).includes(`"${MASKED}"`)) throw error;
    throw new CodecError('has masked values; print the PDU with --show-secrets');
  }
}
