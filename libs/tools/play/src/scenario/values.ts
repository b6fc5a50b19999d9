/** Reads a value as `decode` prints it. The type says how, so that YAML's own guesses never turn hex into a number. */
import { type BitString, bitString, fixedSize, type Range, stringForm } from '@xnplane/aper';
import ipaddr from 'ipaddr.js';
import { Mistake, oneOf } from './mistake.ts';
import { isChoice, membersOf, type Place, pathText } from './paths.ts';

export function wholeNumber(text: string, min: number, max: number, what: string): number {
  const digits = text.replace(/\s*\(0x[0-9a-f]+\)$/i, '').replace(/(?<=\d)_(?=\d)/g, '');
  if (/^0\d+$/.test(digits))
    throw new Mistake(`${what} could be decimal or hex. Leave out the leading zeros, or put 0x in front.`);
  const value = /^([-+]?\d+|0x[0-9a-f]+)$/i.test(digits) ? Number(digits) : Number.NaN;
  if (value >= min && value <= max) return value;
  throw new Mistake(`${what} takes a whole number from ${min} to ${max}.`);
}

export function hexBytes(text: string, what: string): Uint8Array {
  const digits = text === '(empty)' ? '' : text.replace(/0x|[\s:,-]/gi, '');
  if (!/^[0-9a-f]*$/i.test(digits) || digits.length % 2 !== 0)
    throw new Mistake(`${what} takes hex digits, two to an octet.`);
  return new Uint8Array(Buffer.from(digits, 'hex'));
}

/** 9.2.2.4: the digits of the MCC, a filler where the MNC has two, and the MNC, swapped in each octet. */
function plmn(text: string, what: string): number {
  if (/^0x[0-9a-f]{6}$/i.test(text)) return Number(text);
  const [, mcc, mnc] = /^(\d{3})[-– ](\d{2,3})$/.exec(text) ?? [];
  if (mcc === undefined || mnc === undefined) throw new Mistake(`${what} takes MCC-MNC, such as 001-01.`);
  return Number.parseInt(`${mcc}${mnc.padStart(3, 'f')}`.replace(/(.)(.)/g, '$2$1'), 16);
}

type Spelling = (text: string, what: string) => unknown;

function cell(rat: string, key: string, bits: number): Spelling {
  return (text, what) => {
    const [kind, network = '', identity = ''] = text.split(':');
    if (kind?.toLowerCase() !== rat) throw new Mistake(`${what} takes a cell such as ${rat}:001-01:32769.`);
    return { plmnId: plmn(network, what), [key]: wholeNumber(identity, 0, 2 ** bits - 1, what) };
  };
}

function gnb(text: string, what: string): unknown {
  const [kind, network = '', id = '', width = ''] = text.split(':');
  if (kind?.toLowerCase() !== 'gnb') throw new Mistake(`${what} takes a gNB such as gnb:001-01:2:22.`);
  const bits = wholeNumber(width, 22, 32, `The width of ${what}`);
  return { plmnId: plmn(network, what), gnbId: { gnbID: bitString(wholeNumber(id, 0, 2 ** bits - 1, what), bits) } };
}

function transportAddress(text: string, what: string): BitString {
  const addresses = text.split(' and ');
  if (!addresses.every((one) => ipaddr.IPv4.isValidFourPartDecimal(one) || ipaddr.IPv6.isValid(one))) {
    if (/[.:]/.test(text)) throw new Mistake(`${what} takes an IP address.`);
    return bits(text, what);
  }
  const bytes = Uint8Array.from(addresses.flatMap((one) => ipaddr.parse(one).toByteArray()));
  return { bytes, length: bytes.length * 8 };
}

function sliceDifferentiator(text: string, what: string): number {
  if (!/^([0-9a-f]{6}|0x[0-9a-f]{1,6})$/i.test(text))
    throw new Mistake(`${what} takes six hex digits, such as 000001.`);
  return Number.parseInt(text, 16);
}

/** 9.2.3.49: algorithm 1 is the second bit, and the null algorithm has none. */
function algorithms(text: string, what: string): BitString {
  const exact = /\(0x([0-9a-f]+)\)$/i.exec(text)?.[1];
  if (exact || !/^([ne][ei]a[0-3][\s,]*)+$/i.test(text)) return bits(exact ?? text, what);
  const numbers = new Set(text.match(/[1-3]/g));
  return bitString(
    [...numbers].reduce((sum, digit) => sum + (0x8000 >> Number(digit)), 0),
    16,
  );
}

function bits(text: string, what: string): BitString {
  const [, hex = '', count] = /^(.*?)(?:\s*\((\d+) bits?\))?$/s.exec(text) ?? [];
  const bytes = hexBytes(hex, what);
  const length = count === undefined ? bytes.length * 8 : Number(count);
  if (Math.ceil(length / 8) !== bytes.length)
    throw new Mistake(`${what}: ${length} bits are not ${bytes.length} octets.`);
  return { bytes, length };
}

const SPELLINGS: ReadonlyMap<string, Spelling> = new Map<string, Spelling>([
  ['PLMNIdentity', plmn],
  ['NRCGI', cell('nr', 'nrCI', 36)],
  ['EUTRACGI', cell('eutra', 'eUtraCI', 28)],
  ['GlobalgNBID', gnb],
  ['TransportLayerAddress', transportAddress],
  ['SNSSAI.sd', sliceDifferentiator],
  ['UESecurityCapabilities.nrEncyptionAlgorithms', algorithms],
  ['UESecurityCapabilities.nrIntegrityProtectionAlgorithms', algorithms],
  ['UESecurityCapabilities.eUtraEncyptionAlgorithms', algorithms],
  ['UESecurityCapabilities.eUtraIntegrityProtectionAlgorithms', algorithms],
]);

function checkSize(length: number, size: Range | undefined, unit: string, what: string): void {
  if (size === undefined || size.extensible || (length >= size.min && length <= size.max)) return;
  const allowed = size.min === size.max ? size.min : `${size.min} to ${size.max}`;
  throw new Mistake(`${what} takes ${allowed} ${unit}, and has ${length}.`);
}

/** A value that is written on one line. */
export function readValue(place: Place, text: string): unknown {
  const { type } = place;
  const what = pathText(place);
  const spelling = place.names.map((name) => SPELLINGS.get(name)).find(Boolean);
  if (spelling) return spelling(text, what);
  switch (type.kind) {
    case 'integer':
      return type.extensible
        ? wholeNumber(text, Math.min(0, type.min), Number.MAX_SAFE_INTEGER, what)
        : wholeNumber(text, type.min, type.max, what);
    case 'uint64':
      if (/^(\d+|0x[0-9a-f]+)$/i.test(text) && BigInt(text) < 2n ** 64n) return BigInt(text);
      throw new Mistake(`${what} takes a whole number of up to 64 bits.`);
    case 'enumerated':
      if (type.additions && /^unknown-\d+$/.test(text)) return text;
      return oneOf(text, [...type.values, ...(type.additions ?? [])], `a value of ${what}`);
    case 'bits':
    case 'octets': {
      const unit = type.kind === 'bits' ? 1 : 8;
      if (stringForm(type) === 'number')
        return wholeNumber(text, 0, 2 ** ((fixedSize(type.size) ?? 0) * unit) - 1, what);
      const value = stringForm(type) === 'bytes' ? hexBytes(text, what) : bits(text, what);
      const inBits = value instanceof Uint8Array ? value.length * 8 : value.length;
      checkSize(inBits / unit, type.size, type.kind, what);
      return value;
    }
    case 'open':
      return hexBytes(text, what);
    case 'text':
    case 'oid':
      return text;
    case 'null':
      if (['', 'null', '~'].includes(text)) return null;
      throw new Mistake(`${what} takes no value but null.`);
    case 'list':
      throw new Mistake(`${what} is a list. Write its items with a dash each, or name one, as in ${place.key}[0].`);
    default:
      throw new Mistake(`${what} has IEs of its own: ${keysOf(place)}.`);
  }
}

function keysOf(place: Place): string {
  const keys = membersOf(place).map(({ key }) => key);
  return keys.slice(0, 8).join(', ') + (keys.length > 8 ? ', and more' : '') || 'none, so write {}';
}

/** As `readValue`, but a choice may be given by a name or a cell that only one of its alternatives takes. */
export function readShortValue(place: Place, text: string): { place: Place; value: unknown } {
  if (!isChoice(place.type)) return { place, value: readValue(place, text) };
  const members = membersOf(place);
  const readings = members.flatMap((member) => {
    try {
      return [{ place: member, value: readValue(member, text) }];
    } catch (error) {
      if (error instanceof Mistake) return [];
      throw error;
    }
  });
  const [only, other] = readings;
  if (only && !other) return only;
  if (only) {
    const keys = readings.map((reading) => reading.place.key).join(', ');
    throw new Mistake(`${pathText(place)} is a choice, and several alternatives take that value. Name one of ${keys}.`);
  }
  const words = members.flatMap(({ type }) =>
    type.kind === 'enumerated' ? [...type.values, ...(type.additions ?? [])] : [],
  );
  if (words.length > 0) oneOf(text, words, `a value of ${pathText(place)}`);
  throw new Mistake(`${pathText(place)} is a choice of ${keysOf(place)}. Name one, and give its value below it.`);
}
