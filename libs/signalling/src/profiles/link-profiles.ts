import type { Step, TnlAssociationId } from '@xnplane/engine';
import type { Profile } from '@xnplane/settings';
import { operationalLinks } from '../links.ts';
import { neighbourSettingsOf } from '../neighbour-settings.ts';
import { transports } from '../transport/records.ts';
import { peerProfileOf } from './peer-profiles.ts';

/** The profile of an interface's neighbour. Once its name is known, that outranks the peer entry. */
export function profileOf(step: Step, link: TnlAssociationId): Profile | undefined {
  const neighbour = step.get(operationalLinks, link)?.neighbour ?? step.get(transports, link)?.awaited[0];
  return (neighbour && neighbourSettingsOf(step, neighbour)?.profile) || peerProfileOf(step, link);
}
