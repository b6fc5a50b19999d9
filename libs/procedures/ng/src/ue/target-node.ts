/** Finds the node and the tracking area that HANDOVER REQUIRED names as its target. */
import { Rejection, type Step } from '@xnplane/engine';
import {
  type CellName,
  configuredOwnerOf,
  type NgTarget,
  type NodeName,
  neighbourCells,
  ownCell,
  requireHandoverAllowed,
  type UeContext,
} from '@xnplane/ran';

/** What the host says comes first, then what a neighbour has announced, then its settings, and last a guess from this node. */
export function requireTarget(
  step: Step,
  ue: UeContext,
  cell: CellName,
  target: NgTarget,
): { node: NodeName; tac: number } {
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
  const told = served?.nr?.servedCellInfoNR.tac ?? served?.eutra?.servedCellInfoEUTRA.tac;
  const tac = target.tac ?? told ?? configured?.tac ?? ownCell(step, ue.cell)?.tac ?? 0;
  return { node, tac };
}

/** A cell's identity does not say how many of its bits name the node. A network uses one length, as a rule. */
function likelyNode({ config: { node } }: Step, cell: CellName): NodeName {
  const [rat, plmn, identity] = cell.split(':');
  const [type, length, usual] = rat === 'nr' ? ['gnb', 36, 22] : ['ng-enb', 28, 20];
  const bits = type === node.type ? node.idBits : usual;
  return `${type}:${plmn}:${Math.floor(Number(identity) / 2 ** (length - bits))}:${bits}`;
}
