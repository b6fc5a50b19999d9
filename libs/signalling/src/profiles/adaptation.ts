/** Changes messages to and from a neighbour as its profile asks. Procedures and the host see the standard's form only. */

import type { Ie } from '@xnplane/aper';
import type { Step, TnlAssociationId } from '@xnplane/engine';
import type { Fields } from '../errors/shapes.ts';
import { xnapShapes } from '../errors/xnap-conditions.ts';
import type { AnyMessageName } from '../routing/protocols.ts';
import { profileOf } from './link-profiles.ts';
import { CAPABILITIES_AT, fromNgapBitmap, shiftCapabilities, toNgapBitmap } from './security-bitmaps.ts';

/** The instance says whom the message is for. */
const inSetup = ({ key }: Ie): boolean => key === 'interfaceInstanceIndication';
/** Without these, a conditional handover would turn into an immediate one. It is better that the neighbour drops it. */
const inHandover = ({ criticality }: Ie): boolean => criticality === 'reject';

/** The messages that OpenAirInterface drops for an optional IE, and the optional IEs that stay even so. */
const STILL_SENT: { readonly [Name in AnyMessageName]?: (ie: Ie) => boolean } = {
  XnSetupRequest: inSetup,
  XnSetupResponse: inSetup,
  XnSetupFailure: inSetup,
  HandoverRequest: inHandover,
  HandoverRequestAcknowledge: inHandover,
  HandoverPreparationFailure: inHandover,
  SNStatusTransfer: inHandover,
};

export function adaptSent(step: Step, link: TnlAssociationId, type: AnyMessageName, ies: Fields): Fields {
  const [stays, path] = [STILL_SENT[type], CAPABILITIES_AT[type]];
  const profile = (stays ?? path) && profileOf(step, link);
  const shifted = path && profile?.ngapSecurityBitmaps ? shiftCapabilities(ies, path, toNgapBitmap) : ies;
  if (!stays || !profile?.mandatoryIesOnly) return shifted;
  const kept = xnapShapes.ofMessage(type).parts.filter(({ ie, optional }) => !optional || (ie && stays(ie)));
  return Object.fromEntries(kept.map(({ key }) => [key, shifted[key]]));
}

export function adaptReceived(step: Step, link: TnlAssociationId, type: AnyMessageName, ies: Fields): Fields {
  const path = CAPABILITIES_AT[type];
  return path && profileOf(step, link)?.ngapSecurityBitmaps ? shiftCapabilities(ies, path, fromNgapBitmap) : ies;
}
