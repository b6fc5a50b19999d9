/**
 * TNL Configuration Info (TS 38.423 9.2.3.96) is a change, with a list to add and a list to remove. What is stored is
 * the sum of all changes, in the form of one list to add.
 */

import type { ExtTLAItem, TNLConfigurationInfo, TransportLayerAddress } from '@xnplane/xnap';
import { some } from '../interface/values.ts';

/** Four times what one message can add. It bounds what a neighbour can make us store. */
const MAX_ADDRESSES = 1024;

/** The GTP addresses behind one IPsec endpoint, or those behind none. */
interface Group {
  readonly ipsecTLA: TransportLayerAddress | undefined;
  readonly gtp: Map<string, TransportLayerAddress>;
}

const NO_IPSEC = '';
const keyOf = (address: TransportLayerAddress | undefined): string =>
  address ? `${address.length} ${address.bytes.join('.')}` : NO_IPSEC;

const gtpIn = (item: ExtTLAItem): TransportLayerAddress[] =>
  item.gtpTransportLayerAddresses?.map((one) => one.gtpTransportLayerAddresses) ?? [];

/** Removals come first, so that one message can move an address to another IPsec endpoint. */
export function addressesAfter(
  before: TNLConfigurationInfo | undefined,
  change: TNLConfigurationInfo | undefined,
): TNLConfigurationInfo | undefined {
  if (change === undefined) return before;
  const groups = new Map<string, Group>();
  for (const item of before?.extendedUPTransportLayerAddressesToAdd ?? []) add(groups, item);
  for (const item of change.extendedUPTransportLayerAddressesToRemove ?? []) remove(groups, item);
  for (const item of change.extendedUPTransportLayerAddressesToAdd ?? []) add(groups, item);
  const items = [...groups.values()]
    .filter(({ ipsecTLA, gtp }) => ipsecTLA || gtp.size > 0)
    .map(({ ipsecTLA, gtp }) => ({
      ipsecTLA,
      gtpTransportLayerAddresses: some([...gtp.values()].map((address) => ({ gtpTransportLayerAddresses: address }))),
    }));
  return items.length > 0 ? { extendedUPTransportLayerAddressesToAdd: items } : undefined;
}

export function hasTooManyAddresses(info: TNLConfigurationInfo | undefined): boolean {
  const items = info?.extendedUPTransportLayerAddressesToAdd ?? [];
  return items.reduce((sum, item) => sum + Math.max(1, gtpIn(item).length), 0) > MAX_ADDRESSES;
}

function add(groups: Map<string, Group>, item: ExtTLAItem): void {
  const group = groups.get(keyOf(item.ipsecTLA)) ?? { ipsecTLA: item.ipsecTLA, gtp: new Map() };
  for (const address of gtpIn(item)) group.gtp.set(keyOf(address), address);
  groups.set(keyOf(item.ipsecTLA), group);
}

function remove(groups: Map<string, Group>, item: ExtTLAItem): void {
  const addresses = gtpIn(item).map(keyOf);
  const named = groups.get(keyOf(item.ipsecTLA));
  if (item.ipsecTLA) {
    for (const address of addresses) named?.gtp.delete(address);
    // An IPsec endpoint goes if it is named alone, or with the last of its GTP addresses.
    if (addresses.length === 0 || named?.gtp.size === 0) groups.delete(keyOf(item.ipsecTLA));
    return;
  }
  // A GTP address that is named alone is the one outside IPsec, or failing that the one behind any endpoint.
  for (const address of addresses)
    if (!named?.gtp.delete(address)) for (const group of groups.values()) group.gtp.delete(address);
}
