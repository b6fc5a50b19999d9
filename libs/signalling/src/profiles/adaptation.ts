/** Changes messages to and from a neighbour as its profile asks. Procedures and the host see the standard's form only. */
import { Rejection, type Step, type TaskStep, type TnlAssociationId } from '@xnplane/engine';
import type { Profile } from '@xnplane/settings';
import type { HandoverRequest } from '@xnplane/xnap';
import type { Fields } from '../errors/shapes.ts';
import { type AnyMessageName, protocolOf } from '../routing/protocols.ts';
import { profileOf } from './link-profiles.ts';
import { beyondImmediateHandover, withMandatoryIesOnly } from './mandatory-ies.ts';
import { withProposedIes } from './proposals.ts';
import { inRelease18 } from './release-18.ts';
import { CAPABILITIES_AT, fromNgapBitmap, shiftCapabilities, toNgapBitmap } from './security-bitmaps.ts';
import { warnOn } from './warnings.ts';

/** The requests that a neighbour may leave unanswered, each with the switch that says so. */
const UNANSWERED: { readonly [Name in AnyMessageName]?: keyof Profile } = {
  ResetRequest: 'noReset',
  NGRANNodeConfigurationUpdate: 'noConfigurationUpdate',
  RetrieveUEContextRequest: 'noRetrieval',
};

/**
 * The IEs to encode. A message that the neighbour cannot take in any form rejects the current command. Without a
 * command it is withheld, with a warning, and its procedure ends by its timer as it would have anyway.
 */
export function adaptSent(
  step: TaskStep,
  link: TnlAssociationId,
  type: AnyMessageName,
  ies: Fields,
): Fields | undefined {
  const profile = protocolOf(type) === 'xnap' ? profileOf(step, link) : undefined;
  if (profile === undefined) return withProposedIes(step.config, type, ies);
  const adapted = inFormOf(profile, type, ies);
  if (typeof adapted === 'string') {
    if (step.run.rejectable) throw new Rejection('not-allowed', adapted);
    warnOn(step, link, { code: 'message-withheld', text: `${type} was not sent: ${adapted}` });
    return undefined;
  }
  if (profile.amfUeIds32Bits && type === 'HandoverRequest' && hasWideAmfUeId(ies))
    warnOn(step, link, {
      code: 'amf-ue-id-width',
      text: "the neighbour cuts this UE's AMF UE NGAP ID to 32 bits, so its path switch will name the wrong UE; let the AMF allocate ids below 2^32",
    });
  return profile.release18Only ? adapted : withProposedIes(step.config, type, adapted);
}

/** A message as a neighbour with this profile takes it, or the reason why it cannot. */
export function inFormOf(profile: Profile, type: AnyMessageName, given: Fields): Fields | string {
  const unanswered = UNANSWERED[type];
  if (unanswered && profile[unanswered]) return refusal(`it does not answer ${type}`, unanswered);
  const beyond = profile.immediateHandoverOnly && type === 'HandoverRequest' && beyondImmediateHandover(given);
  if (beyond) return refusal(`it drops a HandoverRequest with ${beyond}`, 'immediateHandoverOnly');
  const known = profile.release18Only ? inRelease18(type, given) : given;
  if (typeof known === 'string') return refusal(`it does not know ${known}`, 'release18Only');
  const path = profile.ngapSecurityBitmaps && CAPABILITIES_AT[type];
  const shifted = path ? shiftCapabilities(known, path, toNgapBitmap) : known;
  return profile.mandatoryIesOnly ? withMandatoryIesOnly(type, shifted) : shifted;
}

/** Rejects a command at once, where its HANDOVER REQUEST would be written only after the host has been asked. */
export function requireHandoverKind(step: Step, link: TnlAssociationId, kind: 'conditional' | 'ltm'): void {
  const profile = profileOf(step, link);
  const what = kind === 'ltm' ? 'LTM' : 'conditional handover';
  if (profile?.immediateHandoverOnly)
    throw new Rejection('not-allowed', refusal(`it does not know ${what}`, 'immediateHandoverOnly'));
  if (profile?.release18Only && kind === 'ltm')
    throw new Rejection('not-allowed', refusal(`it does not know ${what}`, 'release18Only'));
}

function refusal(fact: string, name: keyof Profile): string {
  return `the neighbour's profile says that ${fact} (${name})`;
}

function hasWideAmfUeId({ ueContextInfoHORequest }: Partial<HandoverRequest>): boolean {
  return (ueContextInfoHORequest?.ngCUEReference ?? 0) >= 2 ** 32;
}

export function adaptReceived(step: Step, link: TnlAssociationId, type: AnyMessageName, ies: Fields): Fields {
  const path = CAPABILITIES_AT[type];
  return path && profileOf(step, link)?.ngapSecurityBitmaps ? shiftCapabilities(ies, path, fromNgapBitmap) : ies;
}
