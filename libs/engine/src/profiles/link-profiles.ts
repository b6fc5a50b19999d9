/** Finds the profile that the configuration gives a link's neighbour. */
import { SocketAddress } from 'node:net';
import type { Config } from '@xnplane/config';
import { note } from '../definitions.ts';
import type { LinkId, LinkUp } from '../envelopes.ts';
import { operationalLinks } from '../links.ts';
import type { Step } from '../step.ts';
import { sharedTable } from '../tables.ts';

export type Profile = Config['xn']['neighbours'][number]['profile'];

/** For the links whose other end is an entry of `xn.peers` that has a profile. */
const peerProfiles = sharedTable<Profile>('link-profile');

/** Runs in a link's global partition, ahead of its first message. */
export const peerFound = note<LinkUp>('peer-found', ({ link, address, port }, step) => {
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

interface Configured {
  readonly byName: ReadonlyMap<string, Profile>;
  readonly onPeers: boolean;
}

const configured = new WeakMap<Config, Configured>();

function configuredIn(config: Config): Configured {
  let found = configured.get(config);
  if (found === undefined) {
    const { neighbours, peers } = config.xn;
    found = {
      byName: new Map(neighbours.map(({ name, profile }) => [name, profile])),
      onPeers: peers.some(({ profile }) => profile),
    };
    configured.set(config, found);
  }
  return found;
}

/** The name outranks the peer entry, once it is known. A node without profiles reads nothing here. */
export function profileOf(step: Step, link: LinkId): Profile | undefined {
  const { byName, onPeers } = configuredIn(step.config);
  const named = byName.size > 0 ? byName.get(step.get(operationalLinks, link)?.neighbour ?? '') : undefined;
  return named ?? (onPeers ? step.get(peerProfiles, link) : undefined);
}

export function forgetProfile(step: Step, link: LinkId): void {
  if (configuredIn(step.config).onPeers) step.remove(peerProfiles, link);
}
