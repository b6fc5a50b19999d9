/** Nodes and cells have text names, which serve as keys and in the host API: `gnb:001-01:2:22`, `nr:001-01:32769`. */
import { bitString, bitStringValue } from '@xnplane/aper';
import type { Config } from '@xnplane/settings';
import type { GlobalNGRANCellID, GlobalNGRANNodeID, NRCGI, TargetCGI } from '@xnplane/xnap';
import { z } from 'zod';

/** `type:MCC-MNC:id:bits`. */
export type NodeName = string;
/** `nr:MCC-MNC:identity` or `eutra:MCC-MNC:identity`, with the whole 36-bit or 28-bit cell identity. */
export type CellName = string;

const PLMN = '[0-9a-f]{3}-[0-9a-e]?[0-9a-f]{2}';
const CELL = new RegExp(`^(nr|eutra):(${PLMN}):(0|[1-9]\\d{0,10})$`);

export const nodeNameSchema: z.ZodType<NodeName, string> = z
  .string()
  .regex(new RegExp(`^(gnb|ng-enb):${PLMN}:\\d+:\\d+$`), 'must be a node such as gnb:001-01:2:22');

export const cellNameSchema: z.ZodType<CellName, string> = z.string().refine((name) => {
  const [, rat, , identity] = CELL.exec(name) ?? [];
  return Number(identity) < 2 ** (rat === 'nr' ? 36 : 28);
}, 'must be a cell such as nr:001-01:32769');

/** 9.2.2.4: BCD digits, two to an octet with the low one first, and a filler before an MNC of two. NAS orders a longer MNC otherwise. */
export function plmnIdentity(text: string): number {
  const [mcc = '', mnc = ''] = text.split('-');
  return Number.parseInt(swapPairs(mcc + mnc.padStart(3, 'f')), 16);
}

export function plmnText(identity: number): string {
  const digits = swapPairs(identity.toString(16).padStart(6, '0'));
  return `${digits.slice(0, 3)}-${digits.slice(digits[3] === 'f' ? 4 : 3)}`;
}

function swapPairs(digits: string): string {
  return `${digits[1]}${digits[0]}${digits[3]}${digits[2]}${digits[5]}${digits[4]}`;
}

export function ownNodeId({ node }: Config): GlobalNGRANNodeID {
  const plmnId = plmnIdentity(node.plmn);
  if (node.type === 'gnb') return { gnb: { plmnId, gnbId: { gnbID: bitString(node.id, node.idBits) } } };
  if (node.idBits === 20) return { ngENB: { plmnId, enbId: { enbIDMacro: node.id } } };
  return { ngENB: { plmnId, enbId: node.idBits === 18 ? { enbIDShortmacro: node.id } : { enbIDLongmacro: node.id } } };
}

export function ownNodeName({ node }: Config): NodeName {
  return `${node.type}:${node.plmn}:${node.id}:${node.idBits}`;
}

/** Absent for a kind of node or id that a later release adds. */
export function nodeName({ gnb, ngENB }: GlobalNGRANNodeID): NodeName | undefined {
  const gnbId = gnb?.gnbId.gnbID;
  if (gnb && gnbId) return `gnb:${plmnText(gnb.plmnId)}:${bitStringValue(gnbId)}:${gnbId.length}`;
  if (ngENB === undefined) return undefined;
  const { enbIDMacro, enbIDShortmacro, enbIDLongmacro } = ngENB.enbId;
  const id = enbIDMacro ?? enbIDShortmacro ?? enbIDLongmacro;
  const bits = enbIDMacro !== undefined ? 20 : enbIDShortmacro !== undefined ? 18 : 21;
  return id === undefined ? undefined : `ng-enb:${plmnText(ngENB.plmnId)}:${id}:${bits}`;
}

/** The name of the cell that has this `id` in the configuration. */
export function ownCellName({ node }: Pick<Config, 'node'>, id: number): CellName {
  const [rat, bits] = node.type === 'gnb' ? ['nr', 36] : ['eutra', 28];
  return `${rat}:${node.plmn}:${node.id * 2 ** (bits - node.idBits) + id}`;
}

/** The name of a neighbour's cell that has this `id` in the configuration. */
export function cellNameIn(node: NodeName, id: number): CellName {
  const [type, plmn, nodeId, idBits] = node.split(':');
  const [rat, bits] = type === 'gnb' ? ['nr', 36] : ['eutra', 28];
  return `${rat}:${plmn}:${Number(nodeId) * 2 ** (bits - Number(idBits)) + id}`;
}

const GNB_ID_BITS = [22, 23, 24, 25, 26, 27, 28, 29, 30, 31, 32];
const NG_ENB_ID_BITS = [18, 20, 21];

/** A cell's identity does not say how many of its bits name the node. These are the nodes for each possible width. */
export function possibleNodesOf(cell: CellName): NodeName[] {
  const [rat, plmn, identity] = cell.split(':');
  const [type, length, widths] = rat === 'nr' ? ['gnb', 36, GNB_ID_BITS] : ['ng-enb', 28, NG_ENB_ID_BITS];
  return widths.map((bits) => `${type}:${plmn}:${Math.floor(Number(identity) / 2 ** (length - bits))}:${bits}`);
}

/** '' for a kind of cell that a later release adds, which names no cell. */
export function cellName({ nr, eUtra }: TargetCGI): CellName {
  if (nr) return `nr:${plmnText(nr.plmnId)}:${nr.nrCI}`;
  return eUtra ? `eutra:${plmnText(eUtra.plmnId)}:${eUtra.eUtraCI}` : '';
}

export function targetCgi(name: CellName): TargetCGI {
  const [rat, plmn = '', identity] = name.split(':');
  const plmnId = plmnIdentity(plmn);
  return rat === 'nr' ? { nr: { plmnId, nrCI: Number(identity) } } : { eUtra: { plmnId, eUtraCI: Number(identity) } };
}

/** For a name that is known to be an NR cell's. */
export function nrCgi(name: CellName): NRCGI {
  return targetCgi(name).nr as NRCGI;
}

export function globalCellId(name: CellName): GlobalNGRANCellID {
  const { nr, eUtra } = targetCgi(name);
  return nr
    ? { plmnId: nr.plmnId, ngRANCellId: { nr: nr.nrCI } }
    : { plmnId: eUtra?.plmnId ?? 0, ngRANCellId: { eUtra: eUtra?.eUtraCI ?? 0 } };
}

export function cellNameOfGlobalId({ plmnId, ngRANCellId: { nr, eUtra } }: GlobalNGRANCellID): CellName {
  if (nr !== undefined) return cellName({ nr: { plmnId, nrCI: nr } });
  return eUtra === undefined ? '' : cellName({ eUtra: { plmnId, eUtraCI: eUtra } });
}

/** The host's handle of a UE. It appears in logs, so it must not be a subscriber identity. */
export type UeId = string;
