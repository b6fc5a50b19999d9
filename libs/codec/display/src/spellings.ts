/** Values as an engineer writes them. Cells and nodes have the names that they have everywhere in the product. */
import { type BitString, bitStringValue, fixedSize, hasBit, type ResolvedType, toHex } from '@xnplane/aper';
import ipaddr from 'ipaddr.js';

/** Undefined leaves the value to the general rules. The table's key vouches for the value's type. */
type Spelling = (value: never) => string | undefined;

const hex = (value: number, bits: number): string => value.toString(16).padStart(Math.ceil(bits / 4), '0');
const address = (bytes: Uint8Array): string => ipaddr.fromByteArray([...bytes]).toString();

/** 9.2.2.4: the MCC's digits, and then a filler and two digits of MNC, or three. NAS has another order. */
function plmn(identity: number): string {
  const digits = hex(identity, 24).replace(/(.)(.)/g, '$2$1');
  return `${digits.slice(0, 3)}-${digits.slice(3).replace(/^f/, '')}`;
}

/** IPv4, IPv6, or both. */
function transportAddress({ bytes, length }: BitString): string | undefined {
  if (length === 160) return `${address(bytes.subarray(0, 4))} and ${address(bytes.subarray(4))}`;
  return length === 32 || length === 128 ? address(bytes) : undefined;
}

/** A cell identity that has extensions is left as a tree, so that they show. */
function cell(rat: string, bits: number): Spelling {
  return (cgi: Record<string, number>) => {
    const [plmnId = 0, identity = 0, more] = Object.values(cgi);
    return more === undefined ? `${rat}:${plmn(plmnId)}:${identity} (0x${hex(identity, bits)})` : undefined;
  };
}

function gnb(id: object): string | undefined {
  const [plmnId, choice, more] = Object.values(id) as [number, { gnbID?: BitString }, unknown];
  if (more !== undefined || choice.gnbID === undefined) return undefined;
  return `gnb:${plmn(plmnId)}:${bitStringValue(choice.gnbID)}:${choice.gnbID.length}`;
}

/** XnAP has algorithm 1 in the second bit (9.2.3.49), and NGAP in the first. */
function algorithms(family: string, firstBit: number): Spelling {
  return (bitmap: BitString) => {
    const names = [1, 2, 3].filter((n) => hasBit(bitmap, firstBit + n - 1)).map((n) => `${family}${n}`);
    return `${[`${family}0`, ...names].join(' ')} (0x${toHex(bitmap.bytes)})`;
  };
}

const sliceDifferentiator = (sd: number): string => hex(sd, 24);

/** By a type's name, or by `Type.member` where it has none. */
const SPELLINGS: ReadonlyMap<string, Spelling> = new Map<string, Spelling>([
  ['PLMNIdentity', plmn],
  ['NRCGI', cell('nr', 36)],
  ['EUTRACGI', cell('eutra', 28)],
  ['GlobalgNBID', gnb],
  ['GlobalGNBID', gnb],
  ['TransportLayerAddress', transportAddress],
  ['IABTNLAddress.ipv4Address', (value: number) => address(Buffer.from(hex(value, 32), 'hex'))],
  ['IABTNLAddress.ipv6Address', address],
  ['IABTNLAddress.ipv6Prefix', (prefix: Uint8Array) => `${address(Buffer.concat([prefix], 16))}/64`],
  ['PortNumber', String],
  ['SD', sliceDifferentiator],
  ['SNSSAI.sd', sliceDifferentiator],
  ['UESecurityCapabilities.nrEncyptionAlgorithms', algorithms('nea', 1)],
  ['UESecurityCapabilities.nrIntegrityProtectionAlgorithms', algorithms('nia', 1)],
  ['UESecurityCapabilities.eUtraEncyptionAlgorithms', algorithms('eea', 1)],
  ['UESecurityCapabilities.eUtraIntegrityProtectionAlgorithms', algorithms('eia', 1)],
  ['NRencryptionAlgorithms', algorithms('nea', 0)],
  ['NRintegrityProtectionAlgorithms', algorithms('nia', 0)],
  ['EUTRAencryptionAlgorithms', algorithms('eea', 0)],
  ['EUTRAintegrityProtectionAlgorithms', algorithms('eia', 0)],
]);

/** The value on one line, unless it is one with members. */
export function spell(names: readonly string[], type: ResolvedType, value: unknown): string | undefined {
  for (const name of names) {
    const text = SPELLINGS.get(name)?.(value as never);
    if (text !== undefined) return text;
  }
  if (value instanceof Uint8Array) return value.length === 0 ? '(empty)' : toHex(value);
  if (type.kind === 'text') return printable(JSON.stringify(value));
  if (typeof value === 'number' && (type.kind === 'bits' || type.kind === 'octets')) {
    const bits = (fixedSize(type.size) ?? 0) * (type.kind === 'bits' ? 1 : 8);
    return value < 10 ? String(value) : `${value} (0x${hex(value, bits)})`;
  }
  if (type.kind === 'bits') return `${toHex((value as BitString).bytes)} (${(value as BitString).length} bits)`;
  return typeof value === 'object' && value !== null ? undefined : String(value);
}

/** A peer's text must not steer a terminal, nor turn the direction of writing. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (c) => `\\u{${c.codePointAt(0)?.toString(16)}}`);
}
