/** Where RETRIEVE UE CONTEXT RESPONSE has the IEs that a node stores for a UE. */
import type { StoredIes } from '@xnplane/ran';
import type { RetrieveUEContextResponse, UEContextInfoRetrUECtxtResp } from '@xnplane/xnap';

/** The stored IEs that go in UE Context Information. The restriction list goes there too, under another name. */
export const OF_CONTEXT = [
  'indexToRatFrequencySelectionPriority',
  'fiveGCMobilityRestrictionListContainer',
  'nrueSidelinkAggregateMaximumBitRate',
  'lteueSidelinkAggregateMaximumBitRate',
  'ueRadioCapabilityID',
  'mbsSessionInformationList',
  'fiveGProSeUEPC5AggregateMaximumBitRate',
  'ueSliceMaximumBitRateList',
  'nra2xuepc5AggregateMaximumBitRate',
  'ltea2xuepc5AggregateMaximumBitRate',
  'emergencyServiceSupport',
] as const satisfies readonly (keyof StoredIes & keyof UEContextInfoRetrUECtxtResp)[];

/** The stored IEs at the top of the response, which has no IE for the IAB Authorization Status. */
export const OF_RESPONSE = [
  'traceActivation',
  'maskedIMEISV',
  'locationReportingInformation',
  'nrv2xServicesAuthorized',
  'ltev2xServicesAuthorized',
  'pc5QoSParameters',
  'ueHistoryInformationFromTheUE',
  'mdtplmnList',
  'iabNodeIndication',
  'timeSynchronizationAssistanceInformation',
  'qmcConfigInfo',
  'fiveGProSeAuthorized',
  'fiveGProSePC5QoSParameters',
  'aerialUESubscriptionInformation',
  'nra2xServicesAuthorized',
  'ltea2xServicesAuthorized',
  'a2xpc5QoSParameters',
  'mobileIABAuthorizationStatus',
  'slPositioningRangingServicesInfo',
] as const satisfies readonly (keyof StoredIes & keyof RetrieveUEContextResponse)[];
