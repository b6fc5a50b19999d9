import { pduLength } from './binary-pdus.ts';
import type { CapturedProtocol } from './findings.ts';

export interface Payload {
  readonly layer: 'ip' | 'sctp' | 'pdu' | 'foreign';
  readonly bytes: Buffer;
  readonly protocol?: CapturedProtocol;
  readonly likely?: CapturedProtocol;
  /** What a foreign payload is, for the note that counts those passed over. */
  readonly name?: string;
  /** It is foreign by custom only, since the link type may be used for anything. */
  readonly isPresumed?: boolean;
}

/** Undefined is other traffic. */
type LinkLayer = (frame: Buffer) => Payload | undefined;

const IP_ETHERTYPES = [0x0800, 0x86dd];
const VLAN_ETHERTYPES = [0x8100, 0x88a8, 0x9100];

const typed =
  (typeAt: number, headerLength: number): LinkLayer =>
  (frame) => {
    if (frame.length < headerLength) return undefined;
    let type = frame.readUInt16BE(typeAt);
    let at = headerLength;
    for (; VLAN_ETHERTYPES.includes(type) && at + 4 <= frame.length; at += 4) type = frame.readUInt16BE(at + 2);
    return IP_ETHERTYPES.includes(type) ? { layer: 'ip', bytes: frame.subarray(at) } : undefined;
  };

const bare =
  (layer: Payload['layer'], headerLength = 0): LinkLayer =>
  (frame) => ({ layer, bytes: frame.subarray(headerLength) });

/** A note names only these, so that it never quotes the file. */
const DISSECTORS: ReadonlyMap<string, string> = new Map([
  ...['E1AP', 'E2AP', 'F1AP', 'S1AP', 'X2AP', 'UDP'].map((name) => [name.toLowerCase(), name] as const),
  ['gtp', 'GTP-U'],
  ['mac-nr-framed', 'MAC'],
]);

/** Wireshark's exported PDUs: tags, of which number 12 names the dissector, and then the PDU. */
const exported: LinkLayer = (frame) => {
  let name = '';
  for (let at = 0; at + 4 <= frame.length; ) {
    const tag = frame.readUInt16BE(at);
    const end = at + 4 + frame.readUInt16BE(at + 2);
    if (tag === 12) name = frame.toString('latin1', at + 4, end).split('\0', 1)[0] ?? '';
    if (tag === 0)
      return name === 'xnap' || name === 'ngap'
        ? { layer: 'pdu', bytes: frame.subarray(end), protocol: name }
        : { layer: 'foreign', bytes: frame, name: `${DISSECTORS.get(name) ?? 'other protocols'} (exported PDUs)` };
    at = end;
  }
  return undefined;
};

const LINK = { null: 0, ethernet: 1, raw: 101, loop: 108, cooked: 113, sctp: 248, exported: 252, cooked2: 276 };
const OTHER_RAW_IP = [12, 14, 228, 229];
const USER_DEFINED = Array.from({ length: 16 }, (_, index) => 147 + index);

/** srsRAN gives each protocol a user-defined type. It has none for XnAP, which OCUDU writes as exported PDUs. */
const SRSRAN = {
  ngap: 152,
  /** Most of these are framed as XnAP is, and would decode as a wrong message. */
  others: { 150: 'S1AP', 153: 'E1AP', 154: 'F1AP', 155: 'E2AP', 156: 'GTP-U' },
  /** These never look like a PDU, so a frame that does is taken as one. */
  distinct: { 148: 'NAS', 149: 'MAC or RLC', 151: 'NAS', 157: 'MAC' },
};

function userDefined(type: number): LinkLayer {
  if (type === SRSRAN.ngap) return (bytes) => ({ layer: 'pdu', bytes, likely: 'ngap' });
  const names: Readonly<Record<number, string>> = { ...SRSRAN.others, ...SRSRAN.distinct };
  const name = `${names[type]} (link type ${type}, as srsRAN uses it)`;
  return (bytes) => {
    const isForeign = type in SRSRAN.others || (type in SRSRAN.distinct && pduLength(bytes) !== bytes.length);
    return isForeign ? { layer: 'foreign', bytes, name, isPresumed: true } : { layer: 'pdu', bytes };
  };
}

export const LINK_LAYERS: ReadonlyMap<number, LinkLayer> = new Map([
  [LINK.ethernet, typed(12, 14)],
  [LINK.cooked, typed(14, 16)],
  [LINK.cooked2, typed(0, 20)],
  [LINK.null, bare('ip', 4)],
  [LINK.loop, bare('ip', 4)],
  [LINK.sctp, bare('sctp')],
  [LINK.exported, exported],
  ...[LINK.raw, ...OTHER_RAW_IP].map((type) => [type, bare('ip')] as const),
  ...USER_DEFINED.map((type) => [type, userDefined(type)] as const),
]);

/** A dump does not name its link type. This is the one under which the frame holds an IP packet of just its size. */
export function guessLinkType(frame: Buffer): number | undefined {
  const isArp = frame.length >= 42 && frame.toString('hex', 12, 18) === '080600010800';
  if (isArp) return LINK.ethernet;
  return [LINK.ethernet, LINK.cooked, LINK.cooked2, LINK.raw, LINK.null].find((type) => {
    const ip = LINK_LAYERS.get(type)?.(frame)?.bytes;
    if (ip === undefined || ip.length < 20) return false;
    const version = ip.readUInt8(0) >> 4;
    if (version !== 4 && version !== 6) return false;
    const spare = ip.length - (version === 4 ? ip.readUInt16BE(2) : 40 + ip.readUInt16BE(4));
    // Ethernet pads a short frame, and may end in a check sequence.
    return spare === 0 || (type === LINK.ethernet && spare > 0 && (spare === 4 || frame.length <= 68));
  });
}
