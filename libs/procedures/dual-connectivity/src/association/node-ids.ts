import { type NodeName, ownNodeId } from '@xnplane/ran';
import type { Config } from '@xnplane/settings';
import type { GlobalNGRANNodeID } from '@xnplane/xnap';

/** The global id that a name spells. The node need not be a neighbour of ours. */
export function nodeIdOf(name: NodeName): GlobalNGRANNodeID {
  const [type, plmn, id, idBits] = name.split(':');
  return ownNodeId({ node: { type, plmn, id: Number(id), idBits: Number(idBits) } } as Config);
}

/** Whether the id fits its length, and the length is one that the type of node can have. */
export function isNodeName(name: string): boolean {
  const [type, , id, bits] = name.split(':').map((part, index) => (index < 2 ? part : Number(part))) as [
    string,
    string,
    number,
    number,
  ];
  return (type === 'gnb' ? bits >= 22 && bits <= 32 : [18, 20, 21].includes(bits)) && id < 2 ** bits;
}
