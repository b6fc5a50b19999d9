/** For a neighbour that drops a message with an optional top-level IE, as OpenAirInterface does. */
import type { Ie } from '@xnplane/aper';
import type { Fields } from '../errors/shapes.ts';
import { xnapShapes } from '../errors/xnap-conditions.ts';
import type { AnyMessageName } from '../routing/protocols.ts';

/** The interface instance says whom the message is for. */
const inSetup = ({ key }: Ie): boolean => key === 'interfaceInstanceIndication';
/** Without these IEs, a conditional handover would turn into an immediate one. */
const inHandover = ({ criticality }: Ie): boolean => criticality === 'reject';

/** The messages that such a neighbour drops, and the optional IEs that stay even so. */
const STILL_SENT: { readonly [Name in AnyMessageName]?: (ie: Ie) => boolean } = {
  XnSetupRequest: inSetup,
  XnSetupResponse: inSetup,
  XnSetupFailure: inSetup,
  HandoverRequest: inHandover,
  HandoverRequestAcknowledge: inHandover,
  HandoverPreparationFailure: inHandover,
  SNStatusTransfer: inHandover,
};

export function withMandatoryIesOnly(type: AnyMessageName, ies: Fields): Fields {
  const stays = STILL_SENT[type];
  if (stays === undefined) return ies;
  const kept = xnapShapes.ofMessage(type).parts.filter(({ ie, optional }) => !optional || (ie && stays(ie)));
  return Object.fromEntries(kept.map(({ key }) => [key, ies[key]]));
}

/** The first optional IE of a HANDOVER REQUEST that cannot be left out. */
export function beyondImmediateHandover(request: Fields): string | undefined {
  const { parts } = xnapShapes.ofMessage('HandoverRequest');
  return parts.find(({ key, ie, optional }) => optional && ie && inHandover(ie) && request[key] !== undefined)?.key;
}
