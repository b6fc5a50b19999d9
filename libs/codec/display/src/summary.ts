import { type AnyProtocol, propertyTypes, resolve, type Schema, type TypeRef } from '@xnplane/aper';
import type { AnyPdu } from './tree.ts';
import { typeNames } from './type-names.ts';

const UE_ID_TYPES = ['NGRANnodeUEXnAPID', 'AMFUENGAPID', 'RANUENGAPID'];

/** The name that the standard's prose gives a message: `SNodeAdditionRequest` is S-NODE ADDITION REQUEST. */
export function messageTitle(type: string): string {
  const words = type
    .replace(/^SNode/, 'S-node')
    .replace(/([a-z])([A-Z])|([A-Z0-9])([A-Z][a-z])/g, '$1$3 $2$4')
    .toUpperCase();
  const spellings: [RegExp, string][] = [
    [/^XN U ?/, 'XN-U '],
    [/^NGRAN /, 'NG-RAN '],
    [/^EUTRANR /, 'E-UTRA - NR '],
    [/^F1C /, 'F1-C '],
    [/^ODSIB1 /, 'OD-SIB1 '],
    [/^CSIRS /, 'CSI-RS '],
    [/^CPC /, 'CONDITIONAL PSCELL CHANGE '],
  ];
  return spellings.reduce((title, [pattern, spelling]) => title.replace(pattern, spelling), words);
}

/** The UE XnAP IDs and UE NGAP IDs in a PDU. At depth 1, only those that are IEs of the message itself. */
export function ueIds({ schema }: AnyProtocol, pdu: AnyPdu, depth = Number.POSITIVE_INFINITY): number[] {
  return 'ies' in pdu ? idsIn(schema, pdu.type, pdu.ies, depth) : [];
}

function idsIn(schema: Schema, ref: TypeRef | undefined, value: unknown, depth: number): number[] {
  if (ref === undefined || value === undefined) return [];
  if (typeof value === 'number')
    return typeNames(schema, ref).some((name) => UE_ID_TYPES.includes(name)) ? [value] : [];
  if (depth === 0) return [];
  const type = resolve(schema, ref);
  if (type.kind === 'list') return (value as unknown[]).flatMap((item) => idsIn(schema, type.of, item, depth - 1));
  if (type.kind !== 'sequence' && type.kind !== 'choice' && type.kind !== 'container') return [];
  const types = propertyTypes(schema, type);
  return Object.entries(value as object).flatMap(([key, member]) => idsIn(schema, types.get(key), member, depth - 1));
}

/** A few words on a PDU: its size, its UE ids and its cause. Never a key. */
export function summarise(protocol: AnyProtocol, pdu: AnyPdu, size: number): string {
  const ids = ueIds(protocol, pdu, 1);
  const { cause = {} } = ('ies' in pdu ? pdu.ies : {}) as { cause?: object };
  const causes = Object.values(cause).filter((value) => typeof value === 'string');
  return [`${size} bytes`, ...(ids.length > 0 ? [`UE ${ids.join('/')}`] : []), ...causes].join(', ');
}
