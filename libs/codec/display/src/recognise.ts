/** XnAP and NGAP share their framing, so a PDU of one often decodes as a message of the other with unknown IEs. */
import { type AnyProtocol, CodecError, CRITICALITIES, MESSAGE_KINDS, resolve } from '@xnplane/aper';

export interface Recognised {
  readonly protocol: AnyProtocol;
  /** Present where the bytes do not settle it: they fit several of the protocols, or none of them well. */
  readonly doubt?: 'several' | 'none';
}

/** Above any count of IEs. */
const EXACT = 2 ** 16;
/** One IE can match by chance. */
const CONVINCING = 2;

/** The protocol that the bytes fit best. Where they fit alike, it is the earliest in the list. */
export function recognise(protocols: readonly [AnyProtocol, ...AnyProtocol[]], bytes: Uint8Array): Recognised {
  const ies = wireIes(bytes);
  const fits = protocols.map((protocol) => fit(protocol, bytes, ies));
  const best = Math.max(...fits);
  const protocol = protocols[fits.indexOf(best)] ?? protocols[0];
  if (best < CONVINCING) return { protocol, doubt: 'none' };
  const rivals = fits.filter((other) => (best === EXACT ? other === EXACT : other >= CONVINCING));
  return rivals.length > 1 ? { protocol, doubt: 'several' } : { protocol };
}

/** `EXACT` for a flawless message. For a damaged or newer one, how many of its IEs belong to it, if half or more do. */
function fit(protocol: AnyProtocol, bytes: Uint8Array, ies: readonly string[]): number {
  const kind = MESSAGE_KINDS[(bytes[0] ?? 0) >> 5];
  const message = kind && protocol.messageByCode(kind, bytes[1] ?? 0);
  if (!message) return 0;
  const own = iesOf(protocol, message.name);
  const known = ies.filter((ie) => own.has(ie)).length;
  if (known * 2 < ies.length && own.size > 0) return 0;
  try {
    if (!protocol.inspect(bytes).irregular) return EXACT;
  } catch (error) {
    if (!(error instanceof CodecError)) throw error;
  }
  return known;
}

const messageIes = new Map<string, ReadonlySet<string>>();

function iesOf({ schema }: AnyProtocol, message: string): ReadonlySet<string> {
  const key = `${schema.protocol} ${message}`;
  let found = messageIes.get(key);
  if (found === undefined) {
    const type = resolve(schema, message);
    const fields = type.kind === 'sequence' ? type.fields.map((field) => resolve(schema, field.type)) : [type];
    const ies = fields.flatMap((field) => (field.kind === 'container' ? field.ies : []));
    found = new Set(ies.map(({ id, criticality }) => `${id} ${criticality}`));
    messageIes.set(key, found);
  }
  return found;
}

/** The id and criticality of the first IEs of a message. They are read without a schema, so a bad value is no obstacle. */
function wireIes(bytes: Uint8Array): string[] {
  const byte = (at: number): number => bytes[at] ?? 0;
  const ies: string[] = [];
  // After the header and its length come the message's extension bit and the count of its IEs (X.691 11.9).
  let at = (byte(3) >> 6 === 2 ? 5 : 4) + 3;
  while (at + 3 < bytes.length && at < 16_384 && ies.length < 64) {
    ies.push(`${(byte(at) << 8) + byte(at + 1)} ${CRITICALITIES[byte(at + 2) >> 6]}`);
    const length = byte(at + 3);
    if (length >= 0xc0) break;
    at += length < 0x80 ? 4 + length : 5 + ((length & 0x3f) << 8) + byte(at + 4);
  }
  return ies;
}
