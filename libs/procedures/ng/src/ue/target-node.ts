/** Finds the node, the network and the tracking area that HANDOVER REQUIRED names as its target. */
import { Rejection, type Step } from '@xnplane/engine';
import {
  accessesOf,
  type CellName,
  configuredOwnerOf,
  type Network,
  type NgTarget,
  type NodeName,
  neighbourCells,
  plmnIdentity,
  requireAccess,
  requireHandoverAllowed,
  requireNetwork,
  servedBy,
  servingAccess,
  type UeContext,
} from '@xnplane/ran';
import type { Departure } from './state.ts';

/** What the host says comes first, then what a neighbour has announced, then its settings, and last a guess from this node. */
export function requireTarget(
  step: Step,
  ue: UeContext,
  cell: CellName,
  target: NgTarget,
): Pick<Departure, 'node' | 'tac' | 'plmn' | 'nid'> {
  const served = step.get(neighbourCells, cell);
  const [rat, , identity] = cell.split(':');
  const configured = served ? undefined : configuredOwnerOf(step, cell);
  const node = target.node ?? served?.neighbour ?? configured?.node ?? likelyNode(step, cell);
  const [type, , id, bits] = node.split(':');
  const cellBits = (rat === 'nr' ? 36 : 28) - Number(bits);
  const validBits = rat === 'nr' ? cellBits >= 4 && cellBits <= 14 : [7, 8, 10].includes(cellBits);
  if ((type === 'gnb') !== (rat === 'nr') || !validBits || Math.floor(Number(identity) / 2 ** cellBits) !== Number(id))
    throw new Rejection('invalid', `${cell} cannot be a cell of ${node}`);
  requireHandoverAllowed(step, served?.neighbour ?? configured?.node ?? node, 'ng');
  const present = servingAccess(step, ue);
  const network: Network =
    served && target.plmn === undefined
      ? requireNetwork(step.config, ue, served)
      : { plmn: target.plmn ?? likelyPlmn(ue, present, cell) };
  const { plmn } = network;
  const told = served && accessesOf(served).find((access) => access.plmn === plmn)?.tac;
  const tac = target.tac ?? told ?? configured?.tac ?? present?.tac ?? 0;
  requireAccess(step.config, ue, cell, { ...network, tac, rat: rat === 'nr' ? 'nr' : 'eutra' });
  return { node, tac, plmn, nid: otherSnpn(ue, network) };
}

/** A cell whose identity is of the same PLMN as that of the UE's cell is likely to be shared in the same way. */
function likelyPlmn(ue: UeContext, present: Network | undefined, cell: CellName): number {
  const plmn = cell.split(':')[1] ?? '';
  return present && plmn === ue.cell.split(':')[1] ? present.plmn : plmnIdentity(plmn);
}

/** An AMF before Release 18 does not know the IE, and moves no UE between stand-alone networks either. */
function otherSnpn({ stored: { mrl } }: UeContext, network: Network): number | undefined {
  const next = mrl && servedBy(mrl, network);
  return next === mrl ? undefined : next?.npnMobilityInformation?.snpnMobilityInformation?.servingNID;
}

/** A cell's identity does not say how many of its bits name the node. A network uses one length, as a rule. */
function likelyNode({ config: { node } }: Step, cell: CellName): NodeName {
  const [rat, plmn, identity] = cell.split(':');
  const [type, length, usual] = rat === 'nr' ? ['gnb', 36, 22] : ['ng-enb', 28, 20];
  const bits = type === node.type ? node.idBits : usual;
  return `${type}:${plmn}:${Math.floor(Number(identity) / 2 ** (length - bits))}:${bits}`;
}
