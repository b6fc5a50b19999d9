/** Whom a node dials and accepts. These keys can change while it runs. */
import ipaddr from 'ipaddr.js';
import type { z } from 'zod';
import { listOf, section } from './fields.ts';
import { amf, MAX_AMFS } from './ng.ts';
import type { Config } from './schema.ts';
import { acceptList, MAX_PEERS, peer } from './xn.ts';

export const peerListsSchema = section({
  peers: listOf(peer, 0, MAX_PEERS),
  accept: acceptList,
  amfs: listOf(amf, 0, MAX_AMFS),
});

export type PeerLists = z.output<typeof peerListsSchema>;
/** An entry of `xn.peers`, or of `ng.amfs`, which has no profile. */
export type PeerSettings = z.output<typeof peer>;
type PeerAddress = Pick<PeerSettings, 'address' | 'port'>;

export function peerListsOf({ xn, ng }: Config): PeerLists {
  return { peers: xn.peers, accept: xn.accept, amfs: ng?.amfs ?? [] };
}

/** An entry's addresses and host names, each in one spelling. */
export function hostsOf({ address }: Pick<PeerAddress, 'address'>): string[] {
  return [address].flat().map((one) => (ipaddr.isValid(one) ? ipaddr.process(one).toString() : one.toLowerCase()));
}

/** Such as `gnb2.example.net:38422`, or `10.0.0.2,[fd00::2]:38422`. */
export function peerName(entry: PeerAddress): string {
  return `${hostsOf(entry).map((one) => (one.includes(':') ? `[${one}]` : one))}:${entry.port}`;
}
