import {
  type AnyProtocol,
  propertyTypes,
  resolve,
  type Schema,
  type TypeRef,
  toHex,
  type UnknownAlternative,
  type UnknownPdu,
  type WireIe,
} from '@xnplane/aper';
import { isSecret } from './secrets.ts';
import { spell } from './spellings.ts';
import { typeNames } from './type-names.ts';

export type AnyPdu = ReturnType<AnyProtocol['inspect']>['pdu'];

/** Plain data. `value` may come from a peer, so show it as text, never as markup. */
export interface TreeNode {
  readonly label: string;
  readonly value?: string;
  /** The value is withheld, and is nowhere in the tree. */
  readonly masked?: true;
  readonly children?: readonly TreeNode[];
}

export const MASKED = '(masked)';

interface TreeOptions {
  readonly showSecrets?: boolean;
  /** After so many nodes, each list ends with a count of the items that are left out. */
  readonly mostNodes?: number;
}

/** A decoded PDU for people. Keys, subscriber identities and bytes of unknown type are masked unless asked for. */
export function pduTree(protocol: AnyProtocol, pdu: AnyPdu, options: TreeOptions = {}): TreeNode {
  const builder = new TreeBuilder(protocol.schema, options);
  const criticality = pdu.criticality ? [{ label: 'criticality', value: pdu.criticality }] : [];
  if ('ies' in pdu)
    return {
      label: pdu.type,
      children: [...criticality, ...(builder.node(pdu.type, pdu.type, pdu.ies).children ?? [])],
    };
  const { kind, procedureCode, bytes } = pdu as UnknownPdu;
  return {
    label: `Unknown ${kind} of procedure ${procedureCode}`,
    children: [...criticality, builder.opaque('value', bytes)],
  };
}

export function treeText({ label, value, masked, children = [] }: TreeNode, indent = ''): string {
  const shown = masked ? MASKED : value;
  let text = shown === undefined ? indent + label : `${indent}${label}: ${shown}`;
  for (const child of children) text += `\n${treeText(child, `${indent}  `)}`;
  return text;
}

class TreeBuilder {
  private readonly schema: Schema;
  private readonly showSecrets: boolean;
  private nodesLeft: number;

  constructor(schema: Schema, { showSecrets = false, mostNodes = Number.POSITIVE_INFINITY }: TreeOptions) {
    this.schema = schema;
    this.showSecrets = showSecrets;
    this.nodesLeft = mostNodes;
  }

  node(label: string, ref: TypeRef, value: unknown, parent = ''): TreeNode {
    this.nodesLeft--;
    const type = resolve(this.schema, ref);
    const names = typeof ref === 'string' ? typeNames(this.schema, ref) : [`${parent}.${label}`];
    if (!this.showSecrets && isSecret(names, type)) return { label, masked: true };
    if (type.kind === 'octets' && type.containing) return this.node(label, type.containing, value);
    const text = spell(names, type, value);
    if (text !== undefined) return { label, value: text };
    if (type.kind === 'list')
      return {
        label,
        children: this.items(value as unknown[], (item, index) => this.node(`[${index}]`, type.of, item)),
      };
    if (type.kind !== 'sequence' && type.kind !== 'choice' && type.kind !== 'container') return { label };
    const types = propertyTypes(this.schema, type);
    const children = Object.entries(value as object).flatMap(([key, member]) => {
      if (member === undefined) return [];
      const memberType = types.get(key);
      return memberType ? this.node(key, memberType, member, names.at(-1)) : this.unknown(key, member);
    });
    return { label, children };
  }

  /** Bytes that were not decoded could be anything, a key included. */
  opaque(label: string, bytes: Uint8Array): TreeNode {
    const sized = `${label}, ${bytes.length} bytes`;
    return this.showSecrets ? { label: sized, value: toHex(bytes) } : { label: sized, masked: true };
  }

  private items<Item>(items: readonly Item[], nodeOf: (item: Item, index: number) => TreeNode): TreeNode[] {
    const nodes: TreeNode[] = [];
    for (const item of items) {
      if (this.nodesLeft-- <= 0 && nodes.length > 0)
        return [...nodes, { label: `… ${items.length - nodes.length} more` }];
      nodes.push(nodeOf(item, nodes.length));
    }
    return nodes;
  }

  private unknown(key: string, value: unknown): TreeNode | TreeNode[] {
    const wireIe = ({ id, criticality, bytes }: WireIe): TreeNode =>
      bytes
        ? this.opaque(`IE ${id} (${criticality}), unknown or repeated`, bytes)
        : { label: `IE ${id} (${criticality})` };
    if (key === 'ieLayout') return { label: 'IEs as received', children: this.items(value as WireIe[], wireIe) };
    if (key === 'unknownIe') return wireIe(value as WireIe);
    if (key === 'unknownAlternative') {
      const { index, bytes } = value as UnknownAlternative;
      return this.opaque(`unknown alternative ${index}`, bytes);
    }
    return (value as (Uint8Array | null)[]).flatMap((bytes, index) =>
      bytes ? this.opaque(`unknown addition ${index}`, bytes) : [],
    );
  }
}
