/** PLMNs, transport addresses and cells as people write them. Every value has a text, and reads back the same. */
import { type BitString, CodecError, fromHex, toHex } from '@xnplane/aper';
import ipaddr from 'ipaddr.js';

function swapPairs(digits: string): string {
  return `${digits[1]}${digits[0]}${digits[3]}${digits[2]}${digits[5]}${digits[4]}`;
}

/** A half-octet that is no decimal digit is written as a hex digit. */
export function plmnText(identity: number): string {
  const digits = swapPairs(identity.toString(16).padStart(6, '0'));
  return `${digits.slice(0, 3)}-${digits.slice(digits[3] === 'f' ? 4 : 3)}`;
}

export function parsePlmn(text: string): number {
  if (!/^[0-9a-f]{3}-[0-9a-f]{2,3}$/.test(text)) throw new CodecError('must be MCC-MNC, such as 001-01');
  return Number.parseInt(swapPairs(text.slice(0, 3) + text.slice(4).padStart(3, 'f')), 16);
}

/** 160 bits are an IPv4 and an IPv6 address. A length that is no address's is written as `HEX/BITS`. */
export function addressText({ bytes, length }: BitString): string {
  const ipv6 = (from: number): string => ipaddr.fromByteArray([...bytes.subarray(from)]).toString();
  if (length === 32) return bytes.join('.');
  if (length === 128) return ipv6(0);
  return length === 160 ? `${bytes.subarray(0, 4).join('.')},${ipv6(4)}` : `${toHex(bytes)}/${length}`;
}

export function parseAddress(text: string): BitString {
  const [, hex, bits] = /^([0-9a-f]*)\/(\d{1,9})$/.exec(text) ?? [];
  if (hex?.length === 2 * Math.ceil(Number(bits) / 8)) return { bytes: fromHex(hex), length: Number(bits) };
  const parts = text.split(',', 3);
  const isIpv4 = (part = ''): boolean => ipaddr.IPv4.isValidFourPartDecimal(part);
  const isIpv6 = (part = ''): boolean => !part.includes('%') && ipaddr.IPv6.isValid(part);
  if (!(parts.length === 2 ? isIpv4(parts[0]) && isIpv6(parts[1]) : isIpv4(text) || isIpv6(text)))
    throw new CodecError('must be an IPv4 address, an IPv6 address, or both with a comma between them');
  const bytes = Uint8Array.from(parts.flatMap((part) => ipaddr.parse(part).toByteArray()));
  return { bytes, length: bytes.length * 8 };
}

/** For each radio technology that a type can name: the paths to its PLMN and to its cell identity. */
export type CellPaths = Readonly<Partial<Record<'nr' | 'eutra', readonly [string[], string[]]>>>;

function paths(plmn: string, identity: string): [string[], string[]] {
  return [plmn.split('.'), identity.split('.')];
}

/** The messages that name a cell. A field of such a type is a string. */
export const CELL_TYPES: Readonly<Record<string, CellPaths>> = {
  'xnplane.xnap.v1.NRCGI': { nr: paths('plmnId', 'nrCI') },
  'xnplane.xnap.v1.EUTRACGI': { eutra: paths('plmnId', 'eUtraCI') },
  'xnplane.xnap.v1.TargetCGI': { nr: paths('nr.plmnId', 'nr.nrCI'), eutra: paths('eUtra.plmnId', 'eUtra.eUtraCI') },
  'xnplane.xnap.v1.GlobalNGRANCellID': {
    nr: paths('plmnId', 'ngRANCellId.nr'),
    eutra: paths('plmnId', 'ngRANCellId.eUtra'),
  },
  'xnplane.ngap.v1.NRCGI': { nr: paths('plmnIdentity', 'nrCellIdentity') },
  'xnplane.ngap.v1.EUTRACGI': { eutra: paths('plmnIdentity', 'eutraCellIdentity') },
  'xnplane.ngap.v1.NGRANCGI': {
    nr: paths('nrCGI.plmnIdentity', 'nrCGI.nrCellIdentity'),
    eutra: paths('eutraCGI.plmnIdentity', 'eutraCGI.eutraCellIdentity'),
  },
};

type Tree = { [key: string]: Tree | undefined };

function numberAt(value: unknown, path: readonly string[]): number | undefined {
  const found = path.reduce((tree: Tree | undefined, key) => tree?.[key], value as Tree);
  return typeof found === 'number' ? found : undefined;
}

function leafCount(value: unknown): number {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value === undefined ? 0 : 1;
  return Object.values(value).reduce((count: number, member) => count + leafCount(member), 0);
}

/** Empty for a kind of cell that this release does not know. */
export function cellName(type: CellPaths, value: unknown): string {
  for (const [rat, [plmnPath, identityPath]] of Object.entries(type)) {
    const [plmn, identity] = [numberAt(value, plmnPath), numberAt(value, identityPath)];
    if (plmn !== undefined && identity !== undefined) return `${rat}:${plmnText(plmn)}:${identity}`;
  }
  return '';
}

/** Whether the value holds a PLMN and an identity, and no extension beside them. */
export function isPlainCell(value: unknown): boolean {
  return leafCount(value) === 2;
}

export function parseCell(type: CellPaths, text: string): unknown {
  const [, rat, plmn = '', identity] = /^(nr|eutra):([^:]+):(\d{1,11})$/.exec(text) ?? [];
  const found = type[rat as keyof CellPaths];
  if (found === undefined)
    throw new CodecError(`must be a cell such as ${type.nr ? 'nr:001-01:32769' : 'eutra:001-01:257'}`);
  const value: Record<string, unknown> = {};
  for (const [index, leaf] of [parsePlmn(plmn), Number(identity)].entries()) {
    const [first = '', second] = found[index] ?? [];
    value[first] = second === undefined ? leaf : Object.assign(value[first] ?? {}, { [second]: leaf });
  }
  return value;
}
