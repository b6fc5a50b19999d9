import { type BitString, bitStringValue } from '@xnplane/aper';
import type { Cause, GlobalNGRANNodeID } from '@xnplane/xnap';

/** The schema puts a leading acronym in lower case, where the ASN.1 does so with its first letter only. */
const BEGINNINGS = [
  'sNStatus',
  'rAN',
  'uEContext',
  'sNGRAN',
  'mNGRAN',
  'nGRAN',
  'rRC',
  'e-UTRA-NR-',
  'f1C',
  'iAB',
  'cPC',
  'oDSIB1',
  'lTM',
  'cSIRS',
  'tAI',
  'cLI-',
];

export function asn1Name(procedure: string): string {
  const letters = (beginning: string): string => beginning.replaceAll('-', '').toLowerCase();
  const beginning = BEGINNINGS.find((one) => procedure.toLowerCase().startsWith(letters(one)));
  return beginning ? beginning + procedure.slice(letters(beginning).length) : procedure;
}

/** As everywhere in the product, such as `gnb:001-01:2:22`. */
export function nodeName({ gnb, ngENB }: GlobalNGRANNodeID): string | undefined {
  const { plmnId } = gnb ?? ngENB ?? {};
  const [id] = Object.values(gnb?.gnbId ?? ngENB?.enbId ?? {}) as (number | Partial<BitString>)[];
  const digits = plmnId
    ?.toString(16)
    .padStart(6, '0')
    .replace(/(.)(.)/g, '$2$1');
  if (digits === undefined || id === undefined) return undefined;
  const plmn = `${digits.slice(0, 3)}-${digits.slice(3).replace(/^f/, '')}`;
  if (typeof id === 'number') {
    const { enbIDMacro, enbIDShortmacro } = ngENB?.enbId ?? {};
    return `ng-enb:${plmn}:${id}:${enbIDMacro !== undefined ? 20 : enbIDShortmacro !== undefined ? 18 : 21}`;
  }
  const { bytes, length } = id;
  return bytes && length ? `gnb:${plmn}:${bitStringValue({ bytes, length })}:${length}` : undefined;
}

/** With its group, since several groups have `unspecified`. */
export function causeText(cause: Cause): string {
  const [group, value] = Object.entries(cause).find(([, one]) => typeof one === 'string') ?? [];
  // A peer can send any number of values of a later release.
  return group ? `${group}/${String(value).replace(/^unknown-\d{3,}$/, 'unknown')}` : 'unknown';
}
