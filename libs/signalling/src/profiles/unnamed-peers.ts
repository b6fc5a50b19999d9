/**
 * A profile may be given by name only, and a peer's name is not known when we send XN SETUP REQUEST. Where the peer
 * may be a neighbour that would drop our request, the request goes in the form that such a neighbour takes.
 */
import type { Step, TnlAssociationId } from '@xnplane/engine';
import type { Profile } from '@xnplane/settings';
import { type XnSetupRequest, xnap } from '@xnplane/xnap';
import type { Fields } from '../errors/shapes.ts';
import { operationalLinks } from '../links.ts';
import { neighbourEntries, neighbourEntryNames } from '../neighbour-settings.ts';
import { inFormOf } from './adaptation.ts';
import { profileOf } from './link-profiles.ts';

type Entry = { readonly profile?: Profile | undefined };

const dropsSetup = ({ profile }: Entry): boolean => Boolean(profile?.mandatoryIesOnly || profile?.release18Only);

/** `mandatoryIesOnly` by itself also suits a neighbour that takes a whole request, and learns our cells from it. */
const isSureToDrop = ({ profile }: Entry): boolean => Boolean(profile?.release18Only || profile?.neverRedials);

const MAX_READ_AT_FIRST = 64;

/** Each association has a first request. So where the store has many neighbours, that one goes by the file as it was at the start. */
function entriesAtHand(step: Step): readonly Entry[] {
  return neighbourEntryNames(step).length > MAX_READ_AT_FIRST ? step.config.xn.neighbours : neighbourEntries(step);
}

/**
 * The request in its cautious form, if it should have one. A first request has it only where each peer without a
 * profile could be such a neighbour. Otherwise the others are spared it, until one leaves a request unanswered.
 */
export function cautiousSetupRequest(
  step: Step,
  link: TnlAssociationId,
  request: XnSetupRequest,
  attempt: 'first' | 'repeat',
): XnSetupRequest | undefined {
  if (step.get(operationalLinks, link) || profileOf(step, link)) return undefined;
  const { peers } = step.config.xn;
  const entries = attempt === 'first' ? entriesAtHand(step).filter(isSureToDrop) : neighbourEntries(step);
  const strict = entries.filter(dropsSetup);
  const unaccounted = strict.length - peers.filter(dropsSetup).length;
  if (unaccounted <= 0) return undefined;
  if (attempt === 'first' && peers.filter(({ profile }) => !profile).length > unaccounted) return undefined;
  return requestFor(request, {
    mandatoryIesOnly: strict.some(({ profile }) => profile?.mandatoryIesOnly),
    release18Only: strict.some(({ profile }) => profile?.release18Only),
  });
}

/** Whether the neighbour that has answered would have been told more, had we known its name. */
export function wasTooCautious(
  step: Step,
  link: TnlAssociationId,
  request: XnSetupRequest,
  cautious: XnSetupRequest,
): boolean {
  const sizeOf = (ies: XnSetupRequest): number => xnap.encode({ type: 'XnSetupRequest', ies }).length;
  return sizeOf(requestFor(request, profileOf(step, link) ?? {})) > sizeOf(cautious);
}

function requestFor(request: XnSetupRequest, profile: Profile): XnSetupRequest {
  const adapted = inFormOf(profile, 'XnSetupRequest', request as object as Fields);
  return typeof adapted === 'string' ? request : (adapted as object as XnSetupRequest);
}
