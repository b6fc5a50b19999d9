export { signallingDefinitions } from './definitions.ts';
export { sendErrorIndication } from './errors/error-indication.ts';
export { reportLogicalError } from './errors/reactions.ts';
export { type DetectedError, errorDetected, errorIndicated } from './errors/reports.ts';
export { reportUnclaimed } from './errors/wrong-ids.ts';
export { ourMeasurementId } from './errors/xnap-identifiers.ts';
export { converted, ngapIes, ngapMembers, octets, xnapIes, xnapValue } from './host-values.ts';
export { callerAddresses, type OperationalLink, operationalLinks } from './links.ts';
export type { Inbound, Outbound } from './messages.ts';
export {
  entryOf,
  holdsNeighbourSettings,
  type NeighbourEntry,
  neighbourEntries,
  neighbourEntry,
  neighbourEntryNames,
  neighbourSettingsOf,
  prefetchNeighbourSettings,
  storeNeighbourEntries,
} from './neighbour-settings.ts';
export { requireHandoverKind } from './profiles/adaptation.ts';
export { profileOf } from './profiles/link-profiles.ts';
export { fromNgapBitmap, toNgapBitmap } from './profiles/security-bitmaps.ts';
export { cautiousSetupRequest, wasTooCautious } from './profiles/unnamed-peers.ts';
export { profileWarning, profileWarningsOf, warnOfProfile, warnOn } from './profiles/warnings.ts';
export { beginSetup, onAssociationUp, RESERVED_ID, signalling } from './protocol.ts';
export type { NgapMessages } from './routing/protocols.ts';
export { type Routed, route } from './routing/router.ts';
export { askedVia, noteRequest } from './transport/choice.ts';
export { introduce, NOT_JOINED } from './transport/introduction.ts';
export { activated, amendMembers, carryOn, hasRoom, join } from './transport/joining.ts';
export { onLeftovers, UES_KEPT } from './transport/leftovers.ts';
export { closeAssociation } from './transport/loss.ts';
export {
  associationEnds,
  associationsOf,
  type Ends,
  homeOf,
  interfaceLink,
  type Member,
  type Terms,
  transportChanged,
  transports,
} from './transport/records.ts';
export { awaitReturn, endRetention, retainedInterface, retainsUes, retentionAbandoned } from './transport/retention.ts';
