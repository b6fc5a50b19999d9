/** The SCTP endpoints that the lists of TS 38.423 8.4.2 and TS 38.413 8.7.3 name. */
import type { BitString } from '@xnplane/aper';
import { epochOf, type Step, sharedTable, type TnlAssociationId } from '@xnplane/engine';
import { hostsOf, type PeerLists, peerListsOf } from '@xnplane/settings';
import type { Ends, Member, Terms } from '@xnplane/signalling';
import ipaddr from 'ipaddr.js';
import { type LiveGateway, liveGateways } from '../gateways.ts';

/** CP Transport Layer Information, which is alike in both protocols. */
export interface EndpointIe {
  readonly endpointIPAddress?: BitString | undefined;
  readonly endpointIPAddressAndPort?:
    | { readonly endpointIPAddress: BitString; readonly portNumber: number }
    | undefined;
}

export type Association = Member & Partial<Ends>;

/** An IE holds an IPv4 address, an IPv6 address, or one of each. */
export function addressesIn(ie: EndpointIe): string[] {
  const { bytes = [], length = 0 } = ie.endpointIPAddressAndPort?.endpointIPAddress ?? ie.endpointIPAddress ?? {};
  const octets = [...bytes];
  const parts =
    length === 160 ? [octets.slice(0, 4), octets.slice(4)] : length === 32 || length === 128 ? [octets] : [];
  return parts.map((part) => plain(ipaddr.fromByteArray(part).toString()));
}

function plain(address: string): string {
  return ipaddr.isValid(address) ? ipaddr.process(address).toString() : address;
}

/** Without a port, the IE names every endpoint at its address. */
export function names(ie: EndpointIe, addresses: readonly (string | undefined)[], port: number | undefined): boolean {
  const named = addressesIn(ie);
  const isAt = addresses.some((address) => address !== undefined && named.includes(plain(address)));
  return isAt && (ie.endpointIPAddressAndPort?.portNumber ?? port) === port;
}

export function isOfGateway(association: Association, { name, epoch }: LiveGateway): boolean {
  return association.gateway === name || epochOf(association.id) === epoch;
}

/** Whether the IE names our end of an association. */
export function namesOurEnd(step: Step, ie: EndpointIe, association: Association, protocol: 'xnap' | 'ngap'): boolean {
  const { xn, ng } = step.config;
  const gateway = liveGateways(step).find((one) => isOfGateway(association, one));
  const port = protocol === 'xnap' ? (gateway?.xnPort ?? xn.port) : (gateway?.ngPort ?? ng?.port);
  return names(ie, gateway?.addresses ?? xn.listen, port);
}

/** A usage of a later release is not understood, and so changes nothing. */
export function termsIn(usage: unknown, weight?: number): Terms {
  const isKnown = usage === 'ue' || usage === 'non-ue' || usage === 'both';
  return { ...(isKnown && { usage }), ...(weight !== undefined && { weight }) };
}

const DIALLABLE = ['unicast', 'private', 'uniqueLocal', 'carrierGradeNat', 'reserved'];

/** A peer elsewhere cannot make us dial a group, or something on our own machine or link. */
export function isDiallable(address: string, associations: readonly Association[]): boolean {
  const range = ipaddr.parse(address).range();
  const isInRange = (other?: string): boolean =>
    other !== undefined && ipaddr.isValid(other) && ipaddr.process(other).range() === range;
  return DIALLABLE.includes(range) || (range === 'loopback' && associations.some((one) => isInRange(one.address)));
}

/** What commands and SIGHUP have made of the lists. The node's runtime writes it. */
const peerLists = sharedTable<{ readonly current: PeerLists }>('peer-lists');

/** Whether `xn.accept` or `xn.peers` lets this address connect. */
export function isAccepted(step: Step, address: string): boolean {
  const { accept, peers } = step.get(peerLists, 'all')?.current ?? peerListsOf(step.config);
  const parsed = ipaddr.parse(address);
  return [...accept, ...peers.flatMap((peer) => hostsOf(peer))].some((entry) => {
    if (!ipaddr.isValidCIDR(entry)) return plain(entry) === address;
    const network = ipaddr.parseCIDR(entry);
    return network[0].kind() === parsed.kind() && parsed.match(network);
  });
}

/** By `protocol address port`: the interface with several associations that has, or has had, one with that endpoint. */
export const interfacesAt = sharedTable<TnlAssociationId>('interface-at');

export function endpointKey(protocol: string, { address, port }: Partial<Ends>): string {
  return `${protocol} ${address} ${port}`;
}
