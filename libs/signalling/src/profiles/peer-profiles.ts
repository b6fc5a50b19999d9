/** The profile of an entry of `xn.peers`, which applies to a TNL association before its neighbour's name is known. */
import { internalMessage, type LinkUp, type Step, sharedTable, type TnlAssociationId } from '@xnplane/engine';
import { hostsOf, type Profile } from '@xnplane/settings';

/** For the TNL associations whose other end is an entry of `xn.peers` that has a profile. */
const peerProfiles = sharedTable<Profile>('link-profile');

/** Runs in a TNL association's global partition, ahead of its first message. */
export const peerFound = internalMessage<LinkUp>('peer-found', (up, step) => {
  const profile = up.profile === undefined ? configuredProfile(step, up) : up.profile;
  if (profile) step.put(peerProfiles, up.link, profile);
});

/** For a sender that does not name the profile. Only the gateway knows of host names, and of changes at run time. */
function configuredProfile({ config }: Step, up: LinkUp): Profile | undefined {
  const [address = ''] = hostsOf(up);
  return config.xn.peers.find((peer) => peer.profile && peer.port === up.port && hostsOf(peer).includes(address))
    ?.profile;
}

export function peerProfileOf(step: Step, link: TnlAssociationId): Profile | undefined {
  return step.get(peerProfiles, link);
}

export function forgetProfile(step: Step, link: TnlAssociationId): void {
  if (peerProfileOf(step, link)) step.remove(peerProfiles, link);
}

/** The entry that a new setup came by holds for the interface from then on. */
export function moveProfile(step: Step, association: TnlAssociationId, link: TnlAssociationId): void {
  const profile = peerProfileOf(step, association);
  if (profile) step.put(peerProfiles, link, profile);
}
