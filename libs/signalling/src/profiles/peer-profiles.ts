/** The profile of an entry of `xn.peers`, which applies to a TNL association before its neighbour's name is known. */
import { SocketAddress } from 'node:net';
import { internalMessage, type LinkUp, type Step, sharedTable, type TnlAssociationId } from '@xnplane/engine';
import type { Config, Profile } from '@xnplane/settings';

/** For the links whose other end is an entry of `xn.peers` that has a profile. */
const peerProfiles = sharedTable<Profile>('link-profile');

/** Runs in a link's global partition, ahead of its first message. */
export const peerFound = internalMessage<LinkUp>('peer-found', ({ link, address, port }, step) => {
  const profile = step.config.xn.peers.find(
    (peer) => peer.profile && peer.port === port && [peer.address].flat().map(canonical).includes(canonical(address)),
  )?.profile;
  if (profile) step.put(peerProfiles, link, profile);
});

/** An IPv6 address has many spellings. */
function canonical(address: string): string {
  if (!address.includes(':')) return address;
  return new SocketAddress({ address, family: 'ipv6' }).address.replace(/^::ffff:(?=\d+\.)/, '');
}

const anyOnPeers = new WeakMap<Config, boolean>();

function hasPeerProfiles({ config }: Step): boolean {
  if (!anyOnPeers.has(config))
    anyOnPeers.set(
      config,
      config.xn.peers.some(({ profile }) => profile),
    );
  return anyOnPeers.get(config) === true;
}

export function peerProfileOf(step: Step, link: TnlAssociationId): Profile | undefined {
  return hasPeerProfiles(step) ? step.get(peerProfiles, link) : undefined;
}

export function forgetProfile(step: Step, link: TnlAssociationId): void {
  if (hasPeerProfiles(step)) step.remove(peerProfiles, link);
}
